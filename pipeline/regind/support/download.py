"""Downloads into the user's cache: each file whole and checked, or not at all."""

import logging
import os
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from email.utils import parsedate_to_datetime
from functools import partial
from pathlib import Path

from regind.support.errors import RegindError
from regind.support.files import digest
from regind.support.progress import progress

log = logging.getLogger(__name__)

BACK_OFF = (1.0, 2.0, 4.0)  # Seconds before each further try.

_LONGEST_WAIT = 120  # If a server asks for more, the user had better know.
_BLOCK_SIZE = 1 << 16
_PATIENCE = 30  # Seconds without an answer.
_BY_HAND = "Or put a copy in the folder that REGIND_CORPORA names."


class TransientError(RegindError):
    """A failure that may pass: a dropped connection, or a server that is busy or down."""

    wait = 0.0  # The seconds that the server asked for.


def cache_folder() -> Path:
    """Where downloaded corpora are kept."""
    if chosen := os.environ.get("REGIND_CACHE"):
        return Path(chosen).expanduser()
    from platformdirs import user_cache_path

    return user_cache_path("regind")


@contextmanager
def staging(name: str) -> Iterator[Path]:
    """A folder to download into. Other processes that want the same corpus wait their turn."""
    from filelock import FileLock

    folder = cache_folder() / ".downloading" / name
    with _explaining_disk():
        folder.parent.mkdir(parents=True, exist_ok=True)
        # Whoever may write in the folder may take the lock, so that a group can share the cache.
        mode = folder.parent.stat().st_mode & 0o666
        with FileLock(folder.with_name(f"{name}.lock"), mode=mode):
            shutil.rmtree(folder, ignore_errors=True)  # A killed process may have left it.
            folder.mkdir()
            try:
                yield folder
            finally:
                shutil.rmtree(folder, ignore_errors=True)


def download(url: str, sha256: str | None, target: Path) -> None:
    """Fetch a file into a staging folder, and check it if its digest is known."""
    if mirror := os.environ.get("REGIND_MIRROR"):
        url = f"{mirror.rstrip('/')}/{url.partition('://')[2]}"
    with_retries(partial(_transfer, url, target))
    if sha256 and digest(target) != sha256:
        cause = "the download does not have the expected SHA-256, so it was thrown away"
        raise RegindError(cause, f"Try again; a proxy may have changed it. {_BY_HAND}", url)


def with_retries(attempt: Callable[[], None]) -> None:
    """Try again after a `TransientError`, a few times and with growing waits."""
    for usual_wait in BACK_OFF:
        try:
            return attempt()
        except TransientError as error:
            if (wait := max(usual_wait, error.wait)) > _LONGEST_WAIT:
                raise
            log.info("Trying again in %.0f s, since %s.", wait, error.cause)
            time.sleep(wait)
    return attempt()


def _transfer(url: str, target: Path) -> None:
    import requests

    try:
        with requests.get(url, stream=True, timeout=_PATIENCE) as response:
            if not response.ok:
                retry_after = response.headers.get("Retry-After", "")
                raise _refusal(url, response.status_code, response.reason, retry_after)
            size = response.headers.get("Content-Length", "")
            blocks = -(-int(size) // _BLOCK_SIZE) if size.isdigit() else None
            with target.open("wb") as stream:
                stream.writelines(progress(response.iter_content(_BLOCK_SIZE), target.name, blocks))
            if size.isdigit() and response.raw.tell() < int(size):  # urllib3 1 lets that pass.
                raise requests.ConnectionError
    except requests.RequestException as error:
        # urllib3 gives a `reason` if there never was a connection. A ValueError is a bad address.
        if isinstance(error, ValueError) or any(hasattr(each, "reason") for each in error.args):
            cause = f"the server cannot be reached ({type(error).__name__})"
            remedy = f"The machine may be offline: check the network and any proxy. {_BY_HAND}"
            raise RegindError(cause, remedy, url) from error
        raise TransientError("the transfer was cut short", f"Try again. {_BY_HAND}", url) from error


def _refusal(url: str, status: int, reason: str, retry_after: str) -> RegindError:
    cause = f"the server answers {status} {reason}"
    if status in (404, 410):
        return RegindError(cause, f"Check the corpus's name and version. {_BY_HAND}", url)
    if status not in (408, 429) and status < 500:
        return RegindError(cause, f"Check any proxy, and REGIND_MIRROR. {_BY_HAND}", url)
    wait = _seconds(retry_after)
    when = f"in {wait:,.0f} seconds" if wait > 0 else "later"
    error = TransientError(cause, f"It is busy or down, so try again {when}. {_BY_HAND}", url)
    error.wait = wait
    return error


def _seconds(retry_after: str) -> float:
    """The header is a number of seconds or a date."""
    if retry_after.strip().isdecimal():
        return float(retry_after)
    with suppress(ValueError, OverflowError):
        return parsedate_to_datetime(retry_after).timestamp() - time.time()
    return 0.0


@contextmanager
def _explaining_disk() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise RegindError(
            f"the download cannot be written ({error.strerror or error})",
            "Free some space, or set REGIND_CACHE to another folder.",
            cache_folder(),
        ) from error
