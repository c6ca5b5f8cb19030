"""Which tags a model was induced from, and which of them are punctuation."""

from collections import Counter
from collections.abc import Iterable, Iterator

from regind.induction.bracketing import word_flags
from regind.induction.induced_files import Tagging
from regind.treebank.sentence import Sentence, TagColumn


class TagRecord:
    """Notes the tags of the sentences that pass through it."""

    def __init__(self) -> None:
        self._columns: Counter[TagColumn] = Counter()
        self._tags: set[tuple[str, bool]] = set()

    def watch(self, sentences: Iterable[Sentence]) -> Iterator[Sentence]:
        for sentence in sentences:
            self._columns[sentence.tag_column] += len(sentence)
            self._tags.update(zip(sentence.tags, word_flags(sentence), strict=True))
            yield sentence

    def tagging(self) -> Tagging:
        words = {tag for tag, is_word in self._tags if is_word}
        marks = {tag for tag, _ in self._tags} - words
        return Tagging(self._columns.most_common(1)[0][0], sorted(words), sorted(marks))
