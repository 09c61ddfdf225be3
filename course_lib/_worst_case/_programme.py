"""The semidefinite programme whose solution is the worst case, for L = 1."""

import warnings
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from .._core import Array, CourseError


@dataclass(frozen=True)
class Solution:
    """The optimum, and a row for each of the method's points. The minimiser is 0, and so is the minimum."""

    value: float
    points: Array
    gradients: Array
    values: Array


def solve(table: Array, mu: float, measure: str, given: str) -> Solution:
    """Maximise the last point's gap, squared distance or squared gradient. `table` is as from `coefficients`."""
    return _solve(tuple(map(tuple, table.tolist())), mu, measure, given)


@lru_cache(maxsize=1024)
def _solve(rows: tuple[tuple[float, ...], ...], mu: float, measure: str, given: str) -> Solution:
    from PEPit import PEP, Expression, Point

    sizes = _sizes(rows, mu)
    points, gradients = _in_balanced_basis(rows, mu, sizes)
    programme = PEP()
    f = _declare(programme, mu)
    basis, gaps = [Point() for _ in points[0]], [Expression() for _ in rows]

    def symbolic(weights: Array) -> Any:
        terms = {vector: float(weight) for vector, weight in zip(basis, weights) if weight}
        return Point(is_leaf=False, decomposition_dict=terms)

    origin = symbolic(0 * points[0])
    f.add_point((origin, origin, Expression(is_leaf=False, decomposition_dict={})))
    for x, g, gap, size in zip(points, gradients, gaps, sizes):
        f.add_point((symbolic(x), symbolic(g), float(size**2) * gap))
    programme.set_initial_condition((gaps[0] if given == "gap" else basis[0] ** 2) <= 1)
    last = (points if measure == "distance" else gradients)[-1] / sizes[-1]
    programme.set_performance_metric(gaps[-1] if measure == "gap" else symbolic(last) ** 2)
    value = _optimum(programme)
    eigenvalues, vectors = np.linalg.eigh(programme.G_value)
    kept = eigenvalues > 1e-7 * eigenvalues[-1]
    factor = vectors[:, kept] * np.sqrt(eigenvalues[kept])
    values = sizes**2 * [gap.eval() for gap in gaps]
    return Solution(value * sizes[-1] ** 2, points @ factor, gradients @ factor, values)


def _declare(programme: Any, mu: float) -> Any:
    """PEPit's function class, with each inequality scaled so that the late, small ones are not lost."""
    from PEPit.functions import SmoothConvexFunction, SmoothStronglyConvexFunction

    kind: Any = SmoothStronglyConvexFunction if mu else SmoothConvexFunction

    class Balanced(kind):
        def add_class_constraints(self) -> None:
            super().add_class_constraints()
            for inequality in self.list_of_class_constraints:
                largest = max(map(abs, inequality.expression.decomposition_dict.values()))
                inequality.expression = inequality.expression / largest

    return programme.declare_function(Balanced, L=1.0, **({"mu": mu} if mu else {}))


def _optimum(programme: Any) -> float:
    from cvxpy import SolverError

    try:
        with warnings.catch_warnings():
            # An inaccurate solve is caught later, when the method is run on the function that it gives.
            warnings.simplefilter("ignore")
            value = programme.solve(verbose=0, solver="CLARABEL", return_primal_or_dual="primal")
    except SolverError:
        raise failed("it made no progress") from None
    status = programme.wrapper.prob.status
    if status.startswith("unbounded"):
        raise CourseError(
            "The worst case is unbounded, or too large for the solver to tell: take shorter steps, "
            "or a class with mu > 0."
        )
    if value is None or not status.startswith("optimal"):
        raise failed(f"it ended as {status!r}")
    return float(value)


def failed(how: str) -> CourseError:
    return CourseError(
        f"The solver could not find this worst case ({how}), as happens when the gaps span too many orders "
        "of magnitude: ask for fewer iterations."
    )


def _sizes(rows: tuple[tuple[float, ...], ...], mu: float) -> Array:
    """How far each point can be from the minimiser of a quadratic: a unit in which to measure it."""
    curvatures = np.linspace(mu, 1, 200)
    errors = np.zeros((len(rows), curvatures.size))
    with np.errstate(all="ignore"):
        for i, row in enumerate(rows):
            errors[i] = 1 - curvatures * (row @ errors[: len(row)])
    sizes = np.abs(errors).max(axis=1)
    if not 1e-12 < sizes.min() <= sizes.max() < 1e12:
        raise failed("on a quadratic alone, its distances change by a factor beyond 1e12")
    return sizes


def _in_balanced_basis(rows: tuple[tuple[float, ...], ...], mu: float, sizes: Array) -> tuple[Array, Array]:
    """The points and gradients, in terms of x_0 and of one further unknown vector, of length near 1, for each.

    A gradient is that of the class's middle quadratic plus the unknown. Otherwise a late point would be a tiny
    difference of large vectors, and the solver would lose its digits.
    """
    middle, spread = ((1 + mu) / 2, (1 - mu) / 2) if mu else (0.0, 1.0)
    unit = np.eye(len(rows) + 1)
    points, gradients = np.zeros((2, len(rows), len(rows) + 1))
    for i, row in enumerate(rows):
        points[i] = unit[0] - row @ gradients[: len(row)]
        gradients[i] = middle * points[i] + spread * sizes[i] * unit[i + 1]
    return points, gradients
