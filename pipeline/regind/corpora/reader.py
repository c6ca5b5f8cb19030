"""The one path by which every command reads sentences and strings."""

import logging
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, filterfalse, groupby, islice
from pathlib import Path
from typing import cast

from regind.corpora.file_reader import FileReader, uses_one_tag_set
from regind.corpora.numbering import select_files
from regind.corpora.parts import drawn, in_order
from regind.corpora.pauses import Pause, may_pause
from regind.corpora.resolving import Portion, resolve
from regind.corpora.tag_column import with_one_tag_column
from regind.support.errors import RegindError, counted, location, quoted, within
from regind.support.text import read_lines
from regind.treebank.formats.source import Skipped
from regind.treebank.options import Need, Reading, Selection
from regind.treebank.sentence import LEFT_OUT_COMMENT, Input, RawText, Sentence, count_of
from regind.treebank.sentence_ids import ID_COMMENT

log = logging.getLogger(__name__)

DEFAULT_READING = Reading()
EVERYTHING = Selection()

_LINES_TO_SEE = 100


def read_sentences(
    paths: Sequence[Path],
    reading: Reading = DEFAULT_READING,
    selection: Selection = EVERYTHING,
    need: Need = "tags",
    quiet: bool = False,
) -> Iterator[Sentence]:
    """Stream the sentences of files, folders, corpus names or `-`, in any known format.

    Trees get their heads here. What was passed over is logged once the stream ends, unless
    `quiet` says that the user has been told already.
    """
    items = _read(*_opened(paths, reading, selection, need), paths, selection, quiet)
    sentences = cast(Iterator[Sentence], items)  # Raw text comes only through `read_bursts`.
    yield from drawn(list(sentences), selection.draw) if selection.draw else sentences


def read_bursts(
    paths: Sequence[Path], reading: Reading, selection: Selection, need: Need
) -> Iterator[Iterable[Input]]:
    """The same in bursts, each of which ends where a pipe's writer waits. A file is one burst.

    Whoever answers each burst in full can hold a conversation. The need "text" allows raw text.
    """
    opened = _opened(paths, reading, selection, need)
    items = _read(*opened, paths, selection, quiet=False, pauses=not selection.draw)
    for is_pause, burst in groupby(items, lambda item: isinstance(item, Pause)):
        if selection.draw:
            yield drawn(list(cast(Iterator[Sentence], burst)), selection.draw)
        elif not is_pause:
            yield cast(Iterator[Input], burst)


def read_files(files: Sequence[Path], reading: Reading, need: Need) -> Iterator[Sentence]:
    """Stream all the sentences of files that are resolved already."""
    reader = FileReader(reading, need, Skipped())
    items = _read(reader, [Portion(list(files))], files, EVERYTHING, quiet=False)
    return cast(Iterator[Sentence], items)


def given_ids(paths: Sequence[Path], reading: Reading, selection: Selection) -> Iterator[str]:
    """The `sent_id`s of those inputs that can be read twice."""
    files = select_files(_files_of(resolve(paths, Skipped(), reading)), selection, Skipped())
    for file in filterfalse(may_pause, files):
        with suppress(RegindError):  # The reader will say what is wrong when it gets there.
            lines = filter(None, read_lines(file, reading.encoding))
            opening = list(islice(lines, _LINES_TO_SEE))
            if any(line.startswith(("#", "1")) for line in opening):  # Or it is not CoNLL-U.
                matches = map(ID_COMMENT.match, chain(opening, lines))
                yield from (match[1] for match in matches if match)


def select(sentences: Sequence[Sentence], selection: Selection, name: str) -> list[Sentence]:
    """Apply a selection's tags, length and draw to sentences that are already read.

    The first of those kept notes what was left out, so that any score against them can say so.
    """
    kept = [sentence for sentence in sentences if not _reason_to_drop(sentence, selection)]
    if not kept:
        raise _empty_selection(len(sentences), name)
    if len(kept) < len(sentences):
        note = f"{LEFT_OUT_COMMENT}{len(sentences) - len(kept)} by {selection.signature}"
        kept[0] = replace(kept[0], comments=[*kept[0].comments, note])
    return drawn(kept, selection.draw)


