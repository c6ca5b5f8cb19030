"""Options that several commands share. Most flags are just short ways to set a config key."""

import re
from collections.abc import Callable, Mapping
from functools import partial, wraps
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar, get_args

import click

from regind.support.errors import RegindError
from regind.support.files import check_writable
from regind.treebank.options import Format, Part, Reading, Selection, TagChoice
from regind_cli.help_pages import Flag

if TYPE_CHECKING:
    from regind.evaluation.punctuation import Punctuation
    from regind.experiment.configs.chain import ChainConfig
    from regind.experiment.configs.treebank import TreebankConfig
    from regind.experiment.layers import Layer

Command = TypeVar("Command", bound=Callable[..., Any])
Decorator = Callable[[Command], Command]


class _Path(click.Path):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if value == "":
            self.fail("the path is empty.", param, ctx)
        if param and param.metavar == "FILE" and str(value).endswith("/"):
            self.fail(f"{value} is a folder, and a file is wanted.", param, ctx)
        return super().convert(value, param, ctx)


PATH = _Path(path_type=Path, allow_dash=True, readable=False)

HEAD_FLAGS = ("--head-rules", "--marked-heads", "--relations")
DECODING_FLAGS = ("--format", "--encoding", "--tags", "--skip-bad", "--empty-lines")
SELECTION_FLAGS = ("--sections", "--files", "--drop-tag", "--max-length")

_OUTPUTS = {"output": "-o"} | {
    name: f"--{name}" for name in ("probabilities", "surprisal", "sweep", "symbols", "describe")
}

# Later sources beat earlier ones.
_CONFIG, _SET, _FLAGS = "regind.config", "regind.set", "regind.flags"
_PARAMS = "regind.params"


def setting(flag: str, *keys: str, **attributes: Any) -> Decorator[Any]:
    """A flag that sets config keys. The config's schema checks its value."""

    def remember(ctx: click.Context, parameter: click.Parameter, value: Any) -> None:
        if ctx.get_parameter_source(parameter.name or "") == click.core.ParameterSource.COMMANDLINE:
            given = list(value) if isinstance(value, tuple) else value
            ctx.meta.setdefault(_FLAGS, []).extend((key, given, flag) for key in keys)

    return click.option(
        flag, cls=Flag, key=keys[0], expose_value=False, callback=remember, **attributes
    )


def choice(*names: str) -> click.Choice[str]:
    return click.Choice(names, case_sensitive=False)


