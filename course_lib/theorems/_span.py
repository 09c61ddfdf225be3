"""The span condition: a method moves only along combinations of the gradients that it has seen."""

from typing import Any

import numpy as np

from .._core import Array, Iterates, Method, Oracle, Problem, as_iterate, run, start_method

_EPS = float(np.finfo(float).eps)


def leaves_span(method: Method, problem: Problem, iterations: int, /, **parameters: Any) -> int | None:
    """The first k at which x_k, or a query made for it, lies outside x_0 + span(gradients so far); else None.

    A product `f.hess_vec(x, v)` counts as a gradient, and its v must lie in the span. One run can refute the
    condition but not prove it: after n independent gradients the span is the whole space.
    """
    left: list[int] = []

    def watched(f: Oracle, x: Array) -> Iterates:
        spy = _Spy(f, x.copy())
        for k, point in enumerate(start_method(method, spy, x, parameters), start=1):
            spy.inspect(as_iterate(point, spy.start.shape, method) - spy.start)
            if spy.outside:
                left.append(k)
                return
            yield point

    run(watched, problem, iterations, record="ends")
    return left[0] if left else None


def new_direction(basis: Array, x: Array) -> Array | None:
    """The unit vector that extends these orthonormal rows to span x, or None if they span it already."""
    if not x.any():
        return None
    rest = x / np.abs(x).max()
    for _ in range(2):
        rest = rest - (basis @ rest) @ basis
    size = np.linalg.norm(rest)
    if not size > 4 * _EPS:
        return None
    # A small remainder is mostly error, so it needs one more pass at full size.
    rest = rest / size - (basis @ rest / size) @ basis
    return rest / np.linalg.norm(rest)


class _Spy:
    """Passes queries on, and keeps an orthonormal basis of the replies."""

    def __init__(self, f: Oracle, start: Array) -> None:
        self._f, self.start, self.outside = f, start, False
        self._basis = np.empty((0, start.size))

    def value(self, x: Array) -> float:
        reply = self._f.value(x)
        self.inspect(x - self.start)
        return reply

    __call__ = value

    def grad(self, x: Array) -> Array:
        return self._learn(self._f.grad(x), x - self.start)

    def __getattr__(self, name: str) -> Any:
        query = getattr(self._f, name)
        return (lambda x, v: self._learn(query(x, v), v)) if name == "hess_vec" else query

    def inspect(self, move: Array) -> None:
        move = np.ravel(move)
        rest = move - (self._basis @ move) @ self._basis
        allowed = 1e-7 * np.linalg.norm(move) + 1e-11 * np.linalg.norm(self.start)
        self.outside |= bool(np.linalg.norm(rest) > allowed)

    def _learn(self, reply: Array, move: Array) -> Array:
        self.inspect(move)
        if len(self._basis) < self.start.size:
            direction = new_direction(self._basis, reply.ravel())
            if direction is not None:
                self._basis = np.vstack([self._basis, direction])
        return reply
