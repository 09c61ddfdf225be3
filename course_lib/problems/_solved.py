"""Find a convex problem's minimiser to rounding error, so that runs on it have a gap to show."""

import math
from collections import deque
from itertools import islice

import numpy as np

from .._core import Array, CourseError, Matrix, Oracle, Problem
from ..methods._composite import fast_proximal_gradient
from ..prox import L1
from ._data import is_sparse

_MOST_NEWTON_VARIABLES = 1000
# Restarting with growing periods gives a linear rate without knowing mu.
_PERIODS = [round(20 * 1.3**i) for i in range(27)]
_NO_MINIMISER = "If the classes can be separated, the loss has no minimiser: add a penalty such as l2=1e-4."


def solved(problem: Problem) -> Problem:
    """The same smooth convex problem, regulariser or domain included, with `x_star` and `f_star` filled in.

    Rounds of the fast proximal gradient method alternate, where a Hessian allows, with Newton steps on the
    non-zero entries. The answer is accepted once a proximal gradient step no longer moves it.

    Chapter: 9, 10, 11.
    """
    if not isinstance(problem, Problem) or problem.mu is None:
        raise CourseError("solved needs a convex cl.Problem: declare that it is one with mu=0.")
    if problem.x_star is not None:
        return problem
    if problem.L is None and problem.hess is None:
        raise CourseError("solved needs a smooth function: declare its `L`, or give its `hess`.")
    with np.errstate(all="ignore"):
        x = _minimiser(problem)
        # Along a ray where the loss decays for ever, the gradient also gets as small as one likes.
        least = problem.objective(x)
        if problem.domain is None and problem.objective(2 * x) < least - 1e-6 * abs(least):
            raise CourseError(f"The objective keeps falling as x grows. {_NO_MINIMISER}")
    return problem.replace(x_star=x, f_star=None)


def _minimiser(problem: Problem) -> Array:
    penalty, L = problem.regularizer, problem.L or 1.0
    newton = (
        problem.hess is not None
        and problem.domain is None
        and (penalty is None or isinstance(penalty, L1))
        and problem.x0.ndim == 1
        and problem.n <= _MOST_NEWTON_VARIABLES
    )
    x = Oracle(problem).project(problem.x0)
    for period in _PERIODS:
        f = Oracle(problem)
        for _ in range(200):
            (trial,) = deque(islice(fast_proximal_gradient(f, x, L=L), period), maxlen=1)
            if problem.L is not None or _no_higher(problem.objective(trial), problem.objective(x)):
                break
            f, L = Oracle(problem), 2 * L
        x = _newton_on_support(problem, trial, getattr(penalty, "weight", 0.0)) if newton else trial
        if not np.isfinite(x).all():
            raise CourseError(
                "The search for the minimiser diverged: check the problem's `L` and its gradient."
            )
        scale = np.linalg.norm(x) + np.linalg.norm(problem.x0) + math.sqrt(abs(problem.objective(x)) / L)
        if np.linalg.norm(f.prox(x - f.grad(x) / L, 1 / L) - x) <= 1e-13 * scale:
            return x
    raise CourseError(
        f"No minimiser was found in {sum(_PERIODS):,} steps: standardise the columns of the data. {_NO_MINIMISER}"
    )


def _no_higher(new: float, old: float) -> bool:
    return new <= old + 1e-14 * abs(old)


def _newton_on_support(problem: Problem, x: Array, weight: float | Array) -> Array:
    """While no sign changes, an l1 penalty is linear. An entry that reaches zero is left there."""
    f, kinked = Oracle(problem), np.broadcast_to(weight, x.shape) > 0
    value = problem.objective(x)
    negligible = 1e-18 * abs(value)
    for _ in range(100 + problem.n):
        free = np.flatnonzero((x != 0) | ~kinked)
        if not free.size:
            break
        slope = f.grad(x) + weight * np.sign(x)
        hessian: Matrix = f.hess(x)
        hessian = (hessian.toarray() if is_sparse(hessian) else hessian)[np.ix_(free, free)]
        # Scaling to a unit diagonal lets one small shift cope with repeated columns in any units.
        size = np.sqrt(np.where(hessian.diagonal() > 0, hessian.diagonal(), problem.L or 1.0))
        scaled = hessian / size / size[:, None] + 1e-11 * np.eye(free.size)
        move = np.zeros_like(x)
        move[free] = -np.linalg.solve(scaled, slope[free] / size) / size
        room = np.where(kinked & (x * move < 0), -x / move, math.inf)
        length = min(1.0, room.min())
        for _ in range(80):
            trial = np.where(room <= length, 0.0, x + length * move)
            if _no_higher(lower := problem.objective(trial), value):
                break
            length /= 2
        else:
            break
        x, value = trial, lower
        if -slope @ move <= negligible:
            break
    return x
