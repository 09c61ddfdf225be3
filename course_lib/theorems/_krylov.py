"""What conjugate gradient and the Chebyshev iteration are guaranteed to do, in exact arithmetic."""

import math

import numpy as np

from .._core import Array
from ..methods import chebyshev, conjugate_gradient
from ._hypotheses import CONVEX, GAP, QUADRATIC, SMOOTH, STRONGLY_CONVEX, UNCONSTRAINED, told
from ._theorem import Hypothesis, Theorem

_SETTING = (UNCONSTRAINED, QUADRATIC)


def _termination(k: Array, n: int, spectrum: Array | None = None) -> Array:
    return np.where(k >= (n if spectrum is None else np.unique(spectrum).size), 0.0, np.nan)


cg_termination = Theorem(
    name="Conjugate gradient terminates",
    statement=r"If $f$ is a strongly convex quadratic whose Hessian has $d \le n$ distinct eigenvalues, then "
    r"conjugate gradient reaches the minimiser in at most $d$ steps, in exact arithmetic.",
    source="Chewi, Theorem 5.3, where d = n",
    hypotheses=(*_SETTING, STRONGLY_CONVEX),
    quantity=GAP,
    bound=_termination,
    method=conjugate_gradient,
    chapter=7,
)

cg_halving = Theorem(
    name="Conjugate gradient halves the gap",
    statement=r"If $f$ is quadratic with eigenvalues in $[\mu, L]$, $\mu > 0$, then every "
    r"$\lceil 4\sqrt\kappa\,\rceil$ steps of conjugate gradient at least halve $f - f^\star$.",
    source="Chewi, Theorem 5.4",
    hypotheses=(*_SETTING, SMOOTH, STRONGLY_CONVEX),
    quantity=GAP,
    bound=lambda k, kappa, gap0: gap0 * 0.5 ** (k // math.ceil(4 * math.sqrt(kappa))),
    method=conjugate_gradient,
    chapter=7,
)


def _rival(
    k: Array,
    gap0: float,
    polynomial: "np.polynomial.Polynomial",
    mu: float,
    L: float,
    spectrum: Array | None = None,
) -> Array:
    if spectrum is None:
        spectrum = np.clip([mu, L, *polynomial.deriv().roots().real], mu, L)
    return np.where(k >= polynomial.degree(), np.max(polynomial(spectrum) ** 2) * gap0, np.nan)


cg_polynomial = Theorem(
    name="Conjugate gradient beats every polynomial",
    statement=r"If $f$ is a convex quadratic, and $Q$ is any polynomial of degree at most $k$ with $Q(0) = 1$, "
    r"then conjugate gradient has $f(x_k) - f^\star \le \max_\lambda Q(\lambda)^2\,(f(x_0) - f^\star)$, "
    r"where $\lambda$ runs over the eigenvalues of the Hessian.",
    source="Chewi, Lemma 5.5",
    hypotheses=(
        *_SETTING,
        CONVEX,
        Hypothesis(
            "a numpy.polynomial.Polynomial that is 1 at 0",
            lambda polynomial: hasattr(polynomial, "degree") and math.isclose(polynomial(0.0), 1),
        ),
    ),
    quantity=GAP,
    bound=_rival,
    method=conjugate_gradient,
    chapter=7,
)


def _minimax(k: Array, kappa: float, gap0: float) -> Array:
    power = ((math.sqrt(kappa) - 1) / (math.sqrt(kappa) + 1)) ** k
    return (2 * power / (1 + power**2)) ** 2 * gap0


_MINIMAX = (
    r"$f(x_k) - f^\star \le \Big(\dfrac{2q^k}{1 + q^{2k}}\Big)^2 (f(x_0) - f^\star) "
    r"\le 4q^{2k}\,(f(x_0) - f^\star)$, where $q = \frac{\sqrt\kappa - 1}{\sqrt\kappa + 1}$."
)

chebyshev_rate = Theorem(
    name="The Chebyshev iteration",
    statement=r"If $f$ is quadratic with eigenvalues in $[\mu, L]$, $\mu > 0$, then the Chebyshev iteration has "
    + _MINIMAX,
    source="Chewi, Exercise 5.1",
    hypotheses=(*_SETTING, SMOOTH, STRONGLY_CONVEX, told("L"), told("mu")),
    quantity=GAP,
    bound=_minimax,
    method=chebyshev,
    chapter=7,
)

cg_rate = Theorem(
    name="The rate of conjugate gradient",
    statement=r"If $f$ is quadratic with eigenvalues in $[\mu, L]$, $\mu > 0$, then conjugate gradient has "
    + _MINIMAX,
    source="Chewi, Lemma 5.5 and Exercise 5.1",
    hypotheses=(*_SETTING, SMOOTH, STRONGLY_CONVEX),
    quantity=GAP,
    bound=_minimax,
    method=conjugate_gradient,
    chapter=7,
)

cg_convex = Theorem(
    name="Conjugate gradient, whatever the least eigenvalue",
    statement=r"If $f$ is a convex quadratic with eigenvalues at most $L$, then conjugate gradient has "
    r"$f(x_k) - f^\star \le \dfrac{LR^2}{2\,(2k+1)^2}$.",
    source="after Chewi, Lemma 5.5",
    hypotheses=(*_SETTING, SMOOTH, CONVEX),
    quantity=GAP,
    bound=lambda k, L, R: L * R**2 / (2 * (2 * k + 1) ** 2),
    method=conjugate_gradient,
    chapter=7,
)
