"""Steepest descent in any norm.

A problem's `L` and `R` are Euclidean. For another norm these theorems ask for `smoothness`, the constant in that
norm, and the convex one for `D`: pass them to `check`, or declare them among the problem's `constants`.
"""

import numpy as np

from .._core import Array, Inspector, Problem, Trace
from ..methods import steepest_descent
from ..norms import Norm, PNorm, as_norm
from ._hypotheses import CONVEX, EVERY_ITERATE, GAP, UNCONSTRAINED, at_most, before_k, decrease_rounding
from ._theorem import Hypothesis, Quantity, Theorem, settings_of


def is_euclidean(norm: Norm | float) -> bool:
    norm = as_norm(norm)
    return isinstance(norm, PNorm) and norm.p == 2


def _given_L(trace: Trace) -> float:
    return settings_of(trace)["L"]


def _cautious(
    trace: Trace, problem: Problem, norm: Norm | float = 2, smoothness: float | None = None
) -> bool:
    if smoothness is None and is_euclidean(norm):
        smoothness = problem.L
    return smoothness is not None and "L" in settings_of(trace) and at_most(smoothness, _given_L(trace))


def _dual_norms(trace: Trace, norm: Norm | float) -> Array:
    f, norm = Inspector(trace.problem), as_norm(norm)
    return np.array([norm.dual(f.grad(x)) for x in trace.x])


def _mean_square(trace: Trace, k: Array, norm: Norm | float = 2) -> Array:
    return before_k(np.cumsum(_dual_norms(trace, norm) ** 2)) / k


_SETTING = (
    UNCONSTRAINED,
    Hypothesis(
        "the method's L to be at least the smoothness in its norm, given as check(trace, smoothness=...)",
        _cautious,
    ),
)

steepest_descent_lemma = Theorem(
    name="Descent lemma in any norm",
    statement=r"If $f$ is $L$-smooth in a norm, a step of steepest descent gains "
    r"$f(x_{k-1}) - f(x_k) \ge \|\nabla f(x_{k-1})\|_*^2/(2L)$.",
    source="Doikov, Proposition 2.3.3; Tian, Corollary 4",
    hypotheses=(*_SETTING, EVERY_ITERATE),
    quantity=Quantity(
        "the decrease",
        lambda trace: before_k(trace.values) - trace.values,
        decrease_rounding,
    ),
    bound=lambda trace, norm=2: before_k(_dual_norms(trace, norm)) ** 2 / (2 * _given_L(trace)),
    lower=True,
    method=steepest_descent,
    chapter=5,
)

steepest_nonconvex = Theorem(
    name="Steepest descent finds a small gradient",
    statement=r"If $f$ is $L$-smooth in a norm and bounded below, steepest descent gives "
    r"$\frac1k\sum_{i<k} \|\nabla f(x_i)\|_*^2 \le 2L\,(f(x_0) - f^\star)/k$.",
    source="Doikov, Theorem 2.3.4",
    hypotheses=(*_SETTING, EVERY_ITERATE),
    quantity=Quantity("the mean squared dual norm of the gradient", _mean_square),
    bound=lambda trace, k, gap0: 2 * _given_L(trace) * gap0 / k,
    method=steepest_descent,
    chapter=5,
)

steepest_convex = Theorem(
    name="Steepest descent on a convex function",
    statement=r"If $f$ is convex and $L$-smooth in a norm, and $\|x - x^\star\| \le D$ wherever $f(x) \le f(x_0)$, "
    r"steepest descent gives $f(x_k) - f^\star \le 2LD^2/(k + 4)$.",
    source="Doikov, Theorem 3.2.2; Tian, Theorem 6",
    hypotheses=(*_SETTING, CONVEX),
    quantity=GAP,
    bound=lambda trace, k, D: 2 * _given_L(trace) * D**2 / (k + 4),
    method=steepest_descent,
    chapter=5,
)
