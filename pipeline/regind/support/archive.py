"""A stored document with large arrays: one .npz file that also holds the JSON."""

import tokenize
import zipfile
import zlib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from regind.support.errors import RegindError
from regind.support.files import replacing_bytes
from regind.support.stored import Json, StoredFormat, parse_document, read_document
from regind.support.text import STANDARD_STREAM

ARRAYS = "arrays"  # The key under which a document that was read has its arrays.

_DOCUMENT = "document.json"
_MAGIC = b"PK\x03\x04"
_DAMAGE = (
    zipfile.BadZipFile,
    zlib.error,
    tokenize.TokenError,
    EOFError,
    MemoryError,
    OSError,
    RuntimeError,
    SyntaxError,
    ValueError,
)


def write_archive(
    path: Path, stored: StoredFormat, body: Json, arrays: Mapping[str, NDArray[Any]]
) -> None:
    """The members carry no dates, so the same content gives the same bytes."""
    if path == STANDARD_STREAM:
        raise RegindError("the result is binary data", "Give -o a file.")
    with replacing_bytes(path) as stream, zipfile.ZipFile(stream, "w") as archive:
        archive.writestr(zipfile.ZipInfo(_DOCUMENT), stored.render(body))
        for name, array in arrays.items():
            with archive.open(zipfile.ZipInfo(f"{name}.npy"), "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)


def read_any_document(path: Path) -> Json:
    """An archive or plain JSON, whatever the file is called."""
    if not is_archive(path):
        return read_document(path)
    remedy = "Give a model file that regind wrote, or write it again."
    try:
        with zipfile.ZipFile(path) as archive:
            names = archive.namelist()
            if _DOCUMENT not in names:
                raise RegindError("this archive is not a regind model file", remedy, path)
            document = parse_document(archive.read(_DOCUMENT).decode(), path)
            document[ARRAYS] = {}
            for name in (name for name in names if name.endswith(".npy")):
                with archive.open(name) as member:
                    array = np.lib.format.read_array(member, allow_pickle=False)
                    document[ARRAYS][name.removesuffix(".npy")] = array
    except _DAMAGE as error:
        raise RegindError("the file is cut short or damaged", remedy, path) from error
    return document


def is_archive(path: Path) -> bool:
    return opens_with(path, _MAGIC)


def opens_with(path: Path, magic: bytes) -> bool:
    """A pipe is not looked into, since that would use up its first bytes."""
    try:
        if not path.is_file():
            return False
        with path.open("rb") as stream:
            return stream.read(len(magic)) == magic
    except OSError:
        return False  # Reading it as text says what is wrong.
