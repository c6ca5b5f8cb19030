"""Reading configs: layers of YAML and single settings, checked against a study's schema."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple, TypeVar, get_args, get_origin

import yaml
from pydantic import BaseModel, ValidationError

from regind.resources import CONFIGS
from regind.support.errors import RegindError, quoted, suggest
from regind.support.text import read_text

Key = tuple[str, ...]
Schema = TypeVar("Schema", bound=BaseModel)

_MOST_VALUES = 10_000
_ANY_NAME = "NAME"  # Stands for a key that the user makes up.
_NULLS = ("", "~", "null", "Null", "NULL")


class Origin(NamedTuple):
    """Where a value was given: a file and line, or a flag."""

    source: str
    line: int | None = None

    def error(self, cause: str, remedy: str) -> RegindError:
        return RegindError(cause, remedy, self.source, self.line)


@dataclass
class Layer:
    """Settings from one source. Scalars stay text until the schema says what they are.

    YAML's own guesses would make `1e-4` a string, `00` the number 0 and the tag `NO` false.
    """

    values: dict[str, Any] = field(default_factory=dict)
    origins: dict[Key, Origin] = field(default_factory=dict)

    def value_at(self, key: Key) -> Any:
        value: Any = self.values
        for name in key:
            value = value.get(name) if isinstance(value, dict) else None
        return value

    def without(self, names: Collection[str]) -> "Layer":
        """The same layer without some of its top-level keys."""
        return Layer(
            {name: value for name, value in self.values.items() if name not in names},
            {key: origin for key, origin in self.origins.items() if key[0] not in names},
        )

    def convert(self, node: yaml.Node, key: Key, source: str) -> Any:
        if len(self.origins) > _MOST_VALUES or len(key) > 20:
            raise self.origins[key].error("the config is far too large or deep", "Check aliases.")
        if isinstance(node, yaml.ScalarNode):
            return None if node.style is None and node.value in _NULLS else node.value
        is_list = isinstance(node, yaml.SequenceNode)
        members = {}
        for position, entry in enumerate(node.value):
            label, value = (entry, entry) if is_list else entry
            name = str(position if is_list else label.value)
            origin = Origin(source, label.start_mark.line + 1 if source[:2] != "--" else None)
            if name in members:
                first = self.origins[*key, name].line
                cause = f"the key '{'.'.join((*key, name))}' is repeated"
                raise origin.error(cause, f"Keep this one or the one on line {first or 1}.")
            self.origins[*key, name] = origin
            members[name] = self.convert(value, (*key, name), source)
        return list(members.values()) if is_list else members


def bundled_configs() -> dict[str, Path]:
    """The config of each study, by the study's name."""
    return {path.stem: path for path in sorted(CONFIGS.glob("*.yaml"))}


def file_layer(path: Path) -> Layer:
    layer = Layer()
    node = _compose(read_text(path), str(path))
    if isinstance(node, yaml.MappingNode):
        layer.values = layer.convert(node, (), str(path))
    elif node is not None:
        raise RegindError("this is not a config", "Write settings as `key: value`.", path, 1)
    return layer


def setting_layer(dotted_key: str, value: Any, source: str, line: int | None = None) -> Layer:
    """One setting, from the flag, argument or file named `source`."""
    key = tuple(dotted_key.split("."))
    layer = Layer(origins={key[:end]: Origin(source, line) for end in range(1, len(key) + 1)})
    for name in reversed(key):
        value = {name: value}
    layer.values = value
    return layer


def assignment_layer(assignment: str, source: str = "") -> Layer:
    """What `--set KEY=VALUE` gives. Lists, mappings and quoted text are read as YAML."""
    key, equals, text = (part.strip() for part in assignment.partition("="))
    source = source or f"--set {assignment}"
    if not key or not equals:
        raise RegindError("this is not KEY=VALUE", "Write it like --set seed=1.", source)
    layer = setting_layer(key, None if text in _NULLS else text, source)
    if text.startswith(("[", "{", '"', "'")) and (node := _compose(text, source)):
        layer.values = setting_layer(
            key, layer.convert(node, (*key.split("."),), source), ""
        ).values
    return layer


