"""Formats that regind knows by sight and does not read."""

import re
from collections.abc import Sequence
from itertools import islice
from pathlib import Path

from regind.support.errors import RegindError, quoted

NOT_SENTENCES = "this is a regind model or result, not sentences"

_TREETOOLS = (
    "Convert it to continuous brackets with treetools (`treetools-cli transform`), or to CoNLL "
    "with disco-dop (`discodop treetransforms`)."
)
_FOREIGN = (
    (r'\A\s*\{\s*"format":\s*"regind-', NOT_SENTENCES, "Check the order of the arguments."),
    (
        r"<alpino_ds[ >].*=|^<alpino_ds>$",
        "this is Alpino XML",
        "Convert it with disco-dop (`discodop treetransforms`).",
    ),
    (
        r"<(graph root=|terminals>)|<corpus\b(?s:.*)<(feature|edgelabel)\b",
        "this is TIGER XML",
        _TREETOOLS,
    ),
    (r"^\(<[TL] ", "this is the format of CCG derivations", "Convert it to brackets or CoNLL-U."),
    (r"^\s*#(BO[ST]\s+\w|FORMAT\s+[34]\s*$)", "this is the Negra export format", _TREETOOLS),
    (
        r"\s[0-9]+=[^\s()]+\s*\)[\s)]*(?:\([^\s()]+\s+)+[0-9]+=[^\s()]"
        r"|^(?=.*\s0\))(?=.*\s1\)).*\)\t[^\s0-9-]",
        "these are discontinuous brackets",
        "Convert them to CoNLL or to continuous trees with disco-dop (`discodop treetransforms`).",
    ),
)
_CHARACTERS_TO_SEE = 5_000
_LEAF = re.compile(r"\(([^\s()#]+)\s+([^\s()]*\w[^\s()]*)\s*\)")
_JOINERS = "-|@/_#+=:;"
_LEAVES_TO_SEE = 300
_FEWEST_WORDS, _NEARLY_ALL = 3, 0.9
_XML = re.compile(r"<(?!/?s>|unk>)[?!/]?[A-Za-z].*>", re.IGNORECASE)
_JSON = re.compile(r'\s*(\[\s*)?\{\s*"[^"]*"\s*:')


def refuse_foreign(path: Path, lines: Sequence[str]) -> None:
    text = "\n".join(lines)[:_CHARACTERS_TO_SEE]
    for pattern, cause, remedy in _FOREIGN:
        if re.search(pattern, text, re.MULTILINE):
            unread = "" if cause == NOT_SENTENCES else ", which regind does not read"
            raise RegindError(cause + unread, remedy, path)


def refuse_joined_lemmas(path: Path, lines: Sequence[str]) -> None:
    """For trees. A mark inside nearly every word joins it to something that is no word."""
    leaves = islice(_LEAF.finditer("\n".join(lines)), _LEAVES_TO_SEE)
    words = [leaf[2] for leaf in leaves if leaf[1] != "-NONE-"]
    for mark in _JOINERS:
        joined = [word for word in words if mark in word[1:-1]]
        if len(set(joined)) >= _FEWEST_WORDS and len(joined) > _NEARLY_ALL * len(words):
            cause = (
                f"its leaves seem to join a lemma or a tag to each word, as in {quoted(joined[0])}"
            )
            remedy = "Write every word as (TAG word), or give --format brackets if these are words."
            raise RegindError(cause, remedy, path)


def refuse_structured(path: Path, lines: Sequence[str]) -> None:
    """For text in no known format: it is not bare text if it is markup or records."""
    is_xml = 2 * sum(bool(_XML.fullmatch(line)) for line in lines) > len(lines)
    is_json = _JSON.match("".join(lines[:3]))
    if is_xml or is_json or "".join(lines[:1]).startswith("<?xml"):
        raise RegindError(
            f"this is {'JSON' if is_json else 'XML'}, which regind does not read",
            "Convert it to CoNLL-U or brackets, or give --format plain if it is bare strings.",
            path,
        )
