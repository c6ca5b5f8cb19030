"""A model as a chain of components, and running it over a stream on all cores."""

import logging
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, groupby
from typing import TYPE_CHECKING, Protocol

from regind.support.errors import RegindError, counted
from regind.support.parallel import batches, stream_map, stream_mapping, workers
from regind.treebank.component import Component, Layers, layers
from regind.treebank.masking import requiring_words
from regind.treebank.sentence import PAUSE, Sentence, TagColumn, raw_document

if TYPE_CHECKING:
    from regind.parsing.posterior import Posteriors

log = logging.getLogger(__name__)


# A batch ends at this sum of cubed lengths, so that threads get like shares and Ctrl-C is prompt.
_BATCH_WORK = 10_000_000
_BATCH_SIZE = 500
# A group of raw texts is one task for a thread. It ends at either of these sizes.
_GROUP_TEXTS, _GROUP_CHARACTERS = 256, 30_000


class Parser(Component, Protocol):
    """A component that works from tags."""

    @property
    def known_tags(self) -> frozenset[str]: ...

    @property
    def tag_column(self) -> TagColumn: ...

    @property
    def max_length(self) -> int: ...


@dataclass(frozen=True)
class Chain:
    """Components in order, which together are a parser."""

    components: Sequence[Component]
    known_tags: frozenset[str]
    tag_column: TagColumn
    max_length: int
    # From a stream with pieces of raw text to one of sentences, if the model can do that.
    tokenise: Callable[[Iterable[Sentence]], Iterator[Sentence]] | None = None
    reads_words: bool = False  # Of a model without a tokeniser. Most go by the tags alone.

    @classmethod
    def of(cls, parser: Parser, before: Sequence[Component] = ()) -> "Chain":
        return cls([*before, parser], parser.known_tags, parser.tag_column, parser.max_length)

    @property
    def needs(self) -> Layers:
        needed = layers()
        for component in reversed(self.components):
            needed = (needed - component.provides) | component.needs
        return needed - {"words"} if self.tokenise else needed

    @property
    def provides(self) -> Layers:
        return layers().union(*(component.provides for component in self.components))

    def annotate(self, sentences: Sequence[Sentence]) -> list[Sentence]:
        annotated = list(sentences)
        for component in self.components:
            annotated = component.annotate(annotated)
        return annotated


def annotate_all(
    parser: Parser,
    sentences: Iterable[Sentence],
    skip_bad: bool = False,
    report_fallbacks: bool = False,
) -> Iterator[Sentence]:
    """Parse a stream in order, and warn at its end if the tags were mostly strange."""
    tags: Counter[str] = Counter()
    fallbacks = 0
    for batch in _annotated_batches(parser, _fit_for(parser, sentences, skip_bad)):
        for sentence in batch:
            tags.update(sentence.tags)
            fallbacks += sentence.is_fallback and sentence.rank in (None, 1)
        yield from batch
    if fallbacks and report_fallbacks:
        log.info("%s had no parse and took the fallback.", counted(fallbacks, "sentence"))
    tags.pop("_", None)
    unknown = Counter({tag: count for tag, count in tags.items() if tag not in parser.known_tags})
    if 2 * unknown.total() > tags.total():
        log.warning(
            "The grammar does not know most of the input's tags (%s of %s, such as %s), so the "
            "parses mean little. It was trained on %s; check --tags and the tag set.",
            f"{unknown.total():,}",
            counted(tags.total(), "word"),
            ", ".join(tag for tag, _ in unknown.most_common(3)),
            parser.tag_column.upper(),
        )


def all_posteriors(parser: Chain, sentences: Iterable[Sentence]) -> Iterator["Posteriors"]:
    """The probability of each arc of each sentence, in order."""
    of_batch = getattr(parser.components[-1], "all_posteriors", None)
    if of_batch is None:
        remedy = "Take a grammar of automata, or a model from `refine` or `train`."
        raise RegindError("this model has no arc posteriors", remedy)
    whole = within_limit(_fit_for(parser, sentences, False), parser.max_length, False)
    return chain.from_iterable(stream_map(of_batch, batches_by_work(whole)))


def _fit_for(parser: Parser, sentences: Iterable[Sentence], skip_bad: bool) -> Iterable[Sentence]:
    """Cut into sentences, or checked for what the parser needs."""
    if isinstance(parser, Chain) and parser.tokenise:  # It cuts long sentences itself.
        return parser.tokenise(requiring_words(sentences, "this parser"))
    if isinstance(parser, Chain) and parser.reads_words:
        sentences = requiring_words(sentences, "this model")
    return within_limit(sentences, parser.max_length, skip_bad)


def _annotated_batches(parser: Parser, sentences: Iterable[Sentence]) -> Iterator[list[Sentence]]:
    """At a pause in the input, all that is under way is finished and given out."""
    if isinstance(parser, Chain):
        parser = replace(parser, tokenise=None)  # A cluster's workers get their sentences cut.
    with stream_mapping(parser.annotate) as mapped:
        for is_pause, some in groupby(sentences, lambda each: each is PAUSE):
            yield from [[PAUSE]] if is_pause else mapped(batches_by_work(some))


def annotate_texts(
    parser: Chain, texts: Iterable[str], jobs: int | None, batch_size: int | None
) -> Iterator[tuple[str, list[Sentence]]]:
    """Each raw text of a stream with its parsed sentences. Short texts are parsed together.

    With a `batch_size`, no further text is read until so many have been given out.
    """
    numbered = enumerate(texts, 1)
    for some in batches(numbered, batch_size) if batch_size else [numbered]:
        for group in stream_map(partial(_annotate_group, parser), _groups(some), jobs):
            yield from group


def _annotate_group(parser: Chain, texts: dict[str, str]) -> list[tuple[str, list[Sentence]]]:
    pieces = [piece for name, text in texts.items() for piece in raw_document(text, name)]
    parsed: dict[str, list[Sentence]] = {name: [] for name in texts}
    with workers(jobs=1):
        for sentence in annotate_all(parser, pieces):
            parsed[sentence.path].append(sentence)
    return list(zip(texts.values(), parsed.values(), strict=True))


def _groups(numbered: Iterable[tuple[int, str]]) -> Iterator[dict[str, str]]:
    """Texts by the names that warnings give them."""
    group: dict[str, str] = {}
    size = 0
    for number, text in numbered:
        group[f"text {number}"] = text
        size += len(text)
        if size >= _GROUP_CHARACTERS or len(group) == _GROUP_TEXTS:
            yield group
            group, size = {}, 0
    if group:
        yield group


def within_limit(sentences: Iterable[Sentence], limit: int, skip_bad: bool) -> Iterator[Sentence]:
    for sentence in sentences:
        if len(sentence) <= limit:
            yield sentence
            continue
        cause = (
            f"the sentence has {len(sentence):,} words; this model's limit for parsing is {limit:,}"
        )
        if not skip_bad:
            raise sentence.error(
                cause, "Split it, or leave it out with --max-length or --skip-bad."
            )
        log.warning("Skipped %s", sentence.error(cause, ""))


def batches_by_work(sentences: Iterable[Sentence]) -> Iterator[list[Sentence]]:
    batch: list[Sentence] = []
    work = 0
    for sentence in sentences:
        batch.append(sentence)
        work += len(sentence) ** 3
        if work >= _BATCH_WORK or len(batch) == _BATCH_SIZE:
            yield batch
            batch, work = [], 0
    if batch:
        yield batch
