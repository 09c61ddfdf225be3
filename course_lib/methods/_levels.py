"""Minimisation as a sequence of feasibility problems."""

from collections.abc import Callable
from typing import Any

from .._core import Array, CourseError, Iterates, Oracle, as_array, as_number
from ._colours import drawn_in


@drawn_in("blue")
def level_bisection(f: Oracle, x: Array, *, lower: float, find: Callable[[float], Any]) -> Iterates:
    """Bisect on the optimal value, which is at least `lower`. It needs no convexity.

    `find(t)` returns a feasible point where the objective is at most t, or None if there is none. The method
    yields the last point found, and ends when no float is left between its two levels.
    """
    if not callable(find):
        raise CourseError("find must be a function of the level t that returns a point or None.")
    if f.domain is not None and not f.domain.contains(x):
        raise CourseError("The start is outside the domain, so its value bounds nothing: project it first.")
    lower, upper = as_number(lower, "lower"), as_number(_objective(f, x), "The value at the start")
    if lower > upper:
        raise CourseError(f"lower = {lower:g} exceeds the value at the start, {upper:g}: give a smaller one.")
    while lower < (level := lower / 2 + upper / 2) < upper:
        found = find(level)
        if found is None:
            lower = level
        else:
            x, upper = as_array(found, "The point from find"), level
        f.note(lower=lower, upper=upper)
        yield x


def _objective(f: Oracle, x: Array) -> float:
    return f.value(x) + (0.0 if f.regularizer is None else f.regularizer.value(x))
