"""Typography: one standard spelling for all that a reader takes as the same.

A model sees only the standard spelling, in training and in parsing. Its output keeps the typed one.

    apostrophes and single quotation marks    '
    double quotation marks and guillemets     OPENING or CLOSING, as the spaces around them say
    hyphens and dashes                        -
    brackets, and Penn's -LRB- and so on      ( and )
    currency signs                            $
    ligatures and full-width forms            the plain letters
    invisible characters                      nothing
"""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from regind.annotation.tokenising.rewriting import Edit, Rewritten

OPENING, CLOSING = "\N{LEFT DOUBLE QUOTATION MARK}", "\N{RIGHT DOUBLE QUOTATION MARK}"
OPENING_QUOTES = frozenset(("``", *"\u201c\u201e\u201f\u00ab\u300c\u300e\u301d"))
CLOSING_QUOTES = frozenset(("''", *"\u201d\u00bb\u300d\u300f\u301e"))
DOUBLE_QUOTES = OPENING_QUOTES | CLOSING_QUOTES | {'"', "\N{FULLWIDTH QUOTATION MARK}"}

# Ranges for a regular expression's class of characters.
INVISIBLE = (
    "\x00-\x08\x0e-\x1b\x7f-\x84\x86-\x9f\u00ad\u034f\u061c\u180e\u200b\u200e\u200f\u202a-\u202e"
    "\u2060-\u2064\u2066-\u2069\ufe0e\ufe0f\ufeff\U000e0020-\U000e007f"
)
JOINERS = "\u200c\u200d"
UNSPACED = "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u2e80-\u9fff\uf900-\ufaff\U00020000-\U0003ffff"

_SAME_AS = {
    "'": "`\u00b4\u02bb\u02bc\u2018\u2019\u201a\u201b\u2032\u2039\u203a",
    "-": "\u2010\u2011\u2012\u2013\u2014\u2015\u2212\u2e3a\ufe58\ufe63",
    "(": "[{\u27e8\u3010\u3014",
    ")": "]}\u27e9\u3011\u3015",
    "...": "\u2026",
    "oe": "\u0153",
    "OE": "\u0152",
}
_STANDARD_OF = {typed: standard for standard, variants in _SAME_AS.items() for typed in variants}
# Ligatures, presentation forms, full-width forms and decorated letters, which NFKC undoes.
_COMPATIBLE = re.compile(
    "[\u0132\u0133\u203c\u2047-\u2049\ufb00-\ufdff\ufe50-\ufefc\uff01-\uff64\U0001d400-\U0001d7ff]"
)
_PENN_ESCAPES = {"-LRB-": "(", "-LSB-": "[", "-LCB-": "{", "-RRB-": ")", "-RSB-": "]", "-RCB-": "}"}
_PENN_ESCAPES |= {"\\/": "/", "\\*": "*"}
_PENN_ESCAPE = "|".join(map(re.escape, _PENN_ESCAPES))

# Persian, Indic scripts and emoji need their joiners. After Latin letters they mean nothing.
_IGNORED = re.compile(f"[{INVISIBLE}]|[{JOINERS}](?<![\u0600-\u1dff\u2190-\U0010ffff][{JOINERS}])")
_LONG_DASH = "--+|[\u2014\u2015]+"
_QUOTE = "|".join(sorted(DOUBLE_QUOTES))
# ASCII, and the commonest letters of other scripts. None has a variant, so none needs a look.
_PLAIN = " -~\n\u00c0-\u0131\u0154-\u024f\u0370-\u052f\u0620-\u06ff\u1e00-\u1eff\u4e00-\u9fff"
_VARIANT = re.compile(
    rf"""(?=[-`'"\\\[\]{{}}] | [ ][!?;:\u00bb] | (?<=\u00ab) | [^{_PLAIN}])
    (?: (?P<escape>{_PENN_ESCAPE}) | (?P<dash>{_LONG_DASH}) | (?P<quote>{_QUOTE})
      | (?P<space> (?<=\u00ab)[ ](?=\S) | [ ](?=\u00bb(?!\w) | [!?;:]+(?![^\s\u00bb"\u201d])) )
      | [`\[\]{{}}] | [^{_PLAIN}] )""",
    re.VERBOSE,
)


class Standardised(NamedTuple):
    """A clean text in the standard spelling."""

    text: Rewritten
    cuts: list[int]  # In the clean text: the characters that end a word, as its spelling showed.


def standardised(clean: str) -> Standardised:
    """A running text in the standard spelling, without the spaces that French puts before marks."""
    cuts: list[int] = []
    return Standardised(Rewritten.of(clean).edited(_edits(clean, cuts)), cuts)


@lru_cache(maxsize=1 << 16)
def standard_form(form: str) -> str:
    """A word in the standard spelling. A quotation mark is left straight, for `opens` to turn."""
    if form.isascii() and form.isalnum():
        return form
    visible = unicodedata.normalize("NFC", _IGNORED.sub("", unescaped_form(form))) or form
    plain = re.sub(_QUOTE, '"', re.sub(_LONG_DASH, "-", visible))
    return "".join(map(_standard_character, plain))


def unescaped_form(form: str) -> str:
    """A word with Penn's spellings of brackets and slashes undone."""
    return re.sub(_PENN_ESCAPE, lambda match: _PENN_ESCAPES[match[0]], form)


def is_mark(form: str) -> bool:
    """Whether a word is only punctuation or symbols. Emoji are symbols, keycaps included."""
    if form.isalnum():
        return False
    return form.endswith("\u20e3") or not any(map(str.isalnum, form))


def opens(quote: str, before: str, after: str, is_open: bool) -> bool:
    """Whether a quotation mark opens a quotation, given the character on each side of it.

    Spacing goes first, since languages disagree on which way each mark faces. If neither that nor
    its shape tells, it opens unless a quotation `is_open`.
    """
    is_free_before, is_free_after = before in " \n([{", after in " \n)]}.,;:!?"
    if is_free_before != is_free_after and " " in f"{before}{after}".replace("\n", " "):
        return is_free_before
    return quote in OPENING_QUOTES or (quote not in CLOSING_QUOTES and not is_open)


def _edits(text: str, cuts: list[int]) -> Iterator[Edit]:
    """The edits that standardise a text. Where one shows a word's end, it adds that to `cuts`."""
    is_open, last_quote = False, 0
    for match in _VARIANT.finditer(text):
        (start, end), kind = match.span(), match.lastgroup
        if kind == "quote":
            is_open &= text.find("\n", last_quote, start) < 0
            before, after = text[start - 1 : start] or " ", text[end : end + 1] or " "
            is_open, last_quote = opens(match[0], before, after, is_open), end
            new = OPENING if is_open else CLOSING
        elif kind == "space":
            cuts.append(start - 1)
            new = ""
        elif kind:
            cuts += (start - 1, end - 1) if kind == "dash" else ()
            new = standard_form(match[0])
        else:
            new = "" if _IGNORED.match(text, start) else _standard_character(match[0])
        if new != match[0]:
            yield Edit(start, end, new)


@lru_cache(maxsize=1 << 16)
def _standard_character(character: str) -> str:
    if _COMPATIBLE.match(character):
        plain = unicodedata.normalize("NFKC", character)
        if plain != character and " " not in plain:
            return "".join(map(_standard_character, plain))
    by_category = {"Sc": "$", "Zs": " "}.get(unicodedata.category(character), character)
    return _STANDARD_OF.get(character, by_category)
