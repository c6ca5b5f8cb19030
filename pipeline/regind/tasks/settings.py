"""The types from which a task's settings are built. Each checks its values."""

import math
from typing import Annotated, Any, Literal, TypeVar

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainValidator,
)

from regind.dependency.bodies import Scheme

Item = TypeVar("Item")


def _as_list(value: Any) -> Any:
    return [] if value is None else value if isinstance(value, list | tuple) else [value]


def _alpha(value: Any) -> float | str:
    if value == "auto":
        return "auto"
    try:
        alpha = float(value)
    except (TypeError, ValueError):
        alpha = math.nan
    if not 0 <= alpha < math.inf:
        raise ValueError("Give a number that is not negative, such as 0.0002, or auto")
    return alpha


Several = Annotated[list[Item], BeforeValidator(_as_list)]  # One value may stand for a list.
Alpha = Annotated[float | Literal["auto"], PlainValidator(_alpha)]
Count = Annotated[int, Field(ge=1)]
Iterations = Annotated[int, Field(ge=1, le=100_000)]
Seed = Annotated[int, Field(ge=0, lt=2**32)]


class Section(BaseModel):
    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )


Positive = Annotated[float, Field(ge=1e-9, le=1e9)]


class ExtractSettings(Section):
    bodies: Literal["words", "phrases"] = "words"
    scheme: Scheme = "many"  # For words.
    annotate: str = "none"  # For phrases, like the next.
    function_tags: bool = False