def together(*decorators: Decorator[Any]) -> Decorator[Any]:
    def decorate(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return decorate


def output(description: str, metavar: str = "FILE", **attributes: Any) -> Decorator[Any]:
    option = click.option(
        "-o", "--output", type=PATH, metavar=metavar, help=description, **attributes
    )
    is_folder = {"DIR": True, "PATH": None}.get(metavar, False)
    return together(option, partial(_checking_output, is_folder))


def dev(purpose: str) -> Decorator[Any]:
    """The held-out treebank of a command that trains a parser."""
    described = f"{purpose}; may be repeated."
    return click.option("--dev", type=PATH, metavar="TREEBANK", multiple=True, help=described)


def _checking_output(is_folder: bool | None, command: Callable[..., None]) -> Callable[..., None]:
    """Refuse an output that cannot be written, or that the command is also given to read."""

    @wraps(command)
    def checked(**arguments: Any) -> None:
        refuse_overwriting_inputs(arguments)
        target = arguments.get("output")
        if target == Path("-"):
            refuse_unused("while -o is standard output", "--json")
        if is_folder is not None and not arguments.get("dry_run"):  # Or the input decides which.
            check_writable(target, is_folder)
        command(**arguments)

    return checked


def refuse_overwriting_inputs(arguments: Mapping[str, Any]) -> None:
    """Refuse an output that the command is also given to read, or to write something else to."""
    for name in _OUTPUTS.keys() & arguments.keys():
        if (target := arguments[name]) is None or target == Path("-"):
            continue
        given = [value for other, value in arguments.items() if other != name]
        for path in chain(given, *(value for value in given if isinstance(value, tuple))):
            if (
                isinstance(path, Path)
                and target.is_file()
                and path.exists()
                and _is_read_with(target, path)
            ):
                raise RegindError(
                    "it is also an input", f"Give {_OUTPUTS[name]} another place.", target
                )


def refuse_unused(reason: str, *flags: str) -> None:
    """Refuse any of these flags that is given. `reason` ends the sentence "It has no effect"."""
    context = click.get_current_context()
    for parameter in context.command.params:
        source = context.get_parameter_source(parameter.name or "")
        if source == click.core.ParameterSource.COMMANDLINE and parameter.opts[-1] in flags:
            raise click.UsageError(f"{parameter.opts[-1]} has no effect {reason}. Leave it out.")


def _is_read_with(file: Path, source: Path) -> bool:
    in_treebank = source.is_dir() and not (source / "index.json").exists()
    return file.samefile(source) or (in_treebank and source.resolve() in file.resolve().parents)


def _kept(name: str, *flags: str, **attributes: Any) -> Decorator[Any]:
    def keep(ctx: click.Context, _: click.Parameter, value: Any) -> None:
        ctx.meta[name] = value

    return click.option(
        *flags, cls=Flag, heading="Settings", expose_value=False, callback=keep, **attributes
    )


assignments = _kept(_SET, "--set", metavar="KEY=VALUE", multiple=True, help="Set a config key.")
configuration = together(
    _kept(_CONFIG, "--config", type=PATH, metavar="FILE", help="Take settings from a YAML file."),
    assignments,
)
_reading = partial(setting, heading="Reading and selecting the input")

surprisal = click.option(
    "--surprisal",
    type=PATH,
    metavar="FILE",
    help="Write a table of each symbol's surprisal in bits: .csv, .md, .tex or with tabs.",
)

by = click.option(
    "--by",
    type=choice("tag", "relation", "length", "distance"),
    help="Add the scores for each gold tag or relation, sentence length, or distance to the head.",
)

decoding = together(
    _reading(
        "--format",
        "corpus.format",
        type=choice(*get_args(Format)),
        metavar="NAME",
        help=f"The input's format: {', '.join(get_args(Format))}.",
    ),
    _reading(
        "--encoding", "corpus.encoding", metavar="NAME", help="For text not in UTF-8 or UTF-16."
    ),
    _reading(
        "--tags",
        "corpus.tags",
        type=choice(*get_args(TagChoice)),
        help="Which CoNLL column holds the tags.",
    ),
    _reading(
        "--skip-bad", "corpus.skip_bad", is_flag=True, help="List broken sentences and go on."
    ),
)
empty_lines = _reading(
    "--empty-lines", "corpus.empty_lines", is_flag=True, help="An empty line is the empty string."
)
reading = together(
    _reading(
        "--head-rules",
        "corpus.head_rules",
        metavar="collins|yamada|FILE",
        help="How trees get their heads.  [default: collins; for scores, as the parses did]",
    ),
    _reading(
        "--marked-heads",
        "corpus.marked_heads",
        is_flag=True,
        help="Let a head that the tree marks with -HD or -H beat the rules.",
    ),
    _reading(
        "--relations",
        "corpus.relations",
        metavar="none|functions|ud|FILE",
        help="How trees get their relations: by function tags, or with the heads of Universal "
        "Dependencies.  [default: none]",
    ),
    decoding,
)
selection = together(
    _reading(
        "--sections", "select.sections", metavar="RANGES", help="WSJ sections, such as 02-22."
    ),
    _reading("--files", "select.files", metavar="RANGES", help="File numbers, such as 1-139."),
    _reading(
        "--drop-tag",
        "select.drop_tags",
        metavar="TAG",
        multiple=True,
        help="Leave out sentences with this tag; may be repeated.",
    ),
    _reading(
        "--max-length",
        "select.max_length",
        "select.test_max_length",
        metavar="N",
        help="Leave out longer sentences; punctuation counts.",
    ),
)
across_conventions = click.option(
    "--across-conventions",
    is_flag=True,
    help="Go on although the gold heads follow another convention.",
)
scoring = together(
    across_conventions,
    click.option("--strict", is_flag=True, help="Score a fallback parse 0, as the paper does."),
    setting(
        "--punctuation",
        "evaluate.punctuation",
        type=choice("auto", "ptb", "upos", "unicode", "none"),
        help="Which words the UAS and the brackets skip.",
    ),
)
bracket_scoring = together(
    click.option(
        "--convention",
        type=choice("2004", "2002", "2019", "evalb"),
        help="evalb scores labelled brackets. Of the unlabelled ones, 2004 counts the "
        "whole-sentence span and sums over the corpus, 2002 drops it and averages precision "
        "and recall over sentences, and 2019 averages their F1.  [default: 2004]",
    ),
    click.option(
        "--max-words",
        type=click.IntRange(1),
        metavar="N",
        help="Maximum sentence length for bracket scores. Only evalb counts punctuation.",
    ),
)
PRECISION: dict[str, Any] = {
    "type": choice("auto", "float32", "bfloat16"),
    "help": "The encoder's numbers; auto is bfloat16 where the processor makes that faster.",
}
seed = setting("--seed", "seed", metavar="N", help="The seed of all that is random.")
jobs = click.option(
    "-j", "--jobs", type=click.IntRange(1, 1024), metavar="N", help="Cores to use.  [default: all]"
)
scheduler = click.option("--scheduler", metavar="ADDRESS", help="Work on this dask cluster.")
as_json = click.option("--json", "as_json", is_flag=True, help="Print the figures as JSON.")


def layers() -> "list[Layer]":
    """What the user gave the current command: --config, then --set, then flags."""
    from regind.experiment.layers import assignment_layer, file_layer, setting_layer

    meta = click.get_current_context().meta
    return [
        *([file_layer(meta[_CONFIG])] if meta.get(_CONFIG) else []),
        *map(assignment_layer, meta.get(_SET, ())),
        *(setting_layer(*flag) for flag in meta.get(_FLAGS, ())),
        *map(_param_layer, meta.get(_PARAMS, ())),
    ]


def _param_layer(assignment: str) -> "Layer":
    from regind.experiment.layers import assignment_layer

    if not re.match(r"\s*\w+\s*=", assignment):
        raise click.UsageError("--param takes NAME=VALUE, as in --param discount=0.5.")
    return assignment_layer(f"learn.params.{assignment.strip()}", f"--param {assignment}")


def stage_config() -> "ChainConfig":
    """The settings of the single stages, which are those of the rule-bodies study."""
    from regind.experiment.configs.chain import ChainConfig

    return ChainConfig.load("rule-bodies", layers())


def treebank_config() -> "TreebankConfig":
    """The part of those that reading and scoring need."""
    from regind.experiment.configs.treebank import TreebankConfig

    return TreebankConfig.load("rule-bodies", layers())


class NamedInput(NamedTuple):
    """The settings for files that a command names. The defaults are the bundled config's."""

    reading: Reading = Reading()
    selection: Selection = Selection()
    punctuation: "Punctuation" = "auto"
    seed: int = 0


def has_settings() -> bool:
    return any(map(click.get_current_context().meta.get, (_CONFIG, _SET, _FLAGS)))


def named_input(part: Part) -> NamedInput:
    """With no setting there is nothing to check, which would take longer than a small file does."""
    if not has_settings():
        return NamedInput()
    config = treebank_config()
    selection, punctuation = config.named_selection(part), config.evaluate.punctuation
    return NamedInput(config.corpus.reading(), selection, punctuation, config.seed)


annotate = together(
    setting(
        "--annotate",
        "extract.annotate",
        metavar="NAME|FILE",
        help="What to add to phrases' labels: none, parent, grandparent, penn, or a file of rules.",
    ),
    setting(
        "--function-tags", "extract.function_tags", is_flag=True, help="Keep -SBJ and the like."
    ),
)
params = _kept(
    _PARAMS,
    "--param",
    metavar="NAME=VALUE",
    multiple=True,
    help="A parameter of your own learner. It may be repeated.",
)
code = click.option(
    "--code",
    type=PATH,
    metavar="FILE",
    help="A Python file to run, in which your own learners are found.",
)
