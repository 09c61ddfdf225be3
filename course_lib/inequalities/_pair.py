"""What two points reveal of a function, each number with a bound on its rounding error."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from .._core import Array, CourseError, Oracle, Problem

# Thousands of units in the last place: a formula's own rounding must never pass for a refutation.
_ROUNDING = 1e-12


class Reading(NamedTuple):
    size: float
    error: float = 0.0


class Pair:
    """Points x and y, with d = y - x and Δ = ∇f(y) - ∇f(x). Nothing is evaluated until it is read.

    `typical` holds a usual size of the value and of the gradient, since a small result may be a difference
    of large terms and carry their rounding.
    """

    def __init__(
        self, problem: Problem, x: Array, y: Array, mu: float = 0.0, typical: tuple[float, float] = (0.0, 0.0)
    ) -> None:
        self.problem, self.f, self.x, self.y, self.mu = problem, Oracle(problem), x, y, mu
        self.d, self._typical = y - x, typical
        self.length = math.sqrt(np.vdot(self.d, self.d))

    @cached_property
    def _values(self) -> tuple[float, float, float]:
        at_x, at_y = self.f.value(self.x), self.f.value(self.y)
        return at_x, at_y, _ROUNDING * (abs(at_x) + abs(at_y) + self._typical[0])

    @cached_property
    def _gradients(self) -> tuple[Array, Array, float]:
        at_x, at_y = self.f.grad(self.x), self.f.grad(self.y)
        # A formula for the gradient may go on giving numbers outside the function's domain.
        size = (
            _length(at_x) + _length(at_y) + self._typical[1] if math.isfinite(self._values[2]) else math.nan
        )
        return at_x, at_y - at_x, _ROUNDING * size

    def distance(self) -> Reading:
        return Reading(self.length)

    def squared_distance(self) -> Reading:
        return Reading(self.length**2)

    def sag(self) -> Reading:
        """Eight times the height of the chord's midpoint above the graph."""
        at_x, at_y, error = self._values
        return Reading(4 * (at_x + at_y) - 8 * self.f.value(self.x + self.d / 2), 8 * error)

    def lift(self) -> Reading:
        """Twice the height of f(y) above the tangent at x."""
        (at_x, at_y, error), (g, _, slope_error) = self._values, self._gradients
        return Reading(2 * (at_y - at_x - float(np.vdot(g, self.d))), 2 * (error + slope_error * self.length))

    def turn(self) -> Reading:
        """<Δ, d>."""
        _, change, error = self._gradients
        return Reading(float(np.vdot(change, self.d)), error * self.length)

    def change(self) -> Reading:
        """|Δ|."""
        _, change, error = self._gradients
        return Reading(_length(change), error)

    def squared_change(self) -> Reading:
        return _squared(self.change())

    def spare_turn(self) -> Reading:
        """<Δ - mu d, d>."""
        turn = self.turn()
        return Reading(turn.size - self.mu * self.length**2, turn.error)

    def spare_change(self) -> Reading:
        """<Δ - mu d, Δ>."""
        change, turn = self.squared_change(), self.turn()
        return Reading(change.size - self.mu * turn.size, change.error + self.mu * turn.error)

    def squared_slope(self) -> Reading:
        """|∇f(x)|²."""
        g, _, error = self._gradients
        return _squared(Reading(_length(g), error))

    def double_gap(self) -> Reading:
        """2(f(x) - f*)."""
        if self.problem.f_star is None:
            raise CourseError(
                "This inequality needs the optimal value: give the Problem `f_star=` or `x_star=`."
            )
        at_x, _, error = self._values
        return Reading(2 * (at_x - self.problem.f_star), 2 * error)

    def squared_error(self) -> Reading:
        """|x - x*|²."""
        if self.problem.x_star is None:
            raise CourseError("This inequality needs the one minimiser: give the Problem `x_star=`.")
        return Reading(_length(self.x - self.problem.x_star) ** 2)


def _length(v: Array) -> float:
    return math.sqrt(np.vdot(v, v))


def _squared(reading: Reading) -> Reading:
    return Reading(reading.size * reading.size, reading.error * (2 * reading.size + reading.error))
