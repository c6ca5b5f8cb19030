"""Abbreviations, whose full stops do not end sentences. A small treebank cannot teach them."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import get_args

from regind.annotation.options import AbbreviationKind as Kind
from regind.annotation.tokenising.boundaries import (
    NO_END,
    SENTENCE_END,
    WORD_END,
    continue_sentence,
)
from regind.annotation.tokenising.typography import standard_form
from regind.numeric.arrays import Ints
from regind.resources import DATA
from regind.support.errors import RegindError, quoted
from regind.support.text import read_lines

_FEWEST_STARTS = 3
_LONGEST = 30
_LONGEST_GUESS, _LONGEST_BEFORE_NUMBER = 6, 4  # Of an unknown word that is taken for one.
_STOP = re.compile(r"\.(?=[,;:)]| (\W{0,2}(\w*)))")
_STEM = re.compile(r"(?<![\w.'-])[^\W\d][\w.-]*$")
_LOOK_BACK = 400


@dataclass(frozen=True)
class Abbreviations:
    """A list of them, with what a treebank says of the words around."""

    kinds: Mapping[str, Kind] = field(default_factory=dict)  # In lower case, without the last stop.
    starters: frozenset[str] = frozenset()  # Words that mostly stand first in a sentence.
    # The treebank's short words in lower case. One of them, such as "no", is listed by chance.
    words: frozenset[str] = frozenset()
    guesses: bool = False  # Whether an unknown word may be one. A classifier knows that better.

    @classmethod
    def of(cls, sentences: Sequence[Sequence[str]], guesses: bool) -> "Abbreviations":
        """The bundled English list, for a treebank with these sentences of words."""
        kinds = read_abbreviations(DATA / "abbreviations.txt")
        forms = {form for forms in sentences for form in forms if len(form) <= _LONGEST_GUESS}
        words = {form for form in forms if form.isalpha() and form.islower()}
        if guesses:
            stems = sorted(form[:-1].lower() for form in forms if re.fullmatch(r"\w\w+\.", form))
            for stem in filter(str.isalpha, stems):
                kinds.setdefault(stem, "others")
        needed = words if guesses else words & kinds.keys()
        return cls(kinds, starters_of(sentences), frozenset(needed), guesses)

    def with_list(self, kinds: Mapping[str, Kind]) -> "Abbreviations":
        """These and a user's own, which count even where they are also words."""
        return replace(self, kinds={**self.kinds, **kinds}, words=self.words.difference(kinds))

    def mend(self, text: str, ends: Ints, by_line: bool) -> None:
        """Give each abbreviation its stop, and take out a sentence end that has no other cause."""
        for stop in _STOP.finditer(text) if self.kinds else ():
            at, following = stop.start(), stop[2]
            stem = _STEM.search(text, max(at - _LONGEST, 0), at)
            kind = stem and (self._listed(stem[0], following) or self._guessed(stem, stop))
            if not stem or not kind:
                continue
            if kind == "others" and following in self.starters and not by_line:
                if self.guesses:  # Then the stop is the sentence's, as the Penn Treebank has it.
                    ends[at - 1 : at + 1] = WORD_END, SENTENCE_END
                continue
            ends[stem.start() : at], ends[at] = NO_END, WORD_END
            continue_sentence(ends, at, stop.end())

    def _listed(self, stem: str, following: str | None) -> Kind | None:
        """The kind of a listed word, or None if it is a plain word here, as "no" mostly is."""
        kind = self.kinds.get(stem.lower())
        may_be_word = stem.lower() in self.words and not stem.istitle()
        if kind == "before numbers" or (kind and may_be_word):
            is_number = bool(following and re.match(r"[A-Z]?\d|[IVX]{2,}$", following))
            return "titles" if is_number else None
        return kind

    def _guessed(self, stem: re.Match[str], stop: re.Match[str]) -> Kind | None:
        """Whether an unlisted word before a full stop is an abbreviation: its kind, or None.

        A short unknown word is one if a number follows, or a small letter in a text with capitals.
        """
        word, following = stem[0], stop[1] or ""
        if not self.guesses or word.lower() in self.words or len(word) > _LONGEST_GUESS:
            return None
        if following[:1].isdigit():
            return "others" if len(word) <= _LONGEST_BEFORE_NUMBER and word.istitle() else None
        if following and not (following.isalpha() and following.islower()):
            return None
        before = stem.string[max(stem.start() - _LOOK_BACK, 0) : stem.end()].rpartition("\n")[2]
        return "others" if before != before.lower() else None


def starters_of(sentences: Sequence[Sequence[str]]) -> frozenset[str]:
    """The words with a capital that mostly stand first in a sentence."""
    uses = Counter(form for forms in sentences for form in forms)
    starts = Counter(forms[0] for forms in sentences if forms[0][0].isupper())
    return frozenset(
        form for form, count in starts.items() if count >= _FEWEST_STARTS and 2 * count > uses[form]
    )


def read_abbreviations(path: Path) -> dict[str, Kind]:
    """A list in the form of data/abbreviations.txt. Those before any heading are "others"."""
    kinds: dict[str, Kind] = {}
    kind: Kind = "others"
    headings = {f"[{each}]": each for each in get_args(Kind)}
    for number, whole_line in enumerate(read_lines(path), 1):
        line = whole_line.partition("#")[0].strip()
        if line.startswith("["):
            if line not in headings:
                remedy = f"Write {', '.join(headings)}, or no heading."
                raise RegindError(f"there is no heading {quoted(line)}", remedy, path, number)
            kind = headings[line]
            continue
        fields = [standard_form(each) for each in re.findall(r'[^\s,;"]+', line)]
        # In "et al." only the word with the stop counts. A list may also leave all stops out.
        for entry in [each for each in fields if each.endswith(".")] or fields:
            if not _STEM.fullmatch(stem := entry.removesuffix(".")) or len(stem) > _LONGEST:
                remedy = "Write one on each line, such as approx."
                raise RegindError(f"{quoted(entry)} is no abbreviation", remedy, path, number)
            kinds[stem.lower()] = kind
    return kinds