def read_gold(paths: Sequence[Path], reading: Reading, selection: Selection) -> Iterable[Sentence]:
    """The sentences to score against. An empty tree holds its place, as in the parses."""
    whole = replace(selection, drop_tags=(), max_length=None)
    sentences = read_sentences(paths, replace(reading, keep_failures=True), whole, "parses")
    if not selection.signature:
        return sentences
    read = list(sentences)
    seen = {tag for sentence in read for tag in sentence.tags}
    note_unseen_tags(set(selection.drop_tags) - seen, location(paths[0]))
    return select(read, selection, str(paths[0]))


def read_parses(path: Path, reading: Reading, selection: Selection) -> Iterator[Sentence]:
    """A parser's output, selected by tag and length like the gold sentences."""
    reading = replace(reading, format="auto", keep_failures=True, predicted=True)
    return read_sentences([path], reading, replace(selection, sections=None, files=None), "parses")


def note_unseen_tags(tags: Iterable[str], name: str) -> None:
    """Warn of tags to drop that no sentence has, since they are likely misspelt."""
    for tag in sorted(tags):
        log.warning(
            "No sentence of %s has the tag %s, so none is dropped for it.", name, quoted(tag)
        )


def _opened(
    paths: Sequence[Path], reading: Reading, selection: Selection, need: Need
) -> tuple[FileReader, list[Portion]]:
    skipped = Skipped()
    reading = replace(reading, raw_text=need == "text")
    portions = resolve(paths, skipped, reading, selection.usual_part)
    if uses_one_tag_set(reading, need):
        reading = with_one_tag_column(reading, _files_of(portions))
    return FileReader(reading, need, skipped), portions


def _files_of(portions: Sequence[Portion]) -> list[Path]:
    return [file for portion in portions for file in portion.files]


def _items_of(
    reader: FileReader, portions: Sequence[Portion], selection: Selection, pauses: bool
) -> Iterator[Input | Pause]:
    chosen = set(select_files(_files_of(portions), selection, reader.skipped))
    for files, share in portions:
        items = (
            item for file in files if file in chosen for item in reader.read_file(file, pauses)
        )
        yield from in_order(list(items))[share] if share else items


def _read(
    reader: FileReader,
    portions: Sequence[Portion],
    paths: Sequence[Path],
    selection: Selection,
    quiet: bool,
    pauses: bool = False,
) -> Iterator[Input | Pause]:
    """The selected sentences. It is an error if there are none, unless raw text is wanted."""
    found = kept = 0
    unseen = set(selection.drop_tags)
    for sentence in _items_of(reader, portions, selection, pauses):
        if not isinstance(sentence, Sentence) or not count_of(sentence):
            yield _unselected(sentence, selection)
            continue
        found += 1
        if unseen:
            unseen.difference_update(sentence.tags)
        if reason := _reason_to_drop(sentence, selection):
            reader.skipped.add(reason)
            yield from reader.uncounted(sentence)
        else:
            kept += 1
            yield sentence
    first, *others = paths
    place = f"{first} and the other inputs" if others else first
    with within(path=place):
        reader.finish(not (selection.usual_part and selection.usual_part.part == "dev"))
    if not quiet:
        reader.report()
        note_unseen_tags(unseen, location(first))
    if not found and reader.need == "text":
        return
    if not found:
        raise RegindError("it holds no sentences", "Check the path and --format.", place)
    if not kept:
        raise _empty_selection(found, place)


def _unselected(item: Input | Pause, selection: Selection) -> Input | Pause:
    if isinstance(item, RawText) and (selection.drop_tags or selection.max_length):
        raise RegindError(
            "raw text has no tags or lengths to select by", "Leave those out.", item.path
        )
    return item


def _empty_selection(found: int, place: Path | str) -> RegindError:
    return RegindError(
        f"the selection is empty: it drops all of its {counted(found, 'sentence')}",
        "Raise --max-length or drop fewer tags; a config has these under `select`.",
        place,
    )


def _reason_to_drop(sentence: Sentence, selection: Selection) -> str | None:
    for tag in selection.drop_tags:
        if tag in sentence.tags:
            return f"sentence with the tag {tag}"
    if selection.max_length is not None and len(sentence) > selection.max_length:
        return f"sentence longer than {counted(selection.max_length, 'word')}"
    return None
