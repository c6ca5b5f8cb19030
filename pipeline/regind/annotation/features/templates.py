"""Feature templates, and the attributes that they name.

A classifier has a row for each thing that it judges, such as a word or an arc. An *attribute* gives
each row a number. A *template* lists attributes, and makes one feature of their values together:

    head.tag dep.word side      the head's tag, the dependent's form, and the arc's direction

`tag` and `word` are columns of the batch. `head` and `dep` say whose column is read, and `tag+1`
reads it one word further to the right. `side` is an attribute of the row itself.
"""

import re
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from regind.annotation.batch import Batch
from regind.numeric.arrays import Ints
from regind.numeric.hashed import Attributes

Templates = tuple[str, ...]

_COLUMN_ATTRIBUTE = re.compile(r"(?:(\w+)\.)?(\w+)([-+][0-9])?")


class _ColumnAttribute(NamedTuple):
    """The parts of a name such as `head.tag+1`."""

    role: str | None
    column: str
    distance: int


def templates(text: str) -> Templates:
    """The templates in a text, where commas or line ends stand between them."""
    return tuple(filter(None, map(str.strip, re.split("[,\n]", text))))


def attributes_of(
    batch: Batch, roles: Mapping[str, Ints] = {}, own: Mapping[str, NDArray[Any]] = {}
) -> Attributes:
    """A function from an attribute's name to its value in each row.

    Args:
        batch: It has the columns.
        roles: For each role such as `head`, [row] the place of the word that has it. A name
            without a role reads the column as it is, so the rows must then be the words.
        own: [row] the attributes that are no column.
    """
    neighbours: dict[int, Ints] = {}  # By their distance.

    def attribute(name: str) -> NDArray[Any]:
        if name in own:
            return own[name]
        role, column, distance = _parsed(name)
        places = roles[role] if role else batch.words
        if distance:
            if distance not in neighbours:
                neighbours[distance] = batch.neighbours(distance)
            places = neighbours[distance].take(places)
        return batch.columns[column].take(places)

    return attribute


def binned(values: NDArray[Any], edges: Sequence[float]) -> Ints:
    """Numbers as an attribute: the bin of each, counted from 1 since 0 means "absent"."""
    return np.searchsorted(edges, values, "right") + 1


@lru_cache(maxsize=1 << 10)
def _parsed(name: str) -> _ColumnAttribute:
    if not (match := _COLUMN_ATTRIBUTE.fullmatch(name)):
        raise KeyError(name)
    return _ColumnAttribute(match[1], match[2], int(match[3] or 0))
