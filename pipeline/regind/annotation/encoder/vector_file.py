"""The training set's vectors, in a memory-mapped file so that memory does not grow with it."""

import mmap
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager

import numpy as np

from regind.annotation.encoder.vectors import LAYERS, Vectors
from regind.numeric.arrays import Ints
from regind.support.download import cache_folder
from regind.support.errors import RegindError


class VectorFile:
    """Rows that are copied in and out. Their pages are then left to the system's own cache."""

    def __init__(self, pages: mmap.mmap, size: int) -> None:
        self._pages, self._shape = pages, (-1, LAYERS, size)

    def write(self, places: Ints, vectors: Vectors) -> None:
        """Store the vectors of the words at these places."""
        self._rows()[places] = vectors
        self._let_go()

    def read(self, places: Ints) -> Vectors:
        """A copy of the vectors of the words at these places."""
        vectors = self._rows()[places]
        self._let_go()
        return vectors

    def _rows(self) -> Vectors:
        return np.frombuffer(self._pages, np.float16).reshape(self._shape)

    def _let_go(self) -> None:
        if hasattr(mmap, "MADV_DONTNEED"):
            self._pages.madvise(mmap.MADV_DONTNEED)


@contextmanager
def vector_file(words: int, size: int) -> Iterator[VectorFile]:
    """A file that is gone afterwards, even if the process is killed. Its room is taken at once.

    It lies in regind's cache, since the usual temporary folder is often in memory.
    """
    folder, length = cache_folder(), 2 * words * LAYERS * size
    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            if shutil.disk_usage(folder).free < length:
                raise OSError(0, "the disk is too full")
            stream = stack.enter_context(tempfile.TemporaryFile(dir=folder))
            if hasattr(os, "posix_fallocate"):
                os.posix_fallocate(stream.fileno(), 0, length)
            stream.truncate(length)
            pages = stack.enter_context(mmap.mmap(stream.fileno(), length))
        except OSError as error:
            cause = (
                f"the encoder's {length / 1e6:,.0f} MB of vectors cannot go here ({error.strerror})"
            )
            remedy = "Free some space, or let REGIND_CACHE name another folder."
            raise RegindError(cause, remedy, folder) from error
        yield VectorFile(pages, size)
