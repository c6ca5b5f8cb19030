"""NLTK's sample of the Penn Treebank, wherever NLTK keeps it."""

import logging
import re
from contextlib import suppress
from pathlib import Path

from regind.support.compressed import members
from regind.support.download import (
    TransientError,
    cache_folder,
    download,
    mirrored,
    staging,
    with_retries,
)
from regind.support.errors import RegindError

log = logging.getLogger(__name__)

_SAMPLE_TERMS = (
    "NLTK's sample of the Penn Treebank is copyright the Linguistic Data Consortium and the "
    "University of Pennsylvania. Licence: non-commercial use only."
)
_LOCAL_COPY = (
    "If the machine is offline, point at a local copy with --set corpus.path=FOLDER "
    "(for make, TREEBANK=FOLDER), or set NLTK_DATA to the folder that holds corpora/treebank."
)
_ADDRESS = "https://raw.githubusercontent.com/nltk/nltk_data/gh-pages/packages/corpora/treebank.zip"
_MIRRORED = "nltk_data"  # A folder of our own cache.
_TRANSIENT = re.compile(r"HTTP Error (429|5\d\d)|reset by peer|closed connection|Incomplete")


def installed_sample() -> Path | None:
    import nltk

    for root in (*nltk.data.path, cache_folder() / _MIRRORED):
        folder = Path(root, "corpora", "treebank", "combined")
        if any(folder.glob("wsj_*.mrg")):
            return folder
        if members(zipped := Path(root, "corpora", "treebank.zip", "treebank", "combined")):
            return zipped
    return None


def download_sample() -> Path:
    if mirrored(_ADDRESS) != _ADDRESS:
        return _from_mirror()
    log.warning("Downloading ptb-sample through NLTK. %s", _SAMPLE_TERMS)
    with_retries(_try_download)
    if folder := installed_sample():
        return folder
    raise RegindError(_failure("it gave no reason"), _LOCAL_COPY)


def _from_mirror() -> Path:
    """NLTK's index names the original host, so its downloader cannot use a mirror."""
    archive = cache_folder() / _MIRRORED / "corpora" / "treebank.zip"
    with staging("ptb-sample") as staged:
        if not installed_sample():  # Another process may have been quicker.
            log.warning("Downloading ptb-sample to %s. %s", archive, _SAMPLE_TERMS)
            answering = download(_ADDRESS, None, fetched := staged / archive.name)
            with suppress(RegindError):
                if members(fetched / "treebank" / "combined"):
                    archive.parent.mkdir(parents=True, exist_ok=True)
                    fetched.replace(archive)
            if not archive.exists():
                raise RegindError("the download is not NLTK's treebank.zip", _LOCAL_COPY, answering)
    return installed_sample() or archive


def _try_download() -> None:
    """NLTK turns most errors into text, and keeps no header."""
    from http.client import HTTPException

    import nltk

    try:
        nltk.download("treebank", quiet=True, raise_on_error=True)
    except (OSError, ValueError, SyntaxError, LookupError, HTTPException) as error:
        reason = " ".join(str(error).split())
        if isinstance(error, SyntaxError | LookupError):
            reason = f"its index is broken: {reason}"
        if isinstance(error, HTTPException) or _TRANSIENT.search(reason):
            raise TransientError(_failure(reason), f"Try again later. {_LOCAL_COPY}") from error
        raise RegindError(_failure(reason), _LOCAL_COPY) from error


def _failure(reason: str) -> str:
    return f"ptb-sample is not installed, and NLTK could not download it ({reason})"
