"""An encoder's files: finding them by a name or a path, and knowing them again by their digest."""

import errno
import logging
import re
import sys
from collections.abc import Sequence
from contextlib import nullcontext
from fnmatch import fnmatchcase
from pathlib import Path
from typing import NamedTuple

from huggingface_hub import errors, snapshot_download
from huggingface_hub.utils.tqdm import disable_progress_bars

from regind.support.errors import RegindError, quoted
from regind.support.files import digest, digest_text

log = logging.getLogger(__name__)

CONFIG = "config.json"

# Weights come as safetensors alone, since other formats are pickles, and no code comes at all.
_WEIGHTS = ("model.safetensors", "model-*.safetensors", "model.safetensors.index.json")
_TOKENIZER = ("tokenizer*.json", "special_tokens_map.json", "added_tokens.json", "vocab.*")
_FILES = (CONFIG, *_WEIGHTS, *_TOKENIZER, "merges.txt", "*.model")
_HUB_NAME = re.compile(r"\w[\w.-]*(/\w[\w.-]*)?")
_MOVED = "If it is in another folder, name that with --encoder."


class EncoderSource(NamedTuple):
    """What a model's file says of its encoder."""

    name: str  # On the Hugging Face hub, or a folder's whole path.
    revision: str | None  # The hub's commit. A folder has none.
    digest: str  # Of the files that decide its vectors.


def config_folder(given: str) -> Path:
    """A folder with the config of the encoder that a user names, so as to check it early."""
    if (local := Path(given).expanduser()).is_dir():
        if not (local / CONFIG).is_file():
            remedy = "Name a folder that `save_pretrained` wrote."
            raise RegindError(f"this is no encoder: it has no {CONFIG}", remedy, local)
        return local.resolve()
    if not _HUB_NAME.fullmatch(given) or local.exists():
        remedy = "Give a folder, or a Hugging Face name such as FacebookAI/roberta-base."
        raise RegindError(f"there is no encoder {quoted(given, 200)}", remedy)
    return _from_hub(given, None, [CONFIG])


def new_source(given: str, with_config: Path) -> tuple[EncoderSource, Path]:
    """The record of an encoder to train with, and the folder that has all of its files."""
    if Path(given).expanduser().is_dir():
        name, revision, folder = str(with_config), None, with_config
    else:
        log.info("Fetching %s from Hugging Face, unless it is in their cache.", given)
        name, revision = given, with_config.name
        folder = _from_hub(name, revision, _FILES)
    if not files_in(folder, _WEIGHTS):
        remedy = (
            "regind loads no other kind. Save it again with `save_pretrained`, or take another."
        )
        raise RegindError("the encoder has no weights in safetensors", remedy, given)
    return EncoderSource(name, revision, _digest_of(folder)), folder


def folder_of(source: EncoderSource, moved_to: Path | None) -> Path:
    """The folder of a stored model's encoder, once it is seen to be unchanged."""
    if moved_to is None and source.revision:
        if (cached := _cached(source)) is not None:
            return cached
        log.info("Fetching the model's encoder, %s, from Hugging Face.", source.name)
        folder = _from_hub(source.name, source.revision, _FILES)
    else:
        folder = (moved_to or Path(source.name)).expanduser()
        if not folder.is_dir():
            raise RegindError("the model's encoder is not in this folder", _MOVED, folder)
    if _digest_of(folder) != source.digest:
        cause = f"this is not the encoder that the model was trained with, {source.name}, as it was"
        raise RegindError(cause, f"Restore its files, or train again. {_MOVED}", folder)
    return folder


def _cached(source: EncoderSource) -> Path | None:
    """Looking here first keeps a model's use off the network."""
    try:
        folder = _snapshot(source.name, source.revision, _FILES, offline=True)
    except OSError:
        return None
    return folder if _digest_of(folder) == source.digest else None


def _snapshot(name: str, revision: str | None, files: Sequence[str], offline: bool) -> Path:
    # The patterns would also match in subfolders, which hold other formats.
    found = snapshot_download(
        name,
        revision=revision,
        allow_patterns=list(files),
        ignore_patterns="*/*",
        local_files_only=offline,
    )
    return Path(str(found))


def _from_hub(name: str, revision: str | None, files: Sequence[str]) -> Path:
    try:
        # A terminal gets the hub's own bar for the weights, which may take minutes.
        with nullcontext() if sys.stderr.isatty() and files == _FILES else disable_progress_bars():
            return _snapshot(name, revision, files, offline=False)
    except Exception as error:  # Its HTTP client's errors have no common base with its own.
        raise _explained(name, error) from error


def _explained(name: str, error: Exception) -> RegindError:
    if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EACCES, errno.EROFS):
        remedy = "Free some space, or let HF_HOME name another folder for the cache."
        return RegindError(f"the encoder {name} cannot be saved ({error})", remedy)
    responses = (getattr(each, "response", None) for each in (error, error.__cause__))
    is_refused = any(getattr(each, "status_code", None) in (401, 403, 404) for each in responses)
    if is_refused or isinstance(error, errors.RepositoryNotFoundError | errors.HFValidationError):
        remedy = "Check the name. A private or gated model needs `hf auth login`."
        return RegindError(
            f"there is no folder {name}, and Hugging Face offers no such model", remedy
        )
    remedy = "Check the network and HF_HUB_OFFLINE, or give --encoder a folder that holds it."
    return RegindError(f"the encoder {name} is not in the cache, and cannot be fetched", remedy)


def files_in(folder: Path, patterns: Sequence[str] = _FILES) -> list[Path]:
    """By default, all that the digest covers. No other file of the folder is ever read."""
    files = sorted(filter(Path.is_file, folder.iterdir()))
    return [path for path in files if any(fnmatchcase(path.name, each) for each in patterns)]


def _digest_of(folder: Path) -> str:
    return digest_text(*(f"{path.name} {digest(path)}" for path in files_in(folder)))
