"""Checking a stored document against a schema."""

from functools import cache
from typing import Any, TypeVar, cast

from pydantic import BaseModel, ConfigDict, TypeAdapter, ValidationError

Value = TypeVar("Value")


class Checked(BaseModel):
    model_config = ConfigDict(defer_build=True, allow_inf_nan=False)


def validated(kind: type[Value], value: Any, *place: str) -> Value:
    """A value as this type. `place` is where it stands in its document.

    Raises ValueError with the first fault, which `StoredFormat.reading` reports as damage.
    """
    try:
        return cast(Value, _adapter(cast(Any, kind)).validate_python(value))
    except ValidationError as error:
        fault = error.errors()[0]
        raise ValueError(f"{'.'.join(map(str, (*place, *fault['loc'])))}: {fault['msg']}") from None


_adapter = cache(TypeAdapter)
