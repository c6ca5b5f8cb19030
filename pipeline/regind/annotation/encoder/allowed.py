"""What transformers may see of an encoder's folder.

Some settings make it fetch and run code, or unpickle a file, and new ones come with its releases.
So it never gets the folder itself. It gets a view: the files that our digest covers, and of their
settings only numbers, truth values, and the texts that are listed here.
"""

import json
import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from regind.annotation.encoder.source import CONFIG, files_in
from regind.support.errors import RegindError, quoted
from regind.support.stored import Json

# Text encoders that are written in torch alone. MRA and YOSO, for example, fetch GPU kernels.
MODEL_TYPES = frozenset(
    """albert bert big_bird camembert convbert data2vec-text deberta deberta-v2 distilbert electra
    ernie eurobert flaubert fnet gte ibert jina_embeddings_v3 layoutlm longformer luke
    megatron-bert mobilebert modernbert mpnet nomic_bert nystromformer rembert roberta
    roberta-prelayernorm roformer squeezebert ultrabert xlm xlm-roberta xlm-roberta-xl
    xmod""".split()  # noqa: SIM905
)

_TOKENIZER_CONFIG, _SPECIAL_TOKENS = "tokenizer_config.json", "special_tokens_map.json"
_SUFFIXES = (".safetensors", ".json", ".txt", ".model")  # The last is SentencePiece's.
_INDEX = "model.safetensors.index.json"
# Each of these chooses among an architecture's own options. None names a file or a repository.
_MODEL_TEXTS = frozenset(
    """model_type activation activation_function attention_type conv_act default_language
    force_dequant hidden_act hidden_activation languages layer_types norm_rel_ebd normalization_type
    pooler_hidden_act pos_att_type position_embedding_type rope_parameters rope_scaling""".split()  # noqa: SIM905
)
_TOKENIZER_TEXTS = frozenset(
    """tokenizer_class backend added_tokens_decoder additional_special_tokens extra_special_tokens
    bos_token cls_token eos_token mask_token pad_token sep_token unk_token never_split""".split()  # noqa: SIM905
)
# To leave out one of these would give other weights than the folder's maker meant, or hide a trap.
_ONLY_VALUES: dict[str, tuple[str, ...]] = {
    "attn_implementation": ("eager", "sdpa"),
    "_attn_implementation": ("eager", "sdpa"),
    "transformers_weights": ("model.safetensors", _INDEX),
    "quantization_config": (),
}
_PLAIN_ENCODER = "Give a masked language model, such as FacebookAI/roberta-base."


@contextmanager
def allowed_view(folder: Path, name: str) -> Iterator[Path]:
    """A temporary folder with what is allowed of this one. `name` is for messages."""
    files = [file for file in files_in(folder) if file.suffix in _SUFFIXES]
    with TemporaryDirectory(ignore_cleanup_errors=True) as made:
        for file in files:
            shown = Path(made, file.name)
            if file.name == CONFIG:
                shown.write_text(json.dumps(model_settings(folder, name)))
            elif file.name in (_TOKENIZER_CONFIG, _SPECIAL_TOKENS):
                shown.write_text(json.dumps(_only(_read(file), _TOKENIZER_TEXTS)))
            elif file.name == _INDEX:
                shown.write_text(json.dumps(_checked_index(file, files)))
            else:
                _link(shown, file.resolve())
        yield Path(made)


def model_settings(folder: Path, name: str) -> Json:
    """The allowed settings of a folder's config. It is an error if that is not an encoder's."""
    settings = _read(folder / CONFIG)
    kind = str(settings.get("model_type"))
    if kind not in MODEL_TYPES and "auto_map" in settings:
        cause = "this model brings code of its own, and regind runs no model's own code"
        raise RegindError(cause, _PLAIN_ENCODER, name)
    if kind not in MODEL_TYPES or settings.get("is_decoder") or settings.get("is_encoder_decoder"):
        cause = f"this is a {quoted(kind)[1:-1]} model, not an encoder of a kind that regind allows"
        raise RegindError(cause, _PLAIN_ENCODER, name)
    for key, values in _ONLY_VALUES.items():
        if settings.get(key) not in (None, *values):
            raise RegindError(
                f"its {key} is {quoted(str(settings[key]), 80)}, which could run code or load a "
                "pickle, and so is not allowed",
                f"Take that key out of {CONFIG}, and keep plain weights in model.safetensors.",
                name,
            )
    return _only(settings, _MODEL_TEXTS) | {"return_dict": True}


def _only(settings: Json, texts: frozenset[str]) -> Json:
    return {key: value for key, value in settings.items() if key in texts or _has_no_text(value)}


def _has_no_text(value: Any) -> bool:
    if isinstance(value, list):
        return all(map(_has_no_text, value))
    return not isinstance(value, str | dict)


def _checked_index(index: Path, files: list[Path]) -> Json:
    shards = _read(index).get("weight_map")
    allowed = [file.name for file in files if file.suffix == ".safetensors"]
    for shard in shards.values() if isinstance(shards, dict) else [None]:
        if shard not in allowed:
            raise RegindError(
                f"it names {quoted(str(shard))}, and no model-*.safetensors in its own folder",
                "regind loads no other weights. Save the encoder again with `save_pretrained`.",
                index,
            )
    return {"metadata": {}, "weight_map": shards}


def _read(file: Path) -> Json:
    try:
        settings = json.loads(file.read_bytes())
    except (OSError, ValueError, RecursionError):
        settings = None
    if not isinstance(settings, dict):
        raise RegindError("it cannot be read as JSON settings", "Save the encoder again.", file)
    return settings


def _link(shown: Path, file: Path) -> None:
    try:
        shown.symlink_to(file)
    except OSError:  # Windows lets few users make links.
        shutil.copyfile(file, shown)
