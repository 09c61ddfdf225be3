"""Interior-point methods: follow the minimisers of t·c·x + F(x) as t grows.

Each method notes `t`, which is 0 until it has reached the analytic centre.
"""

from collections.abc import Generator, Iterable
from typing import Any, TypeAlias

import numpy as np

from .. import barriers
from .._core import Array, CourseError, Iterates, Oracle, as_array, as_number
from ..barriers import Barrier, LocalNorm
from ..barriers._center import SHARP

__all__ = ["auxiliary_path", "central_path", "long_step_path_following", "path_following"]

# Iterates, and at their end the point reached.
_Leg: TypeAlias = Generator[Array, None, Array]

# Nearer the boundary than this share of the way to the centre, a start is first moved inward.
_MARGIN = 1e-8
_MOST_CENTRING_STEPS = 2000


def path_following(f: Oracle, x: Array, *, tol: float = 1e-6, gamma: float = 0.1) -> Iterates:
    """Short steps along the central path, until the gap is certain to be at most `tol` (Doikov, Algorithm 5.1).

    It starts from any point strictly inside a bounded set. The theory covers `gamma` up to 0.1.
    """
    c, F, last_t = _setting(f, x, tol)
    gamma = as_number(gamma, "gamma", above=0)
    x = yield from auxiliary_path(f, x)
    t, norm = 0.0, F.local_norm(x)
    while t < last_t and c.any():
        t += gamma / norm.dual(c)
        x = x - norm.solve(t * c + F.grad(x))
        norm = _checked_norm(F, x, t, gamma)
        f.note(t=t)
        yield x


def auxiliary_path(f: Oracle, x: Array) -> _Leg:
    """From any inner point to the analytic centre, backwards along the path that passes through that point."""
    F = _barrier(f, x)
    x = yield from _clear_of_the_boundary(f, F, x)
    s, pull = 1.0, F.grad(x)
    while (norm := F.local_norm(x)).dual(g := F.grad(x)) > 0.1:
        s = max(s - 0.1 / norm.dual(pull), 0.0)
        x = x - norm.solve(g - s * pull)
        f.note(t=0.0, s=s)
        yield x
    return x


def long_step_path_following(f: Oracle, x: Array, *, tol: float = 1e-6, growth: float = 10.0) -> Iterates:
    """Multiply t by `growth`, return to the path by Newton steps with a line search, and repeat."""
    c, F, last_t = _setting(f, x, tol)
    growth = as_number(growth, "growth", above=1)
    x = yield from _clear_of_the_boundary(f, F, x)
    x = yield from _recentre(f, F, c, x, 0.0)
    t = 0.0
    while t < last_t and c.any():
        t = min(growth * t or 1 / F.local_norm(x).dual(c), last_t)
        x = yield from _recentre(f, F, c, x, t)


def central_path(f: Oracle, x: Array, *, times: Iterable[float]) -> Iterates:
    """The points of the central path itself, one for each t in `times`. Rising times are the quickest."""
    c, F, _ = _setting(f, x, 1.0)
    x, reached = F.center(x), 0.0
    for t in as_array(list(times) if isinstance(times, Iterable) else times, "times").ravel().tolist():
        as_number(t, "Each of the times", at_least=0)
        while c.any() and t > (stop := 30 * reached or 1 / F.local_norm(x).dual(c)):
            x, reached = [x, *_recentre(f, F, c, x, stop)][-1], stop
        x, reached = [x, *_recentre(f, F, c, x, t, within=1e-9)][-1], t
        f.note(t=t)
        yield x


def _recentre(f: Oracle, F: Barrier, c: Array, x: Array, t: float, within: float = 0.1) -> _Leg:
    """Newton's method on t·c·x + F(x), until its decrement is `within`, or is lost in rounding."""
    for _ in range(_MOST_CENTRING_STEPS):
        norm, g = _checked_norm(F, x, t), t * c + F.grad(x)
        size = norm.dual(g)
        if size <= max(within, 4 * norm.resolution(x) + 1e-14 * F.theta):
            f.note(t=t)
            return x
        step, share, here = -norm.solve(g), 1.0, F.value(x)
        # Backtrack, but never below the damped step, which is sure to make progress.
        while (
            size > 0.25 and t * share * (c @ step) + F.value(x + share * step) > here - share * size**2 / 10
        ):
            if (share := share / 2) <= 1 / (1 + size):
                share = 1 / (1 + size)
                break
        x = x + share * step
        if not F.contains(x):
            break
        f.note(t=t)
        yield x
    raise CourseError(
        f"Newton's method did not return to the central path at t = {t:.3g}: "
        "lower `growth`, and see that the barrier's derivatives are right."
    )


def _clear_of_the_boundary(f: Oracle, F: Barrier, x: Array) -> _Leg:
    """Refuse an unbounded set. Move a start whose distance from the boundary is mostly rounding error."""
    center = F.center(x)
    norm = F.local_norm(center)
    margin = max(_MARGIN, 1e4 * (norm.resolution(x) + norm.resolution(center)))
    if not F.contains(x + margin * (x - center)):
        x = x + min(margin, 1.0) * (center - x)
        f.note(t=0.0)
        yield x
    return x


def _checked_norm(F: Barrier, x: Array, t: float, gamma: float = 0.1) -> LocalNorm:
    """The local norm at an iterate, once it is seen to be inside, and further from the walls than rounding."""
    if not F.contains(x):
        mend = "lower gamma to 0.1" if gamma > 0.1 else "raise tol, and see that the barrier has M_sc = 2"
        raise CourseError(f"A Newton step left the set at t = {t:.3g}: {mend}.")
    try:
        norm = F.local_norm(x)
    except CourseError:
        cause = "the QR factorisation failed"
    else:
        if norm.resolution(x) < 5 * SHARP:
            return norm
        cause = "the distance to the boundary is lost in rounding error"
    mend = f"ask for tol = {20 * F.theta / t:.0e} or more, or rescale" if t else "rescale"
    raise CourseError(f"At t = {t:.3g} {cause}, so floating point can go no further: {mend} the problem.")


def _barrier(f: Oracle, x: Array) -> Barrier:
    if hasattr(f, "barrier"):
        return f.barrier()
    if f.domain is None:
        raise CourseError(
            "This method needs a set with a barrier, but the problem has no constraints: "
            "build it with cl.problems.linear_program or cl.problems.barrier_program."
        )
    return barriers.for_set(f.domain, x.size)


def _setting(f: Oracle, x: Array, tol: Any) -> tuple[Array, Barrier, float]:
    """The cost, the barrier, and the t at which a point near the path has a gap of at most `tol`."""
    tol, F = as_number(tol, "tol", above=0), _barrier(f, x)
    F.require_inside(x)
    c = f.grad(x)
    # One probe cannot prove that the cost is linear, but it catches an honest mistake.
    probe = x + (1 + np.abs(x)) * np.cos(np.arange(1, x.size + 1))
    if f.regularizer is not None or not np.allclose(f.grad(probe), c, rtol=1e-9, atol=0):
        raise CourseError(
            "Path following needs a linear cost: add a variable z, minimise z, "
            "and put f(x) <= z among the constraints."
        )
    return c, F, 2 * (F.theta + 0.03) / tol
