"""One folder a study. Its `study.py` wires the other packages together, and offers a `STUDY`."""

from collections.abc import Sequence
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Any

from regind.experiment.layers import Layer, bundled_configs, file_layer, setting_layer
from regind.experiment.settings import Config
from regind.support.errors import RegindError, quoted, suggest

PUBLIC = "public"
if TYPE_CHECKING:
    from regind.experiment.runner import Study

MAIN_STUDY = "rule-bodies"
_WITHOUT_PAPER = ("parser",)


def paper_studies() -> list[str]:
    """The studies that rebuild a paper, the main one first. `regind run all` runs these."""
    names = (name for name in bundled_configs() if name not in _WITHOUT_PAPER)
    return sorted(names, key=lambda name: name != MAIN_STUDY)


def load_study(name_or_file: str, layers: Sequence[Layer]) -> "tuple[Study[Any], Config]":
    """A study by its name, or by a config file that names it, with its resolved settings."""
    known, name, path = bundled_configs(), name_or_file, Path(name_or_file)
    if name not in known:
        if not path.is_file() and not path.suffix and name != "-":
            raise RegindError(
                f"there is no study or config file {quoted(name)}", suggest(name, known)
            )
        layers = [file_layer(path), *layers]
        name = str(layers[0].values.get("study", MAIN_STUDY))
        if name not in known:
            origin = layers[0].origins["study",]
            raise origin.error(f"there is no study {quoted(name)}", suggest(name, known))
    study: Study[Any] = import_module(f"{__name__}.{name.replace('-', '_')}.study").STUDY
    config = study.schema.load(name, layers)
    if config.corpus.path == PUBLIC and not Path(PUBLIC).exists():
        chosen = {
            key: value
            for key, value in study.public.items()
            if key == "corpus.path" or not config.chosen(key)
        }
        config = study.schema.load(
            name, [*layers, *(setting_layer(*each, PUBLIC) for each in chosen.items())]
        )
    return study, config
