"""Downloads into the user's cache: each file whole and checked, or not at all."""

import logging
import os
import re
import shutil
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from datetime import UTC
from email.utils import parsedate_to_datetime
from functools import partial
from pathlib import Path
from typing import TypeVar

from regind.support.errors import RegindError
from regind.support.files import digest
from regind.support.progress import progress

log = logging.getLogger(__name__)

Result = TypeVar("Result")

BACK_OFF = (1.0, 2.0, 4.0)  # Seconds before each further try.

_LONGEST_WAIT = 120  # If a server asks for more, the user had better know.
_BLOCK_SIZE = 1 << 16
_PATIENCE = 30  # Seconds without an answer.
_MOST_REDIRECTS = 8
_WEB_PAGE = re.compile(
    rb"(\xef\xbb\xbf)?\s*(<\?xml[^>]*>\s*)*"
    rb"(<!--.*?-->\s*(<\?xml[^>]*>\s*)*)?"  # One match spans any number of comments.
    rb"<(!doctype html|html|head|body|form|meta|script)",
    re.IGNORECASE | re.DOTALL,
)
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


def mirrored(url: str) -> str:
    """The address to ask, which is on REGIND_MIRROR if that is set."""
    mirror = os.environ.get("REGIND_MIRROR")
    return f"{mirror.rstrip('/')}/{url.partition('://')[2]}" if mirror else url


def download(url: str, sha256: str | None, target: Path) -> str:
    """Fetch a file into a staging folder, and check it. Returns the address that gave it."""
    answering = with_retries(partial(_transfer, mirrored(url), target))
    if sha256 and digest(target) == sha256:
        return answering
    with target.open("rb") as stream:
        if _WEB_PAGE.match(stream.read(_BLOCK_SIZE)):
            cause = "the server sent a web page, such as a login page, in place of the file"
            remedy = f"Sign in to the network or proxy, and check REGIND_MIRROR. {_BY_HAND}"
            raise RegindError(cause, remedy, answering)
    if sha256:
        cause = "the download does not have the expected SHA-256, so it was thrown away"
        raise RegindError(cause, f"Try again; a proxy may have changed it. {_BY_HAND}", answering)
    return answering


def with_retries(attempt: Callable[[], Result]) -> Result:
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


def _transfer(url: str, target: Path) -> str:
    """Returns the address after any redirects, which is also the one that errors name."""
    import requests

    session = requests.Session()
    session.max_redirects = _MOST_REDIRECTS
    try:
        with session, session.get(url, stream=True, timeout=_PATIENCE) as response:
            url = response.url
            if not response.ok:
                retry_after = response.headers.get("Retry-After", "")
                raise _refusal(url, response.status_code, response.reason, retry_after)
            size = response.headers.get("Content-Length", "")
            blocks = -(-int(size) // _BLOCK_SIZE) if size.isdigit() else None
            with target.open("wb") as stream:
                stream.writelines(progress(response.iter_content(_BLOCK_SIZE), target.name, blocks))
            if size.isdigit() and response.raw.tell() < int(size):  # urllib3 1 lets that pass.
                raise requests.ConnectionError
            return url
    except requests.TooManyRedirects as error:
        cause = f"the server redirects more than {_MOST_REDIRECTS} times, as if in a loop"
        remedy = f"Sign in to any proxy, and check REGIND_MIRROR. {_BY_HAND}"
        raise RegindError(cause, remedy, url) from error
    except requests.RequestException as error:
        url = getattr(error.request, "url", None) or url
        # urllib3 gives a `reason` if there never was a connection. A ValueError is a bad address.
        if isinstance(error, ValueError) or any(hasattr(each, "reason") for each in error.args):
            asked = "proxy" if isinstance(error, requests.exceptions.ProxyError) else "server"
            cause = f"the {asked} cannot be reached ({type(error).__name__})"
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
    """The header is a number of seconds or a date, which is in UTC even if it names no zone."""
    if retry_after.strip().isdecimal():
        return float(retry_after)
    with suppress(ValueError, OverflowError):
        date = parsedate_to_datetime(retry_after)
        return date.replace(tzinfo=date.tzinfo or UTC).timestamp() - time.time()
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
