"""A grid: one study, run once for each combination of some keys' values."""

import re
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any, NamedTuple

from regind.experiment.layers import Key, Layer, Origin, assignment_layer, setting_layer
from regind.support.errors import RegindError, quoted
from regind.support.files import digest_text

VARY = "vary"  # The section of a config that holds its grid.

_FIXED_KEYS = ("output", "study", VARY)
_MOST_RUNS = 10_000
_LONGEST_NAME = 100
_PIECE = re.compile(r""""[^"]*"|'[^']*'|.""", re.DOTALL)


class Axis(NamedTuple):
    """A key that varies."""

    key: str
    layers: dict[str, Layer]  # By each value as it is shown, the layer that sets it.


class Combination(NamedTuple):
    """The settings of one run."""

    values: dict[str, str]  # By key.
    layers: list[Layer]

    @property
    def label(self) -> str:
        return ",".join(f"{key}={value}" for key, value in self.values.items())

    @property
    def folder_name(self) -> str:
        """It depends on the values alone, so a run keeps its folder when the grid grows."""
        plain = re.sub(r"[^a-z0-9_.,=+-]", "_", self.label.lower())[:_LONGEST_NAME]
        is_exact = plain == self.label and not plain.endswith(".")
        return plain if is_exact else f"{plain}-{digest_text(self.label)[:8]}"


def flag_axis(assignment: str) -> Axis:
    """What `--vary KEY=A,B` gives. Each value is read as `--set` would read it."""
    key, equals, text = (part.strip() for part in assignment.partition("="))
    origin = Origin(f"--vary {assignment}")
    if not key or not equals:
        raise origin.error("this is not KEY=A,B,...", "Write it like --vary seed=0,1,2.")
    values = list(_split(text))
    if not all(values):
        raise origin.error("a value is empty", "Take out the spare comma, or write null.")
    layers = [assignment_layer(f"{key}={value}", origin.source) for value in values]
    return _checked_axis(key, values, layers, origin)


def axes_of(layers: Sequence[Layer], flags: Sequence[Axis]) -> list[Axis]:
    """The grid of a config, under whatever later layers set, and then the flags' own axes."""
    axes: dict[str, Axis] = {}
    for layer in layers:
        axes = {key: axis for key, axis in axes.items() if not _sets(layer, key)}
        if VARY in layer.values:
            axes |= {axis.key: axis for axis in _section_axes(layer, (VARY,))}
    for number, axis in enumerate(flags):
        origin = next(iter(axis.layers.values())).origins[_path(axis.key)]
        is_set = any(_sets(each, axis.key) and _is_flag(each, axis.key) for each in layers)
        if is_set or axis.key in (each.key for each in flags[:number]):
            raise origin.error(f"{axis.key} is given twice", "Give all its values in one --vary.")
        axes[axis.key] = axis
    return list(axes.values())


def combinations(axes: Sequence[Axis]) -> list[Combination]:
    """In order, with the last axis turning fastest."""
    found: list[Combination] = []
    for values in product(*(axis.layers for axis in axes)):
        if len(found) == _MOST_RUNS:
            raise RegindError(f"the grid has more than {_MOST_RUNS:,} runs", "Vary less.")
        chosen = list(zip(axes, values, strict=True))
        layers = [axis.layers[value] for axis, value in chosen]
        found.append(Combination({axis.key: value for axis, value in chosen}, layers))
    return found


def _path(key: str) -> Key:
    return tuple(key.split("."))


def _sets(layer: Layer, key: str) -> bool:
    return _path(key) in layer.origins


def _is_flag(layer: Layer, key: str) -> bool:
    return layer.origins[_path(key)].line is None


def _split(text: str) -> Iterator[str]:
    """At the commas that stand outside brackets and quotation marks."""
    value, depth = "", 0
    for piece in _PIECE.findall(text):
        depth += (piece in "[{") - (piece in "]}")
        if piece == "," and depth <= 0:
            yield value.strip()
            value = ""
        else:
            value += piece
    yield value.strip()


def _section_axes(layer: Layer, place: Key) -> Iterator[Axis]:
    """A config may write `select.train_size: [...]`, or nest it as it does elsewhere."""
    value: Any = layer.values
    for name in place:
        value = value[name]
    key, origin = ".".join(place[1:]), layer.origins[place]
    if isinstance(value, dict):
        for name in value:
            yield from _section_axes(layer, (*place, name))
    elif key and isinstance(value, list) and value:
        layers = [setting_layer(key, each, *origin) for each in value]
        yield _checked_axis(key, list(map(_shown, value)), layers, origin)
    elif key or value is not None:
        remedy = "Under vary, give each key a list, as in seed: [0, 1, 2]."
        raise origin.error(f"{'.'.join(place)} has no list of values", remedy)


def _shown(value: Any) -> str:
    if isinstance(value, dict):
        return "{" + ", ".join(f"{name}: {_shown(own)}" for name, own in value.items()) + "}"
    if isinstance(value, list):
        return f"[{', '.join(map(_shown, value))}]"
    return "null" if value is None else str(value)


def _checked_axis(key: str, values: list[str], layers: list[Layer], origin: Origin) -> Axis:
    if _path(key)[0] in _FIXED_KEYS:
        raise origin.error(f"{key} cannot vary", "A grid has one study and one folder.")
    for at, value in enumerate(values):
        if value in values[:at]:
            raise origin.error(f"the value {quoted(value)} is repeated", "Give it once.")
    return Axis(key, dict(zip(values, layers, strict=True)))
