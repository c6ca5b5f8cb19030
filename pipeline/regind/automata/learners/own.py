"""A user's own learners: a function, or the name of one in the file that --code names."""

import linecache
import random
import re
import sys
import threading
import tokenize
import traceback
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, redirect_stdout
from dataclasses import dataclass, field, replace
from functools import cache
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from regind.automata.automaton import Automaton
from regind.automata.learners.table import takes_dev
from regind.automata.sample import Sample
from regind.support.errors import RegindError, UserCodeError, quoted, suggest
from regind.support.files import digest, digest_text

# The global generators and standard output belong to the whole process.
_ONE_AT_A_TIME = threading.RLock()


@dataclass(frozen=True)
class Code:
    """A Python file's text. That is what goes to other processes, and what a cache compares."""

    file: str
    source: str
    helpers: str = ""  # A digest of the modules that it imports from its own folder.

    @classmethod
    def read(cls, path: Path) -> "Code":
        """This runs the file, so that a mistake in it shows before any long work."""
        try:
            with tokenize.open(path) as stream:  # As Python would decode it.
                code = cls(str(path), stream.read())
        except OSError as error:
            cause = f"it cannot be read ({error.strerror})"
            raise RegindError(cause, "Give --code a Python file.", path) from error
        except (SyntaxError, UnicodeError) as error:
            raise RegindError("this is not Python text", "Save it as UTF-8.", path) from error
        _module(code.file, code.source)
        helpers = _imported_beside(path, code.source)
        return replace(code, helpers=digest_text(*map(digest, helpers)))

    @property
    def functions(self) -> dict[str, Callable[..., Any]]:
        """All that the file defines or imports, and that can be called."""
        members = vars(_module(self.file, self.source))
        return {name: member for name, member in members.items() if callable(member)}

    @property
    def defined(self) -> list[str]:
        """The names of those that it does not merely import."""
        own = _module(self.file, self.source).__name__
        functions = self.functions.items()
        return [name for name, each in functions if getattr(each, "__module__", "") == own]

    def function(self, name: str) -> Callable[..., Any]:
        if name not in self.functions:
            remedy = suggest(name, self.defined) if self.defined else "Define it there."
            raise RegindError(f"it has no function {quoted(name)}", remedy, self.file)
        return self.functions[name]


@dataclass(frozen=True)
class FromFunction:
    """A user's function as a learner. It gets copies of the samples, and its result is checked."""

    function: Callable[..., Any]
    settings: Mapping[str, Any] = field(default_factory=dict)

    def __call__(self, sample: Sample, dev: Sample | None = None) -> Automaton:
        samples = Counter(sample), Counter(dev) if dev else None
        learned = self.function(*samples[: 1 + takes_dev(self.function)], **self.settings)
        if not isinstance(learned, Automaton):
            raise RegindError(
                f"the learner returned {type(learned).__name__}, not an automaton",
                "End it with `return regind.Automaton.from_arcs(...)`.",
            )
        return learned


@dataclass(frozen=True)
class FromFile:
    """A function of a user's file as a learner.

    Each call starts from the run's seed, so that results do not depend on how work is shared out.
    """

    code: Code
    name: str
    settings: Mapping[str, Any] = field(default_factory=dict)
    seed: int = 0

    def __call__(self, sample: Sample, dev: Sample | None = None) -> Automaton:
        learner = FromFunction(self.code.function(self.name), self.settings)
        with _running(self.code.file, self.code.source, f"the learner {self.name}"):
            random.seed(self.seed)
            np.random.seed(self.seed)
            automaton = learner(sample, dev)
        return replace(automaton, settings={"learner": self.name, **self.settings}, sweep=None)


def is_users_code(learner: object) -> bool:
    """Such a learner holds the interpreter's lock, so it runs in processes and not in threads."""
    return isinstance(learner, FromFile | FromFunction)


@cache
def _module(file: str, source: str) -> ModuleType:
    """The file, run once in each process. It may import the modules that lie beside it."""
    module = ModuleType(f"regind_code_{digest_text(file, source)[:12]}")
    module.__file__ = file
    if (folder := str(Path(file).resolve().parent)) not in sys.path:
        sys.path.append(folder)
    with _running(file, source, "running the file"):
        sys.modules[module.__name__] = module  # Dataclasses and pickle look for it there.
        exec(compile(source, file, "exec", dont_inherit=True), vars(module))
    return module


def _imported_beside(file: Path, source: str) -> list[Path]:
    """The files of the modules and packages in its folder that it imports, directly or not.

    They are found in the text, since an import inside a function has not yet run.
    """
    found, texts = set[Path](), [source]
    for text in texts:  # It grows meanwhile.
        statements = " ".join(re.findall(r"^.*\b(?:import|import_module)\b.*$", text, re.MULTILINE))
        for name in set(re.findall(r"\w+", statements)):
            files = {*file.parent.glob(f"{name}.py"), *file.parent.glob(f"{name}/**/*.py")} - found
            texts += [each.read_text("utf-8", errors="replace") for each in files]
            found |= files
    return sorted(found)


@contextmanager
def _running(file: str, source: str, what: str) -> Iterator[None]:
    """Around a user's code. What it prints goes to standard error, and a failure is explained."""
    with _ONE_AT_A_TIME, redirect_stdout(sys.stderr):
        try:
            yield
        except (Exception, SystemExit) as error:
            # A cluster's worker has the text, but not the file.
            linecache.cache[file] = (len(source), None, source.splitlines(keepends=True), file)
            raise _explained(error, file, what) from None


def _explained(error: BaseException, file: str, what: str) -> UserCodeError:
    """The error with its traceback, from the first frame in the user's file on."""
    report = traceback.TracebackException.from_exception(error)
    own = [at for at, frame in enumerate(report.stack) if frame.filename == file]
    line = report.stack[own[-1]].lineno if own else getattr(error, "lineno", None)
    if isinstance(error, RegindError):  # Our frames would tell them nothing.
        shown = report.stack[own[0] : own[-1] + 1] if own else []
        cause, remedy = error.cause, error.remedy
    else:
        shown = report.stack[own[0] :] if own else []
        cause = f"{what} raised {type(error).__name__}"
        remedy = "Mend it, and repeat the command."
    report.stack = traceback.StackSummary.from_list(shown)
    is_plain = isinstance(error, RegindError) and not own
    return UserCodeError(cause, remedy, file, line, "" if is_plain else "".join(report.format()))
