"""Measurements of a second-order run, in the norm of the matrix B that the method was given."""

import numpy as np

from .._core import Array, ArrayLike, CourseError, Inspector, Oracle, Problem, Trace, as_array, as_square
from ..methods import QuadraticModel
from ..norms import Induced, induced_by
from ._hypotheses import decrease_rounding, greatest_so_far
from ._theorem import Hypothesis, Quantity, settings_of


def norm_of(trace: Trace) -> Induced:
    return induced_by(settings_of(trace).get("B"), trace.problem.n)


def _same_norm(trace: Trace, norm_matrix: ArrayLike | Induced | None = None) -> bool:
    used, claimed = settings_of(trace).get("B"), norm_matrix
    if used is None and claimed is None:
        return True
    return np.allclose(norm_of(trace).B, induced_by(claimed, trace.problem.n).B, rtol=1e-12, atol=0)


SAME_NORM = Hypothesis(
    "the method's B to be the `norm_matrix` in which the constants are claimed", _same_norm
)
LIPSCHITZ_HESSIAN = Hypothesis("an L2-Lipschitz Hessian", lambda L2: L2 >= 0)


def gradients(trace: Trace) -> list[Array]:
    f = Inspector(trace.problem)
    return [f.grad(x) for x in trace.x]


def gradient_norms(trace: Trace) -> Array:
    return np.array(list(map(norm_of(trace).dual, gradients(trace))))


def step_lengths(trace: Trace) -> Array:
    """|x_k - x_{k-1}|, with NaN for k = 0."""
    return np.array([np.nan, *map(norm_of(trace), np.diff(trace.x, axis=0))])


def negative_curvatures(trace: Trace) -> Array:
    """max(0, -λ_min) of each Hessian."""
    norm = norm_of(trace)
    f = Inspector(trace.problem)
    return np.array([QuadraticModel(x, f.hess(x), norm).least_shift for x in trace.x])


def reach(trace: Trace, x_star: Array) -> float:
    """The greatest distance of an iterate from the minimiser: at most the radius of the first sublevel set."""
    return max(map(norm_of(trace), trace.x - x_star))


def convexity_in_norm(trace: Trace, mu: float) -> float:
    """What the problem's Euclidean mu guarantees in the norm of B."""
    return mu / float(np.linalg.eigvalsh(norm_of(trace).B)[-1])


def point_rounding(trace: Trace) -> Array:
    return 1e-14 * greatest_so_far(np.array(list(map(norm_of(trace), trace.x))))


def greatest_curvature(trace: Trace) -> float:
    """The norm of the Hessian at the best point, which a run that goes astray leaves alone."""
    best = trace._best_point
    return np.abs(QuadraticModel(best, Oracle(trace.problem).hess(best), norm_of(trace)).eigenvalues).max()


def gradient_rounding(trace: Trace, gradient_noise: float) -> Array:
    """What the rounding of a point does to the gradient there, and the gradient's own rounding."""
    first = norm_of(trace).dual(Oracle(trace.problem).grad(trace.x[0]))
    return np.maximum(greatest_curvature(trace) * point_rounding(trace) + 1e-14 * first, gradient_noise)


GRADIENT_NORM = Quantity("the gradient's norm", gradient_norms, gradient_rounding)
STEP_LENGTH = Quantity("the step's length", step_lengths, point_rounding)
DECREASE = Quantity(
    "the decrease of f", lambda trace: np.append(np.nan, -np.diff(trace.values)), decrease_rounding
)


class Pair:
    """The Taylor expansion of a problem at x, held against the truth at y."""

    def __init__(self, problem: Problem, x: ArrayLike, y: ArrayLike) -> None:
        f, x, y = Oracle(problem), as_array(x, "x"), as_array(y, "y")
        self.norm = induced_by(problem.constants.get("norm_matrix"), problem.n)
        self.hessian, self.hessian_at_y = (as_square(f.hess(z), "The Hessian", problem.n) for z in (x, y))
        s = (y - x).ravel()
        self.distance, self.local_square = self.norm(s), float(s @ self.hessian @ s)
        self.above_tangent = f.value(y) - f.value(x) - float(np.vdot(f.grad(x), s))
        self.gradient_error = self.norm.dual((f.grad(y) - f.grad(x)).ravel() - self.hessian @ s)


def claimed(problem: Problem, name: str) -> float:
    if name not in problem.constants:
        raise CourseError(f'The problem declares no {name}: give it `constants={{"{name}": ...}}`.')
    return float(problem.constants[name])
