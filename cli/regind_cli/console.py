"""What the user sees: results on standard output, and everything else on standard error."""

import io
import json
import logging
import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from regind.support.progress import install_display
from regind.support.text import STANDARD_STREAM, printable

log = logging.getLogger("regind")

_COMPILER = "regind.numeric.compiled"


class _Messages(logging.Handler):
    """Says each thing once, however many files or stages give cause for it."""

    def __init__(self) -> None:
        super().__init__()
        self.said: set[str] = set()

    def emit(self, record: logging.LogRecord) -> None:
        message = printable(record.getMessage())
        if message not in self.said:
            self.said.add(message)
            prefix = "Warning: " if record.levelno >= logging.WARNING else ""
            clear_bar = "\r\x1b[K" if sys.stderr.isatty() else ""
            click.echo(clear_bar + prefix + message, err=True)


@contextmanager
def reporting() -> Iterator[None]:
    """Show the library's messages and, on a terminal, its progress."""
    handler = _Messages()
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    install_display(_progress_bar if sys.stderr.isatty() else None)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(logging.NOTSET)


@contextmanager
def without_notices(everything: bool) -> Iterator[None]:
    """Hold back the notices about the bundled treebank, or all but that of compiling.

    Warnings always show.
    """
    from regind.corpora.catalogue import DEMO

    def shows(record: logging.LogRecord) -> bool:
        if record.levelno >= logging.WARNING or record.name == _COMPILER:
            return True
        return not everything and str(DEMO) not in record.getMessage()

    handlers = list(log.handlers)
    for handler in handlers:
        handler.addFilter(shows)
    try:
        yield
    finally:
        for handler in handlers:
            handler.removeFilter(shows)


@contextmanager
def stage_progress(total: int, numbered: bool) -> Iterator[Callable[[int, str], None]]:
    """Give a function to call with the number of stages past, and the name of the next.

    A terminal gets one bar for them all. A log gets a line a stage, if they are `numbered`.
    """
    if not sys.stderr.isatty():

        def write(past: int, name: str) -> None:
            if numbered:
                log.info("[%d/%d] %s", past + 1, total, name)

        yield write
        return
    from tqdm import tqdm

    # Stages differ too much in length for an estimate of the time that is left.
    layout = "{percentage:3.0f}%|{bar:20}| {elapsed} {desc}"
    with tqdm(total=total, leave=False, bar_format=layout, dynamic_ncols=True) as bar:
        stage = ""

        def show(past: int, name: str) -> None:
            nonlocal stage
            bar.n, stage = past, printable(name)
            bar.set_description_str(stage)

        def within(items: Iterable[Any], label: str, count: int | None) -> Iterator[Any]:
            for done, item in enumerate(items, 1):
                yield item
                if count:
                    bar.set_description_str(f"{stage} ({label} {done}/{count})")

        install_display(within)
        try:
            yield show
        finally:
            install_display(_progress_bar)


def prepare_streams() -> None:
    """Piped output must be the same bytes as a file, whatever the locale."""
    for name, mode in (("stdin", "r"), ("stdout", "w"), ("stderr", "w")):
        if getattr(sys, name) is None:  # The shell has closed it.
            setattr(sys, name, Path(os.devnull).open(mode))  # noqa: SIM115
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace", newline="\n")


def wrote(what: str, path: Path) -> None:
    if path != STANDARD_STREAM:
        log.info("Wrote %s to %s.", what, path)


def show_figures(figures: Mapping[str, Any], as_json: bool, labels: Mapping[str, str] = {}) -> None:
    """Print a result as JSON, or as a line for each figure under its label."""
    if as_json:
        click.echo(json.dumps(figures, allow_nan=False))
        return
    names = [labels.get(key, key) for key in figures]
    for name, value in zip(names, figures.values(), strict=True):
        click.echo(f"{name:<{max(map(len, names))}}  {_plain(value)}")


def _plain(value: Any) -> str:
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_plain, value))}]"
    return (
        f"{value:.4f}" if isinstance(value, float) else "undefined" if value is None else str(value)
    )


def _progress_bar(items: Iterable[Any], label: str, total: int | None) -> Iterable[Any]:
    from tqdm import tqdm

    return tqdm(items, label, total, leave=False, delay=0.5, unit="")
