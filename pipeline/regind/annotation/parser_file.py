"""A whole parser's file: one archive, with its lists as JSON and its weights as arrays.

`document.json` has the tags, lemmas, relations, phrase labels, abbreviations, feature templates and
the grammar's lexicon. It may hold the record of an encoder, and a second parser under
`phrase_parser`.
"""

from collections.abc import Sequence
from pathlib import Path

from regind.annotation.encoder.joins import Encoding
from regind.annotation.options import AS_STORED, EncoderUse
from regind.annotation.parser import STEPS, WholeParser
from regind.annotation.standard_forms import PennForms, StandardForms
from regind.annotation.step import Step
from regind.annotation.stored_parts import StoredParts
from regind.annotation.tokenising.tokeniser import Tokeniser
from regind.annotation.unseen_marks import UnseenMarks
from regind.support.archive import ARRAYS, write_archive
from regind.support.stored import Json, StoredFormat
from regind.treebank.sentence import RawText, Sentence

PARSER_FORMAT = StoredFormat("regind-parser", 4, "regind train")


def write_parser(path: Path, parser: WholeParser) -> None:
    """Store a parser. The same parser always gives the same bytes."""
    parts = _parts_of(parser, path)
    write_archive(path, PARSER_FORMAT, parts.body, parts.arrays)


def read_parser(
    path: Path, document: Json, use: EncoderUse = AS_STORED, kinds: Sequence[type[Step]] = STEPS
) -> WholeParser:
    """The parser in a file that has been read as `document`. A damaged one is refused."""
    with PARSER_FORMAT.reading(path, document):
        parser = _parser_of(StoredParts(path, document, document[ARRAYS]), use, kinds)
        # A template that names no attribute shows only in use.
        parser.annotate([Sentence(["a", "b"], ["_", "_"])])
        list(parser.tokeniser.sentences([RawText("a b")]))
        return parser


def _parts_of(parser: WholeParser, path: Path) -> StoredParts:
    parts = StoredParts(path)
    parts.add(settings=parser.settings, escaped_marks=parser.escaped_marks)
    spelling = parser.spelling if isinstance(parser.spelling, StandardForms) else None
    parts.add(spelling=spelling, unseen_marks=parser.unseen_marks)
    for each in (parser.tokeniser, *parser.steps, parser.encoding):
        if each:
            each.store(parts)
    if parser.phrase_parser:
        inner = _parts_of(parser.phrase_parser, path)
        parts.add(phrase_parser=inner.body)
        parts.add_arrays("phrase_parser", inner.arrays)
    return parts


def _parser_of(parts: StoredParts, use: EncoderUse, kinds: Sequence[type[Step]]) -> WholeParser:
    escaped_marks, phrase_parser = parts.value("escaped_marks", str), None
    if body := parts.optional("phrase_parser", Json):
        inner = StoredParts(parts.path, body, parts.arrays_of("phrase_parser"))
        phrase_parser = _parser_of(inner, use, kinds)
    spelling = parts.value("spelling", StandardForms | None)
    tokeniser = Tokeniser.load(parts, standardises=spelling is not None)
    steps = [step for kind in kinds if (step := kind.load(parts))]
    if unread := parts.templates.keys() - parts.classifiers_read:
        raise ValueError(f"no step reads its classifier {min(unread)}")
    return WholeParser(
        tokeniser,
        escaped_marks,
        spelling or PennForms(escaped_marks),
        parts.value("unseen_marks", UnseenMarks | None),
        parts.tag_set,
        steps,
        parts.value("settings", Json),
        Encoding.load(parts, use),
        phrase_parser,
    )
