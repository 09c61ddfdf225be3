"""A method keeps one colour in every figure. Methods that share one play the same part in different settings."""

from collections.abc import Callable
from typing import Literal, TypeVar

from .._core import Method

_Method = TypeVar("_Method", bound=Method)


def drawn_in(
    colour: Literal["blue", "orange", "green", "pink", "sky", "indigo", "olive"],
) -> Callable[[_Method], _Method]:
    def mark(method: _Method) -> _Method:
        vars(method)["_colour"] = colour
        return method

    return mark
