"""From a method and a class of functions to the worst case, checked by a run."""

import math
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np

from .._core import Array, CourseError, Method, Problem, Trace, as_count, as_number, run
from .._core.inputs import require_ordered_curvatures
from .._core.pickling import HoldsClosures
from .._core.words import counted
from ._coefficients import MOST_GRADIENTS, coefficients
from ._interpolation import interpolant
from ._programme import failed, solve

_MEASURES = {"gap": "f(x) - f*", "distance": "|x - x*|", "gradient": "|∇f(x)|"}
_STARTS = {"distance": "|x_0 - x*| = 1", "gap": "f(x_0) - f* = 1"}
_LACKS = {"sample_grad": "exact gradients", "prox": "no regulariser", "project": "no constraint"}
# The run on the worst function must come this close to the solver's value, or neither is believed.
_AGREEMENT = 0.01


@dataclass(frozen=True)
class SmoothConvex:
    """All L-smooth, mu-strongly convex functions, in every dimension. With mu = 0, all L-smooth convex ones."""

    L: float
    mu: float = 0.0

    def __post_init__(self) -> None:
        object.__setattr__(self, "L", as_number(self.L, "L", above=0))
        object.__setattr__(self, "mu", as_number(self.mu, "mu", at_least=0))
        require_ordered_curvatures(self.mu, self.L)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class WorstCase(HoldsClosures):
    """No function of the class ends above `value`, and `problem` ends there: `trace` is that run.

    `coefficients` is the method as a table: row i holds the h_ij of y_i = x_0 - Σ_j h_ij ∇f(y_j), where the y_i
    are the points at which it takes a gradient. The last row is its answer.
    """

    value: float
    problem: Problem
    trace: Trace
    coefficients: Array
    measure: str
    given: str
    _caveat: str = ""

    def __repr__(self) -> str:
        steps = counted(self.trace.iterations, "iteration")
        return (
            f"{self.trace._call()}, {steps} from {_STARTS[self.given]}: "
            f"at worst {_MEASURES[self.measure]} = {self.value:.4g}{self._caveat}"
        )


def worst_case(
    method: Method,
    function_class: SmoothConvex,
    iterations: int,
    *,
    measure: Literal["gap", "distance", "gradient"] = "gap",
    given: Literal["distance", "gap"] = "distance",
    **parameters: Any,
) -> WorstCase:
    """The largest final gap of `method(f, x0, **parameters)` over the class, from distance 1 of a minimiser.

    The method's points must be fixed linear combinations of earlier points and gradients. `measure` asks for
    the final distance or gradient norm instead, and `given="gap"` starts from a gap of 1. From distance R,
    gaps are R² times as large.
    """
    iterations = _check_request(function_class, iterations, measure, given)
    table, missed = coefficients(method, iterations, parameters)
    L, mu = function_class.L, function_class.mu
    # The programme has L = 1. Stretching its lengths by this much restores the start that was asked for.
    stretch = 1 / math.sqrt(L) if given == "gap" else 1.0
    value = None
    if mu >= L * (1 - 1e-12):
        start = math.sqrt(2) * stretch if given == "gap" else 1.0
        problem = Problem(
            lambda x: L / 2 * x @ x, lambda x: L * x, x0=start, L=L, mu=mu, x_star=0, name="the only function"
        )
    else:
        found = solve(L * table, mu / L, measure, given)
        value = L * stretch**2 * found.value
        if measure != "gap":
            value = math.sqrt(max(value * L if measure == "gradient" else value / L, 0))
        # The solver meets the start's condition to its tolerance, and this makes it exact.
        stretch /= math.sqrt(found.values[0]) if given == "gap" else np.linalg.norm(found.points[0])
        axes = stretch * _principal_axes(found.points)
        problem = interpolant(
            found.points @ axes, L * found.gradients @ axes, L * stretch**2 * found.values, L=L, mu=mu
        )
    trace = run(method, problem, iterations, **parameters)
    reached = float(getattr(trace, "grad_norm" if measure == "gradient" else measure)[-1])
    if value is not None and not abs(reached - value) <= _AGREEMENT * value:
        raise failed(f"it claims {value:.3g}, but a run on its function gives {reached:.3g}")
    return WorstCase(
        value=reached if value is None else value,
        problem=problem,
        trace=trace,
        coefficients=table,
        measure=measure,
        given=given,
        _caveat=_caveat(table, missed),
    )


def _caveat(table: Array, missed: set[str]) -> str:
    """What the class lacks that the method is made for, so that the number is not taken for more than it is."""
    lacks = [words for query, words in _LACKS.items() if query in missed]
    if not lacks:
        return ""
    steps = np.append(np.diagonal(table, -1), 0.0)[: table.shape[1]]
    descent = np.allclose(table, np.tril(np.broadcast_to(steps, table.shape), -1), rtol=1e-12, atol=0)
    whose = "gradient descent's" if descent else "that of the method on plain smooth functions"
    return f"\nThis class has {' and '.join(lacks)}, so the number is {whose}. In a wider class it can be larger."


def _principal_axes(points: Array) -> Array:
    """A rotation after which the first coordinates show most of the path, and the start has none below 0."""
    axes = np.linalg.svd(points)[2].T
    return axes * np.where(points[0] @ axes < 0, -1, 1)


def _check_request(function_class: SmoothConvex, iterations: int, measure: str, given: str) -> int:
    if not isinstance(function_class, SmoothConvex):
        raise CourseError("The second argument must be a class of functions, such as cl.SmoothConvex(L=1).")
    for name, choice, options in (("measure", measure, _MEASURES), ("given", given, _STARTS)):
        if choice not in options:
            raise CourseError(f"{name} cannot be {choice!r}: choose from {', '.join(options)}.")
    iterations = as_count(iterations, "iterations")
    if iterations > MOST_GRADIENTS:
        raise CourseError(
            f"The worst case of {iterations:,} iterations would take too long to solve: "
            f"ask for at most {MOST_GRADIENTS}."
        )
    return iterations
