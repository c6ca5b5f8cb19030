"""Pickling a model to send it to another process. Stored files never use this."""

import io
import pickle
from functools import cache, cached_property
from typing import Any


def pickled(value: object) -> bytes:
    """A pickle without the values of cached properties, which are large and can be made again.

    As plain bytes, its arrays are hidden from joblib and dask. They would share them read-only,
    and every kernel would be compiled again for that type of array.
    """
    stream = io.BytesIO()
    _Pickler(stream, pickle.HIGHEST_PROTOCOL).dump(value)
    return stream.getvalue()


def unpickled(data: bytes) -> Any:
    """What `pickled` was given."""
    return pickle.loads(data)


class _Pickler(pickle.Pickler):
    def reducer_override(self, value: Any) -> Any:
        kind: type = type(value)
        if not (cached := _cached_names(kind)):
            return NotImplemented
        # The copy is taken at once, since another thread may be filling a cache.
        state = {name: part for name, part in vars(value).copy().items() if name not in cached}
        return object.__new__, (kind,), state


@cache
def _cached_names(kind: type) -> frozenset[str]:
    if not kind.__module__.startswith("regind."):
        return frozenset()
    members = (member for base in kind.__mro__ for member in vars(base).items())
    return frozenset(name for name, member in members if isinstance(member, cached_property))