def resolve(schema: type[Schema], layers: Iterable[Layer]) -> Schema:
    """Merge the layers, later over earlier, and check the result."""
    values: dict[str, Any] = {}
    origins: dict[Key, Origin] = {}
    for layer in layers:
        values = _merged(values, layer.values)
        # A list is replaced whole, and so are the origins of its items.
        origins = {
            key: origin
            for key, origin in origins.items()
            if not (key[-1].isdigit() and key[:-1] in layer.origins)
        } | layer.origins
    try:
        return schema.model_validate(values)
    except ValidationError as error:
        problems = sorted(error.errors(), key=lambda each: each["type"] != "extra_forbidden")
        raise _explain(schema, problems[0], origins) from None


def _compose(text: str, source: str) -> yaml.Node | None:
    try:
        # Editors leave tabs at the ends of lines, where YAML forbids them.
        trimmed = "\n".join(line.rstrip(" \t") for line in text.split("\n"))
        node: yaml.Node | None = yaml.compose(trimmed, yaml.SafeLoader)
    except (yaml.YAMLError, RecursionError) as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or str(error).splitlines()[0]
        remedy = "Indent with spaces, not tabs, and quote values that hold punctuation."
        line = mark.line + 1 if mark and not source.startswith("--") else None
        raise RegindError(f"this is not valid YAML ({problem})", remedy, source, line) from None
    return node


def _merged(earlier: dict[str, Any], later: dict[str, Any]) -> dict[str, Any]:
    merged = dict(earlier)
    for name, value in later.items():
        if not isinstance(earlier.get(name), dict):
            merged[name] = value
        elif isinstance(value, dict):
            merged[name] = _merged(earlier[name], value)
        elif value is not None:  # A section whose keys are all commented out changes nothing.
            merged[name] = value
    return merged


def _explain(
    schema: type[BaseModel], problem: Mapping[str, Any], origins: dict[Key, Origin]
) -> RegindError:
    key: Key = tuple(map(str, problem["loc"]))
    known = next((key[:end] for end in range(len(key), 0, -1) if key[:end] in origins), ())
    origin = origins.get(known, Origin("the config"))
    name = ".".join(part for part in known if not part.isdigit())
    if problem["type"] == "extra_forbidden":
        return origin.error(f"there is no key '{'.'.join(key)}'", _nearest_key(schema, key))
    if problem["type"] == "missing":
        return origin.error(f"the key '{'.'.join(key)}' is missing", "Add it.")
    value = problem["input"]
    message = problem["msg"].removeprefix("Value error, ").split(", unable to")[0].rstrip(".")
    if problem["type"] == "model_type":
        message = f"It is a section, with the keys {', '.join(_keys_under(schema, key))}"
    elif isinstance(value, dict) and problem["type"] == "value_error":
        return origin.error(f"the settings under {name} do not fit together", f"{message}.")
    if isinstance(value, str) and "," in value and key[-1].isdigit():
        message += ". Write a list as [a, b]"
    shown = quoted(value) if isinstance(value, str) else "empty" if value is None else str(value)
    return origin.error(f"{name} cannot be {shown[:60]}", f"{message.replace('Input', 'It', 1)}.")


def _nearest_key(schema: type[BaseModel], key: Key) -> str:
    elsewhere = [other for other in _all_keys(schema) if other[-1] == key[-1].split(".")[-1]]
    elsewhere.sort(key=lambda other: _ANY_NAME in other)
    if elsewhere:
        return f"Did you mean '{'.'.join(elsewhere[0])}'? In a file, nest it under its section."
    return suggest(key[-1], _keys_under(schema, key[:-1]))


def _keys_under(schema: type[BaseModel], section: Key) -> list[str]:
    sections = section, (*section[:-1], _ANY_NAME)
    return [key[-1] for key in _all_keys(schema) if key[:-1] in sections]


def _all_keys(schema: type[BaseModel]) -> Sequence[Key]:
    keys: list[Key] = []
    for name, info in schema.model_fields.items():
        keys.append((name,))
        section = (name, _ANY_NAME) if get_origin(info.annotation) is dict else (name,)
        for kind in (info.annotation, *get_args(info.annotation)):
            if isinstance(kind, type) and issubclass(kind, BaseModel):
                keys += [(*section, *inner) for inner in _all_keys(kind)]
    return keys
