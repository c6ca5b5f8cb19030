"""A study as a list of stages, each a call that reads and writes files."""

import dataclasses
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, ParamSpec

from pydantic import BaseModel

from regind.automata.learners.own import Code
from regind.treebank.conversion.converter import rules_path
from regind.treebank.conversion.heads import table_path
from regind.treebank.options import Reading

Arguments = ParamSpec("Arguments")


class Stage(NamedTuple):
    name: str
    call: Callable[[], object]
    inputs: list[Path]
    outputs: list[Path]
    settings: Any  # The call's arguments as JSON.


class Plan:
    """The stages of one run, in order.

    A stage's arguments are all that it may depend on, so the cache cannot miss a setting. Of the
    paths among them, a `file` of the run is written by the first stage that is given it; any
    other path is an input.
    """

    def __init__(self, folder: Path, code: Code | None = None) -> None:
        self.folder = folder
        self.code = code  # The user's file, in which a study looks for their learners.
        self.runs_code = False
        self.stages: list[Stage] = []
        self._files: set[Path] = set()
        self._written: set[Path] = set()
        self.findings = self.file("findings.json")  # What a study's last stage writes.

    def file(self, name: str) -> Path:
        """A file or folder inside the run folder."""
        self._files.add(self.folder / name)
        return self.folder / name

    def add(
        self,
        name: str,
        function: Callable[Arguments, object],
        *args: Arguments.args,
        **kwargs: Arguments.kwargs,
    ) -> None:
        paths: list[Path] = []
        settings = self._describe([args, kwargs], paths)
        unwritten = self._files - self._written
        inputs = [path for path in dict.fromkeys(paths) if path not in unwritten]
        outputs = [path for path in dict.fromkeys(paths) if path in unwritten]
        self._written.update(outputs)
        self.stages.append(
            Stage(name, partial(function, *args, **kwargs), inputs, outputs, settings)
        )

    def label(self, path: Path) -> str:
        """The run's own files go by relative names, so that the folder can move."""
        return (path.relative_to(self.folder) if path in self._files else path).as_posix()

    def _describe(self, value: Any, paths: list[Path]) -> Any:
        if isinstance(value, Path):
            paths.append(value)
            return self.label(value)
        self.runs_code |= isinstance(value, Code)
        if isinstance(value, Reading):
            paths.append(rules_path(value.relations) or table_path(value.head_rules))
        if isinstance(value, BaseModel):
            # No stage depends on where the run folder is, so that it can move.
            value = {name: member for name, member in value if name != "output"}
        elif dataclasses.is_dataclass(value):
            value = {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
        if isinstance(value, Mapping):
            return {str(key): self._describe(member, paths) for key, member in value.items()}
        if isinstance(value, list | tuple):
            return [self._describe(member, paths) for member in value]
        if value is None or isinstance(value, str | int | float):
            return value
        raise TypeError(f"a stage cannot take a {type(value).__name__}: it has no stable digest")
