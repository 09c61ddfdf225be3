"""Turn what a user typed into arrays and numbers, or say why that cannot be done."""

import math
import numbers
from typing import Any

import numpy as np

from .errors import CourseError
from .types import Array, ArrayLike, Seed, Table

_MOST_BYTES = 8e9


def as_array(data: ArrayLike | None, name: str, *, allow_infinite: bool = False) -> Array:
    """A fresh float array, of at least one dimension, from a number, list, array or data frame."""
    if data is None:
        raise CourseError(f"{name} is None: give a number, a list or an array.")
    try:
        if np.iscomplexobj(data):
            raise CourseError(f"{name} holds complex numbers: pass real and imaginary parts as real entries.")
        array = np.array(data, dtype=float, ndmin=1)
    except CourseError:
        raise
    except (TypeError, ValueError) as error:
        raise CourseError(f"{name} must hold numbers only, in rows of equal length ({error}).") from None
    if array.size == 0:
        raise CourseError(f"{name} is empty: give at least one number.")
    bad = np.isnan(array) if allow_infinite else ~np.isfinite(array)
    if bad.any():
        where = np.argwhere(bad)[0]
        kind = "NaN" if np.isnan(array[tuple(where)]) else "an infinite entry"
        raise CourseError(f"{name} has {kind} at index {where.tolist()}: drop or fill that entry.")
    return array


def as_square(matrix: Table, name: str, n: int | None = None) -> Array:
    """A fresh dense square array, of n rows if n is given."""
    dense = np.atleast_2d(as_array(matrix.toarray() if hasattr(matrix, "toarray") else matrix, name))
    if dense.shape != (n or len(dense),) * 2:
        wanted = (
            f"a {n}-by-{n} matrix for {n} variables" if n else "a square matrix, such as np.diag(weights)"
        )
        raise CourseError(f"{name} has shape {dense.shape}: give {wanted}.")
    return dense


def as_number(
    value: object, name: str, *, above: float | None = None, at_least: float | None = None
) -> float:
    """A finite float, within the stated limit."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    if not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise CourseError(f"{name} must be a finite number, not {value!r}.")
    number = float(value)
    if above is not None and number <= above:
        raise CourseError(f"{name} must be greater than {above:g}, not {number:g}.")
    if at_least is not None and number < at_least:
        raise CourseError(f"{name} must be at least {at_least:g}, not {number:g}.")
    return number


def as_count(value: Any, name: str, *, at_least: int = 0) -> int:
    """A whole number; 1e3 counts as one."""
    number = as_number(value, name, at_least=at_least)
    if not number.is_integer():
        raise CourseError(f"{name} must be a whole number, not {number:g}.")
    return int(value)


def require_room(entries: float, what: str, mend: str = "ask for a smaller one") -> None:
    """Refuse at once what would fill the memory. `entries` counts the numbers that it needs."""
    if 8 * entries > _MOST_BYTES:
        raise CourseError(f"{what} would take {8 * entries / 1e9:,.0f} GB of memory: {mend}.")


def as_generator(seed: Seed) -> np.random.Generator:
    """The caller's generator, or a new one from the caller's seed. Nothing here draws unseeded."""
    if isinstance(seed, np.random.Generator):
        return seed
    if not isinstance(seed, numbers.Integral) or seed < 0:
        raise CourseError(f"seed must be a whole number from 0 up or a numpy Generator, not {seed!r}.")
    return np.random.default_rng(int(seed))


def require_ordered_curvatures(mu: float | None, L: float | None) -> None:
    if mu is not None and L is not None and mu > L * (1 + 1e-12):
        raise CourseError(
            f"mu = {mu:g} exceeds L = {L:g}, but the least curvature cannot exceed the greatest: "
            "swap them or lower mu."
        )
