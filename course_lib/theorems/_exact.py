"""Guarantees that cannot be improved, since a Huber function attains each of them."""

import math

import numpy as np

from .._core import Array
from ..methods import gradient_descent, optimized_gradient, optimized_weights, silver_descent
from ._gradient_descent import SHORT_STEP
from ._hypotheses import CONSTANT_STEP, CONVEX, GAP, SMOOTH, UNCONSTRAINED, told
from ._theorem import Theorem

_SETTING = (UNCONSTRAINED, SMOOTH, CONVEX)

gd_exact = Theorem(
    name="The exact worst case of gradient descent",
    statement=r"If $f$ is convex and $L$-smooth, and $0 < h \le 1/L$, then "
    r"$f(x_k) - f^\star \le \dfrac{LR^2}{4khL + 2}$. For each $k$, some Huber function attains this.",
    source="Drori and Teboulle, 2014",
    hypotheses=(*_SETTING, CONSTANT_STEP, SHORT_STEP),
    quantity=GAP,
    bound=lambda k, L, R, step: L * R**2 / (4 * k * step * L + 2),
    method=gradient_descent,
    chapter=22,
)


def _silver(k: Array, L: float, R: float) -> Array:
    j = np.log2(k + 1)
    return np.where(j == np.round(j), L * R**2 / (4 * (1 + math.sqrt(2)) ** j - 2), np.nan)


silver_exact = Theorem(
    name="The exact worst case of the silver steps",
    statement=r"If $f$ is convex and $L$-smooth, and $k = 2^j - 1$, the silver steps give "
    r"$f(x_k) - f^\star \le \dfrac{LR^2}{4\rho^j - 2}$, where $\rho = 1 + \sqrt2$. "
    r"For each $j$, some Huber function attains this.",
    source="Wang, Ma, Yang and Zhou, 2024",
    hypotheses=(*_SETTING, told("L")),
    quantity=GAP,
    bound=_silver,
    method=silver_descent,
    chapter=22,
)

optimized_gradient_exact = Theorem(
    name="The optimized gradient method",
    statement=r"If $f$ is convex and $L$-smooth, the optimized gradient method with horizon $K$ has "
    r"$f(x_K) - f^\star \le \dfrac{LR^2}{2\theta_K^2} \le \dfrac{LR^2}{(K+1)^2}$.",
    source="Kim and Fessler, 2016",
    hypotheses=(*_SETTING, told("L")),
    quantity=GAP,
    bound=lambda k, L, R, horizon: np.where(
        k == horizon, L * R**2 / (2 * optimized_weights(horizon)[-1] ** 2), np.nan
    ),
    method=optimized_gradient,
    chapter=22,
)
