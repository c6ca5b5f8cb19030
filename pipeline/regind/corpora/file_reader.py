"""From one file to its sentences: telling its format, and calling that format's reader."""

import logging
import sys
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from itertools import chain, repeat
from pathlib import Path

from regind.corpora.pauses import Pause, may_pause, shows_format, with_pauses
from regind.support.errors import RegindError, location, within
from regind.support.pipes import LineFeed
from regind.support.text import SPACES, STANDARD_STREAM, bare_line, printable, read_lines
from regind.treebank.conventions import convention_of, have_same_heads
from regind.treebank.conversion.converter import Converter, no_trees_error
from regind.treebank.formats import brackets, columns, loose_brackets, strings, tagged
from regind.treebank.formats import column_variants as variants
from regind.treebank.formats.bare_strings import refuse_doubtful
from regind.treebank.formats.corpus_search import is_corpus_search, read_corpus_search
from regind.treebank.formats.detection import detect_format, filled_lines, suffix_of
from regind.treebank.formats.quick_brackets import read_quickly
from regind.treebank.formats.raw_text import detect_beside_raw_text
from regind.treebank.formats.source import TOO_LONG, Line, Skipped, Source
from regind.treebank.formats.spreadsheets import unquoted, without_spreadsheet_quotes
from regind.treebank.formats.strings import EMPTY_LINE
from regind.treebank.options import LAYOUTS, Format, Need, Reading
from regind.treebank.sentence import (
    FALLBACK_COMMENT,
    LEMMA,
    MAX_WORDS,
    CountedString,
    Input,
    Sentence,
    count_of,
)
from regind.treebank.tag_choice import TagChooser, with_derived_upos

log = logging.getLogger(__name__)

_OF_TREES = ("brackets", "ontonotes")
_LINES_TO_DETECT = 100
_TREES_TO_JUDGE = 400  # Whether the head rules fit, before any is written.
_USES_HEADS = ("heads", "annotation", "anything")
_WITH_UPOS = ("conllu", "conllx", "conll2009")
_OF_STRINGS = ("plain", "pautomac", "abbadingo", "samples")
_READERS: dict[Format, Callable[[Source], Iterator[Sentence]]] = {
    "malt": columns.read_malt,
    "columns": columns.read_malt,
    "tagged": tagged.read_tagged,
    "pos": tagged.read_pos,
    "plain": strings.read_plain,
    "pautomac": strings.read_pautomac,
    "abbadingo": strings.read_abbadingo,
    "samples": strings.read_samples,
}


def uses_one_tag_set(reading: Reading, need: Need) -> bool:
    """Whether the caller may learn from the tags, or give them to a model that has."""
    return need in ("strings", "words", "tags", "heads") and not reading.all_tags


