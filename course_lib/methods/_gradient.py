"""Gradient descent."""

from itertools import count

from .._core import Array, Iterates, Oracle, Step

__all__ = ["contraction_factor", "gradient_descent"]


def gradient_descent(f: Oracle, x: Array, *, step: Step) -> Iterates:
    """Walk against the gradient. `step` is a number, or a function of k = 0, 1, 2, ..."""
    for k in count():
        h = step(k) if callable(step) else step
        x = x - h * f.grad(x)
        yield x


def contraction_factor(step: float, mu: float, L: float) -> float:
    """The most that one gradient step can stretch a distance, when curvatures lie in [mu, L]."""
    return max(abs(1 - step * mu), abs(1 - step * L))
