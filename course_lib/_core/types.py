"""Names for the shapes that the layers pass to each other."""

from collections.abc import Callable, Iterator
from typing import Any, Protocol, TypeAlias

import numpy as np
from numpy.typing import ArrayLike as ArrayLike
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Iterates: TypeAlias = Iterator[Array]
Method: TypeAlias = Callable[..., Iterates]
Step: TypeAlias = float | Callable[[int], float]
Seed: TypeAlias = int | np.random.Generator


class Domain(Protocol):
    """A closed convex set. Those in `course_lib.sets` offer more than this."""

    def project(self, x: Array) -> Array: ...

    def contains(self, x: Array) -> bool: ...


class Regularizer(Protocol):
    """A convex function g whose proximal map, argmin_y g(y) + |y - x|² / (2 step), is cheap."""

    def value(self, x: Array) -> float: ...

    def prox(self, x: Array, step: float) -> Array: ...
