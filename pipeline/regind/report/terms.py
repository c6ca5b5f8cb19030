"""Explaining each term where a reader first meets it."""

import re
from collections.abc import Iterator, Mapping

from regind.report.results import Exhibit, Plot, Table

_FIT = (
    "PP is the perplexity of the held-out strings that an automaton accepts, and MS the number "
    "that it misses."
)
FIT_TERMS = {"PP": _FIT, "MS": _FIT}


class Glossary:
    def __init__(self, terms: Mapping[str, str]) -> None:
        self._waiting = dict(terms)

    def explain(self, *exhibits: Exhibit, folded: bool = False) -> list[str]:
        """The meanings that are due. What is said in a fold may go unread, and so is said again."""
        text = "\n".join(text for exhibit in exhibits for text in _texts(exhibit))
        due = {
            term: meaning
            for term, meaning in self._waiting.items()
            if re.search(rf"(?<!\w){re.escape(term)}(?!\w)", text, re.IGNORECASE)
        }
        if not folded:
            # Several terms may share one sentence.
            self._waiting = {t: m for t, m in self._waiting.items() if m not in due.values()}
        return list(dict.fromkeys(due.values()))


def _texts(exhibit: Exhibit) -> Iterator[str]:
    yield from (exhibit.title, exhibit.caption.partition("Signature: ")[0])
    if isinstance(exhibit, Table):
        yield from (*exhibit.columns, *exhibit.groups)
        yield from (cell for row in exhibit.rows for cell in row if isinstance(cell, str))
    elif isinstance(exhibit, Plot):
        for panel in exhibit.panels:
            yield from (panel.title, panel.x_label, panel.y_label, panel.right_label)
            yield from (*panel.x_names, *(series.label for series in panel.series))
