"""Stand-ins for the points and numbers of a function that has not been chosen yet.

A `Symbol` is a real array: its entries are the weights of x_0 and of each gradient. So whatever numpy can do
to a point, in place or not, it does to a symbol. An operation that is not linear gives an `Unknown`, which
may be noted or printed, and is refused only when the method's course depends on it.
"""

from collections.abc import Callable
from typing import Any, NoReturn

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from .._core import CourseError

_SUMS = {np.add, np.subtract, np.negative, np.positive}
_LINEAR_FUNCTIONS = {
    *(np.copy, np.copyto, np.zeros_like, np.empty_like, np.full_like, np.ones_like, np.atleast_1d),
    *(np.shape, np.size, np.ndim, np.ravel, np.reshape, np.squeeze, np.stack, np.vstack, np.column_stack),
}
_INNER_PRODUCT = "takes an inner product or a matrix product"
_CAUSES = {
    "norm": "takes a norm",
    "reduce": "adds up or tests the coordinates of a vector",
    **dict.fromkeys(("dot", "vdot", "inner", "matmul"), _INNER_PRODUCT),
}


class NotFixedStep(CourseError):
    """The method's points are not fixed linear combinations of its start and its gradients."""

    def __init__(self, cause: str) -> None:
        super().__init__(
            f"This method {cause}, but worst_case needs every point to be x_0 plus multiples of gradients that "
            "are fixed in advance: fix them, or test the method with cl.duel, which takes any method."
        )


class Unknown(NDArrayOperatorsMixin):
    """A quantity that depends on the function in some way that is not linear."""

    def __init__(self, cause: str) -> None:
        self.cause = cause

    def refuse(self, *_: object, **__: object) -> NoReturn:
        raise NotFixedStep(self.cause)

    __bool__ = __float__ = __int__ = __index__ = __array__ = __iter__ = __setitem__ = refuse

    def __array_ufunc__(self, *_: object, out: tuple[Any, ...] = (), **__: object) -> "Unknown":
        if any(isinstance(target, np.ndarray) for target in out):
            self.refuse()
        return self

    def _absorb(self, *_: object, **__: object) -> "Unknown":
        return self

    __array_function__ = __getitem__ = __round__ = _absorb

    def __getattr__(self, name: str) -> Callable[..., "Unknown"]:
        if name.startswith("_"):
            raise AttributeError(name)
        return self._absorb

    def __format__(self, _: str) -> str:
        return repr(self)

    def __repr__(self) -> str:
        return "(depends on f)"


class Symbol(np.ndarray):
    """A linear combination of the start and the gradients."""

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        out = options.get("out", ())
        unknown = next((each for each in inputs if isinstance(each, Unknown)), None)
        if unknown is None and not (method == "__call__" and _is_linear(ufunc, inputs)):
            unknown = _unknown_from(ufunc.__name__ if method == "__call__" else "reduce")
        if unknown is not None:
            return unknown.__array_ufunc__(out=out)
        result = ufunc(*_plain(inputs), **{name: _plain(option) for name, option in options.items()})
        return out[0] if out else self._like(result)

    def __array_function__(self, function: Any, _: object, arguments: Any, options: Any) -> Any:
        if function not in _LINEAR_FUNCTIONS:
            return _unknown_from(function.__name__)
        return self._like(function(*_plain(arguments), **{name: _plain(o) for name, o in options.items()}))

    def __getitem__(self, index: Any) -> Any:
        part = np.asarray(self)[index]
        return part.view(Symbol) if np.size(part) == self.size else Unknown("looks at single coordinates")

    def dot(self, *_: object, **__: object) -> Any:
        return Unknown(_INNER_PRODUCT)

    def __repr__(self) -> str:
        return "(a combination of the start and the gradients)"

    __str__ = __repr__

    def _like(self, result: Any) -> Any:
        return result.view(Symbol) if getattr(result, "shape", None) == self.shape else result


def _is_linear(ufunc: np.ufunc, inputs: tuple[Any, ...]) -> bool:
    if ufunc is np.multiply:
        return sum(isinstance(each, Symbol) for each in inputs) < 2
    return ufunc in _SUMS or (ufunc is np.divide and not isinstance(inputs[1], Symbol))


def _unknown_from(name: str) -> Unknown:
    return Unknown(_CAUSES.get(name, f"applies `{name}` to a point or a gradient"))


def _plain(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return type(value)(_plain(each) for each in value)
    return np.asarray(value) if isinstance(value, Symbol) else value
