"""Edit scripts: how to make a lemma of a word, in a way that carries over to other words."""

from difflib import SequenceMatcher
from typing import Literal, NamedTuple

Casing = Literal["lower", "title", "kept"]
CASINGS: tuple[Casing, ...] = ("lower", "title", "kept")


class EditScript(NamedTuple):
    """A change at each end of a word in lower case, and then a casing.

    "geschrieben" becomes "schreiben" by ("ge", "", "ieben", "eiben", "lower").
    """

    old_start: str
    new_start: str
    old_end: str
    new_end: str
    casing: Casing  # "kept" leaves the middle of the word as it was.

    @classmethod
    def between(cls, form: str, lemma: str) -> "EditScript | None":
        """The script that keeps their longest common part. None if no script gives the lemma."""
        old, new = form.lower(), lemma.lower()
        common = SequenceMatcher(None, old, new, autojunk=False).find_longest_match()
        if not common.size:
            return None
        old_end, new_end = old[common.a + common.size :], new[common.b + common.size :]
        scripts = (cls(old[: common.a], new[: common.b], old_end, new_end, c) for c in CASINGS)
        return next((script for script in scripts if script.apply(form) == lemma), None)

    def apply(self, form: str) -> str:
        """The lemma of a word that starts and ends as the script says."""
        middle = form[len(self.old_start) : len(form) - len(self.old_end)]
        lemma = f"{self.new_start}{middle}{self.new_end}"
        if self.casing == "kept":
            return lemma
        return lemma.lower() if self.casing == "lower" else lemma.capitalize()


UNCHANGED = tuple(EditScript("", "", "", "", casing) for casing in CASINGS)
