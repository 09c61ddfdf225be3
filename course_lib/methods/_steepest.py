"""The gradient step when distance is measured in another norm."""

from itertools import count

import numpy as np

from .._core import Array, Iterates, Oracle, Step
from ..norms import Norm, as_norm
from ._colours import drawn_in


@drawn_in("olive")
def steepest_descent(f: Oracle, x: Array, *, L: float, norm: Norm | float = 2) -> Iterates:
    """Minimise the upper parabola of a function that is L-smooth in this norm. A number p means the p-norm."""
    norm = as_norm(norm)
    while True:
        g = f.grad(x)
        x = x - norm.dual(g) / L * norm.direction(g)
        yield x


@drawn_in("olive")
def sign_descent(f: Oracle, x: Array, *, step: Step) -> Iterates:
    """Move every coordinate downhill by the same amount. `step` is a number, or a function of k = 0, 1, ..."""
    for k in count():
        h = step(k) if callable(step) else step
        x = x - h * np.sign(f.grad(x))
        yield x
