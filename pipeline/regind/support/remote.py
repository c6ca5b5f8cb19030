"""What runs on a cluster's workers: signing results, and holding a model between tasks."""

import logging
import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import cache
from typing import Any, NamedTuple

from regind.resources import PACKAGE
from regind.support.files import digest, digest_text
from regind.support.pickling import pickled, unpickled

_ABANDONED = 3600  # Seconds without a task, after which a function's owner is taken for dead.


@cache
def source_digest() -> str:
    """A fingerprint of the whole library, since any module may lie behind any result."""
    return digest_text(*map(digest, sorted(PACKAGE.rglob("*.py"))))


class Signed(NamedTuple):
    """A task's result, with the digest of the code that made it."""

    result: Any
    digest: str
    messages: list[tuple[str, int, str]]  # The logger, level and text of each.


class SignedTask:
    """A task that signs its result, and brings back the warnings that the user would miss."""

    def __init__(self, task: Callable[[], Any]) -> None:
        self.task = task

    def __call__(self) -> Signed:
        listener, ours = _Listener(), logging.getLogger("regind")
        ours.addHandler(listener)
        try:
            return Signed(self.task(), source_digest(), listener.messages)
        finally:
            ours.removeHandler(listener)


class _Listener(logging.Handler):
    """Keeps the warnings of the thread that made it."""

    def __init__(self) -> None:
        super().__init__(logging.WARNING)
        self.messages: list[tuple[str, int, str]] = []
        self._thread = threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread:
            self.messages.append((record.name, record.levelno, record.getMessage()))


@dataclass
class _Held:
    """A function as it came, until its first task unpacks it for all the worker's threads."""

    content: bytes | Callable[[Any], Any]
    last_use: float = field(default_factory=time.monotonic)
    lock: threading.Lock = field(default_factory=threading.Lock)

    def function(self) -> Callable[[Any], Any]:
        with self.lock:
            self.last_use = time.monotonic()
            function = unpickled(self.content) if isinstance(self.content, bytes) else self.content
            self.content = function
        return function


_held: dict[str, _Held] = {}


def hold(name: str, function: bytes) -> None:
    """Keep a pickled function for later tasks, and drop those that killed clients left here."""
    for other, held in list(_held.items()):
        if time.monotonic() - held.last_use > _ABANDONED:
            forget(other)
    _held[name] = _Held(function)


def holds(name: str) -> bool:
    """Whether this worker has the function."""
    return name in _held


def forget(name: str) -> None:
    """Free the function's memory."""
    _held.pop(name, None)


def call_held(name: str, item: bytes) -> bytes | None:
    """The pickled result for a pickled item, or None if this worker lacks the function."""
    held = _held.get(name)
    return None if held is None else pickled(held.function()(unpickled(item)))
