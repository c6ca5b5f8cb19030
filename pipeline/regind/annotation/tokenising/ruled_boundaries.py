"""Where words and sentences end by the Penn Treebank's conventions, for treebanks without raw text.

The treebank still says which words are abbreviations, which start sentences, and whether hyphens
are words of their own.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from regind.annotation.features.spelling import DIGIT, LOWER, UPPER, character_kinds, code_points
from regind.annotation.tokenising.learned_boundaries import NO_END, SENTENCE_END, WORD_END
from regind.numeric.arrays import Ints

_TOKEN = re.compile(
    r"""-[LR][RSC]B- | [A-Z]{1,3}\$ | \.\.+ | --+ | `` | '' | [!?]+
    | (?<!\S)'(?:(?i:s|m|d|re|ve|ll|em|til)|\d\ds)\b
    | (?:(?<![\w.])\.(?=\d))? \w+ (?: (?: [-&'./] | \.- | \\/ | (?<=\d)[,:](?=\d) ) \w+ )*
      (?:\.(?!\.\.))? (?:(?<=\.)'s\b)?
    | \S""",
    re.VERBOSE,
)
_CLITIC = re.compile(
    r"(?i)(?<=.)(n't|'(s|m|d|re|ve|ll))$|(?<=^can)not$|(?<=^gon|^wan)na$|(?<=^got)ta$"
)
_INITIALS = re.compile(r"(?:[A-Za-z]{1,2}\.){2,}|[A-HJ-Z]\.")
_TITLES = frozenset(("Mr.", "Mrs.", "Ms.", "Dr.", "Prof.", "St.", "vs."))
_STOP = re.compile(r"[.\u3002\u0964]|[!?\u061f\uff01\uff1f]+")
_CLOSERS = frozenset((*"\"')]}\u201d\u00bb", "''", "-RRB-", "-RSB-", "-RCB-"))
_FEWEST_STARTS = 3


@dataclass(frozen=True, eq=False)
class RuledBoundaries:
    abbreviations: frozenset[str]  # With their full stops.
    starters: frozenset[str]  # Words that mostly stand first in a sentence.
    separators: str  # Those of - and / that are words of their own.

    @classmethod
    def of(cls, sentences: Sequence[Sequence[str]]) -> "RuledBoundaries":
        uses = Counter(form for forms in sentences for form in forms)
        final = Counter(a + b for forms in sentences for a, b in pairwise(forms) if b == ".")
        first = Counter(forms[0] for forms in sentences)
        stopped = (form for form in uses if form.endswith(".") and form[0].isalpha())
        inside = {mark: sum(uses[form] for form in uses if mark in form[1:-1]) for mark in "-/"}
        return cls(
            frozenset(form for form in stopped if uses[form] >= final[form]),
            frozenset(
                form
                for form, count in first.items()
                if form[0].isupper() and count >= _FEWEST_STARTS and 2 * count > uses[form]
            ),
            "".join(mark for mark in "-/" if uses[mark] > inside[mark]),
        )

    def __call__(self, text: str) -> Ints:
        """For each character, what ends with it."""
        ends, plain = np.full(len(text), NO_END), _with_plain_letters(text)
        spans = [span for match in _TOKEN.finditer(plain) for span in self._words(text, match)]
        ends[[end - 1 for _, end in spans]] = WORD_END
        for at, (start, end) in enumerate(spans):
            if text[end - 1] == "." or (
                text[start] not in ",'" and _STOP.fullmatch(text, start, end)
            ):
                self._end_sentence(text, spans, at, ends)
        return ends

    def _words(self, text: str, match: re.Match[str]) -> Iterator[tuple[int, int]]:
        (start, end), plain = match.span(), match[0]
        cuts = {end}
        if len(plain) > 1 and plain[0].isalnum():
            if plain[-1] == "." and not self._is_abbreviation(text[start:end]):
                plain = plain[:-1]
                cuts.add(end - 1)
            if clitic := _CLITIC.search(plain):
                cuts.add(start + clitic.start())
            for at, mark in enumerate(plain if self.separators else ()):
                if mark in self.separators:
                    cuts.update((start + at, start + at + 1))
        return pairwise((start, *sorted(cuts)))

    def _is_abbreviation(self, form: str) -> bool:
        return form in self.abbreviations or form in _TITLES or bool(_INITIALS.fullmatch(form))

    def _end_sentence(self, text: str, spans: list[tuple[int, int]], at: int, ends: Ints) -> None:
        """If the word at `at` ends one, perhaps after some closing marks."""
        form, last = text[slice(*spans[at])], at
        while last + 1 < len(spans) and (closer := text[slice(*spans[last + 1])]) in _CLOSERS:
            gap = text[spans[last][1] : spans[last + 1][0]]
            if gap == "\n" or (gap and closer in "\"'"):  # It may open the next sentence.
                break
            last += 1
        end = spans[last][1]
        is_last = text[end : end + 1] in ("", "\n")
        following = "" if is_last or last + 1 == len(spans) else text[slice(*spans[last + 1])]
        if _STOP.fullmatch(form):
            goes_on = following in (",", ";", ":", ".") or (
                following.islower() and (form != "." or last > at)
            )
            is_end = not goes_on and (is_last or text[end] == " " or not form.isascii())
        else:
            is_end = is_last or (following in self.starters and form not in _TITLES)
            if is_end and form[0].isalpha():  # The abbreviation's stop is the sentence's too.
                ends[spans[at][1] - 2] = WORD_END
        if is_end:
            ends[end - 1] = SENTENCE_END


def _with_plain_letters(text: str) -> str:
    """As long as the text, with ASCII for other letters, accents and apostrophes."""
    if text.isascii():
        return text
    characters = code_points(text.replace("\N{RIGHT SINGLE QUOTATION MARK}", "'"))
    kinds = character_kinds(characters)
    foreign = (characters > 127) & np.isin(kinds, (UPPER, LOWER, DIGIT))
    return np.where(foreign, kinds, characters).tobytes().decode("utf-32-le", "surrogatepass")