class FileReader:
    """Reads files one by one, and keeps what the user must be told about them all."""

    def __init__(self, reading: Reading, need: Need, skipped: Skipped) -> None:
        self.reading = reading
        self.need = need
        self._may_lack_labels = reading.predicted and need == "parses"
        self.converter = Converter(reading)
        self.skipped = skipped
        self.guessed_plain = False
        self._trees_read = 0
        self._conventions: set[str] = set()  # Of the heads so far, if the user has named one.
        is_strict = uses_one_tag_set(reading, need) and need != "words"
        self.tag_choice = TagChooser(reading, vary=not is_strict)

    def read_file(self, path: Path, pauses: bool) -> Iterator[Input | Pause]:
        """The file's sentences, each checked for what the caller needs."""
        as_typed = self.need == "text"  # Offsets into raw text must count its line ends.
        given = read_lines(path, self.reading.encoding, as_typed, pauses)
        feed = LineFeed(given) if pauses and may_pause(path) else None
        is_typed = feed and path == STANDARD_STREAM and sys.stdin.isatty()
        if is_typed and as_typed and self.reading.format in ("auto", "text"):
            log.info("End each paragraph with a blank line. With --format lines, a line will do.")
        if feed:
            yield Pause()  # The inputs before this one need not wait for it.
        rest = feed or enumerate(given, 1)
        opening = self._take_opening(path, rest)
        texts = [bare_line(text) for _, text in opening]
        chosen = self._format_of(path, texts)
        lines: Iterator[Line] = feed.after(opening) if feed else chain(opening, rest)
        if as_typed and chosen not in LAYOUTS:
            lines = ((number, bare_line(text)) for number, text in lines)
        source = Source(
            str(path), lines, self.skipped, self.reading.skip_bad, self.reading.empty_lines
        )
        is_raw = chosen in LAYOUTS
        items = strings.read_raw_text(source) if is_raw else self._checked(source, chosen, texts)
        yield from with_pauses(items, feed, chosen) if feed else items
        if feed and self.reading.format == "auto" and len(opening) < len(feed.first_lines):
            self._confirm_format(path, feed, chosen)

    def _checked(self, source: Source, chosen: Format, opening: list[str]) -> Iterator[Sentence]:
        empty, sentences = True, self._noted(source, chosen, opening)
        for sentence in sentences:
            if not count_of(sentence):
                yield from self.uncounted(sentence)
                continue
            empty = False
            if self.need in ("words", "text") and chosen in ("plain", "tagged"):
                strings.drop_sentence_markers(source, sentence)
            if self.need == "text" and chosen == "plain":
                sentence.tags = ["_"] * len(sentence)
            if sentence.failed:
                yield sentence
                continue
            takes_empty = self.need == "strings" or (self.need == "words" and source.empty_lines)
            if not sentence.forms and not takes_empty:
                source.skip("string with no symbols", sentence.line)
                yield from self.uncounted(sentence)
                continue
            try:
                self._check(sentence, chosen)
            except RegindError as error:
                source.reject(error)
            else:
                yield sentence
        if empty:
            self.skipped.add("file with no sentences", source.path)

    def uncounted(self, skipped: Sentence) -> Iterator[Sentence]:
        """What holds the place of a sentence that is skipped, if the caller wants every string."""
        if self.reading.every_string:
            yield CountedString(skipped.forms, skipped.tags, path=skipped.path, count=0)

    def _noted(self, source: Source, chosen: Format, opening: list[str]) -> Iterator[Sentence]:
        sentences = self._sentences(source, chosen, opening)
        if chosen in _OF_TREES:
            sentences = self._with_origins(sentences, source.path)
        wants_upos = self.reading.tags == "upos" and uses_one_tag_set(self.reading, self.need)
        if wants_upos and chosen not in _WITH_UPOS:
            sentences = map(self.tag_choice.choose, map(with_derived_upos, sentences))
        return map(self._note_convention, sentences) if self.reading.names_heads else sentences

    def _note_convention(self, sentence: Sentence) -> Sentence:
        self._conventions.add(convention_of(sentence))
        return sentence

    def _with_origins(self, converted: Iterable[Sentence], path: str) -> Iterator[Sentence]:
        """Each sentence of one file of trees notes how it was converted, and from which tree."""
        name = printable(location("/".join(Path(path).parts[-2:])))
        number, skipped = 0, self.skipped.trees
        for sentence in map(self.converter.noted, converted):
            self._trees_read += 1
            if self._trees_read == _TREES_TO_JUDGE and self.need in _USES_HEADS:
                with within(path=path):
                    self.converter.refuse_misfit()
            if not self.converter.has_relations:
                yield sentence
                continue
            number += 1 + self.skipped.trees - skipped
            sentence.comments = [f"# source = {name}, tree {number}", *sentence.comments]
            yield sentence
            skipped = self.skipped.trees

    def finish(self, is_main_input: bool) -> None:
        """Refuse heads that are not what the user means. That shows only once all are read."""
        if self.need not in _USES_HEADS:
            return
        self.converter.refuse_misfit()
        fitting = [each for each in self._conventions if have_same_heads(each, self.converter.name)]
        if is_main_input and self._conventions and not fitting:
            raise no_trees_error()

    def report(self) -> None:
        """Log what was skipped, and what had to be guessed."""
        self.skipped.report()
        if self.need == "strings" and self.skipped.counts[EMPTY_LINE] and self.guessed_plain:
            log.info("With --empty-lines, each such line is the empty string.")
        if self.guessed_plain:
            log.info("The input is read as bare strings, one a line; --format chooses.")
        if not self.reading.all_tags and self.need != "text":
            self.tag_choice.report(advise=self.need != "words")

    def _take_opening(self, path: Path, lines: Iterator[Line]) -> list[Line]:
        """Enough lines to tell the format, however many blank ones and comments come first."""
        opening, filled = [], 0
        for line in lines:
            opening.append(line)
            filled += line[1].lstrip(SPACES)[:1] not in ("", "#")
            if filled == _LINES_TO_DETECT or len(opening) == 100 * _LINES_TO_DETECT:
                break
            left = lines.lines_before_pause() if isinstance(lines, LineFeed) else None
            if left is not None and not left and self._will_do(path, opening):
                break
        return opening

    def _will_do(self, path: Path, opening: list[Line]) -> bool:
        """Whether to go by the lines before a pause, whose writer may be waiting for an answer."""
        texts = [bare_line(text) for _, text in opening]
        with suppress(RegindError):
            return self.reading.format != "auto" or shows_format(texts, self._detect(path, texts))
        return False

    def _confirm_format(self, path: Path, feed: LineFeed, chosen: Format) -> None:
        """A format that was told at a pause must be the one that a whole opening shows."""
        opening = self._take_opening(path, enumerate(feed.first_lines, 1))
        found = self._detect(path, [bare_line(text) for _, text in opening])
        if found != chosen:
            cause = f"its first lines were read as the format {chosen}, but the rest is {found}"
            raise RegindError(cause, "Name the format with --format.", path)

    def _detect(self, path: Path, opening: list[str]) -> Format:
        if self.need == "text":
            return detect_beside_raw_text(path, opening)
        # Where empty lines are strings, they are no sign of a word on each line.
        chosen = detect_format(path, filled_lines(opening) if self.reading.empty_lines else opening)
        is_loose = self._may_lack_labels and loose_brackets.is_bracketed(opening)
        return "brackets" if is_loose else chosen

    def _format_of(self, path: Path, opening: list[str]) -> Format:
        chosen = self.reading.format
        if chosen == "auto":
            chosen = self._detect(path, opening)
            self.guessed_plain |= chosen == "plain"
            refuse_doubtful(path, opening, chosen, self.need)
            if self.need == "text" and chosen in ("tagged", "pos", "malt", "columns"):
                log.info("The input is read as words with their tags; --format text is raw text.")
        if chosen in _OF_STRINGS and self.reading.tags != "auto":
            raise RegindError("bare strings have no columns of tags", "Leave out --tags.", path)
        if chosen in LAYOUTS and self.need != "text":
            raise RegindError(
                "only a phrase grammar or a model from `regind train` takes raw text",
                "Give --format plain if the text is cut into words, a sentence on each line.",
                path,
            )
        return chosen

    def _sentences(self, source: Source, chosen: Format, opening: list[str]) -> Iterator[Sentence]:
        if chosen == "brackets" and is_corpus_search(suffix_of(Path(source.path)), opening):
            trees = read_corpus_search(source)
            return self._converted_trees(source, trees)
        if (
            chosen == "brackets"
            and self._may_lack_labels
            and not loose_brackets.is_surely_tagged(opening)
        ):
            return loose_brackets.read_loose_brackets(source, self._trees)
        if chosen in _OF_TREES:
            source = variants.from_ontonotes(source) if chosen == "ontonotes" else source
            if chosen == "brackets" and not self.reading.skip_bad:
                return read_quickly(source, self.converter, self._trees)
            return self._trees(source)
        if chosen in ("conllu", "conllx", "conll2009", "malt", "columns"):
            source = without_spreadsheet_quotes(source, opening)
        if chosen == "columns":
            source = variants.as_words_and_tags(source, list(map(unquoted, opening)))
        if chosen == "conll2009":
            source = variants.from_conll_2009(source, self.reading.predicted)
        elif chosen in ("conllu", "conllx"):
            source = variants.as_ten_columns(source, opening)
        else:
            return _READERS[chosen](source)
        return map(self.tag_choice.choose, columns.read_conll(source))

    def _trees(self, source: Source) -> Iterator[Sentence]:
        read = brackets.read_trees(source, self.reading.keep_failures)
        return self._converted_trees(source, zip(read, repeat(None)))

    def _converted_trees(
        self, source: Source, trees: Iterable[tuple[brackets.ReadTree, list[str] | None]]
    ) -> Iterator[Sentence]:
        for (line, tree, nodes, is_fallback), lemmas in trees:
            sentence = self.converter.sentence(tree)
            sentence.path, sentence.line, sentence.failed = source.path, line, not nodes
            sentence.comments = [FALLBACK_COMMENT] if is_fallback else ()
            if sentence.forms or sentence.failed:
                yield sentence.with_column(LEMMA, lemmas) if lemmas else sentence
            else:
                source.skip("tree with no words", line)

    def _check(self, sentence: Sentence, chosen: Format) -> None:
        if len(sentence) > MAX_WORDS and self.need != "text":
            raise sentence.error(TOO_LONG, "Split the text into sentences.")
        if self.need == "tree":
            sentence.required_tree()
        needs_heads = self.need == "heads" or (self.need == "parses" and not sentence.tree)
        if needs_heads or (self.need == "annotation" and chosen in _OF_STRINGS):
            sentence.required_heads()
        has_columns = chosen in (*_WITH_UPOS, "malt") or self.reading.tags == "upos"
        if (
            has_columns
            and not self.reading.predicted
            and self.need not in ("text", "words", "annotation", "anything", "parses")
            and sentence.tags.count("_") == len(sentence)
        ):
            column = "" if self.reading.tags == "auto" else f" in {self.reading.tags.upper()}"
            raise sentence.error(
                f"the sentence has no tags{column}",
                "Tag the text first, or choose the other column with --tags.",
            )
