"""The entry point: finds the commands, and turns every failure into one message."""

import _thread
import errno
import gc
import os
import signal
import sys
import threading
from importlib import import_module
from typing import NoReturn

import click

from regind.support.errors import RegindError, UserCodeError
from regind.version import VERSION
from regind_cli import commands, console

# Corpora are millions of small objects without cycles, which the collector need not revisit.
COLLECTOR_THRESHOLDS = (200_000, 50, 100)

# In the order of use.
COMMAND_GROUPS = {
    "Corpora and whole studies": ("corpora", "run"),
    "A parser of your own": ("train", "parse", "evaluate"),
    "A grammar stage by stage, before parse": ("convert", "extract", "learn", "assemble"),
    "Looking closer": ("compare", "explain", "score", "export"),
    "Other models": ("refine", "lm", "relations", "induce"),
}

_INTERRUPTED, _PIPE_CLOSED, _TERMINATED = 130, 141, 143

_NO_MEMORY = "Memory ran out. Use fewer --jobs, less data or a lower --max-length."

_interrupted = threading.Event()


class _Commands(click.Group):
    """Each module in `commands` offers a `command` of its own name."""

    def list_commands(self, ctx: click.Context) -> list[str]:
        return [name for names in COMMAND_GROUPS.values() for name in names]

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in self.list_commands(ctx):
            return None
        command: click.Command = import_module(f"{commands.__name__}.{cmd_name}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = formatter.width - 6 - max(map(len, self.list_commands(ctx)))
        for heading, names in COMMAND_GROUPS.items():
            listed = filter(None, (self.get_command(ctx, name) for name in names))
            with formatter.section(heading):
                formatter.write_dl(
                    [(f"{each.name:<9}", each.get_short_help_str(width)) for each in listed]
                )

    def invoke(self, ctx: click.Context) -> None:
        with console.reporting():
            try:
                super().invoke(ctx)
                sys.stdout.flush()
            except RegindError as error:
                if isinstance(error, UserCodeError):
                    click.echo(error.traceback, err=True, nl=False)
                raise click.ClickException(str(error)) from error
            except MemoryError as error:
                raise click.ClickException(_NO_MEMORY) from error
            except BrokenPipeError:
                _drop_output()
                ctx.exit(_PIPE_CLOSED)
            except OSError as error:
                _drop_output()
                raise click.ClickException(_explained(error)) from error
            except (KeyboardInterrupt, Exception) as error:
                # Ctrl-C inside the compiler can come out as any kind of error.
                if not (_interrupted.is_set() or isinstance(error, KeyboardInterrupt)):
                    raise
                click.echo("Interrupted. Earlier results are unchanged.", err=True)
                ctx.exit(_INTERRUPTED)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(VERSION, prog_name="regind")
def regind() -> None:
    """Parsing studies on any treebank.

    \b
    A whole study:    regind run rule-bodies --set corpus.path=TREEBANK
    A parser:         regind train TREEBANK -o model
                      echo 'It works.' | regind parse model -

    Without paths, each stage reads what the one before it wrote, starting from a bundled
    synthetic treebank. A path of - means standard input or output.
    """


def main() -> None:
    # Idle threads of numpy's BLAS would spin for as long as a short command takes.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "16")
    gc.set_threshold(*COLLECTOR_THRESHOLDS)
    signal.signal(signal.SIGTERM, _terminate)
    signal.signal(signal.SIGINT, _interrupt)
    sys.unraisablehook = _unraisable
    console.prepare_streams()
    try:
        regind(prog_name="regind")
    finally:
        gc.freeze()  # Or Python would search all of numba for cycles as it exits.


def _explained(error: OSError) -> str:
    """Writing to a file has its own error, so a full disk with no name is standard output's."""
    cause = error.strerror or error
    if error.errno == errno.ENOMEM:
        return _NO_MEMORY
    if error.filename or error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        place = error.filename or "standard output"
        return f"{place}: {cause}. Check the free space and the permissions."
    return f"The system reports: {cause}. Check its limits on files and processes, or use -j 1."


def _interrupt(*_: object) -> NoReturn:
    _interrupted.set()
    raise KeyboardInterrupt


def _unraisable(failure: "sys.UnraisableHookArgs") -> None:
    """Ctrl-C is lost if it lands in a callback from C, so it is raised again.

    `os.kill` would not do: on Windows it ends the process with no clean-up.
    """
    if failure.exc_type is KeyboardInterrupt:
        again = threading.Timer(0.05, _thread.interrupt_main)
        again.daemon = True
        again.start()
    elif not _interrupted.is_set():
        sys.__unraisablehook__(failure)


def _terminate(*_: object) -> NoReturn:
    """Leave by an exception, so that half-written files are cleared away."""
    raise SystemExit(_TERMINATED)


def _drop_output() -> None:
    """Python flushes standard output as it exits, which would fail a second time."""
    if sys.stdout is sys.__stdout__:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
