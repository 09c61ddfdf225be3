"""Read off a method's step sizes by running it on symbols."""

from collections.abc import Callable, Mapping
from itertools import islice
from typing import Any

import numpy as np

from .._core import (
    Array,
    CourseError,
    Method,
    Oracle,
    Problem,
    as_iterate,
    explaining_absences,
    method_name,
    start_method,
)
from ._symbols import NotFixedStep, Symbol, Unknown

# The programme has a constraint for each pair of gradients, and its cost grows as about the fourth power.
MOST_GRADIENTS = 32


class _Recorder(Oracle):
    """Answers the i-th new point with `vectors[i]`, and keeps the points. `vectors[0]` is the start."""

    def __init__(self, vectors: Array, kind: type[np.ndarray]) -> None:
        super().__init__(Problem(np.sum, x0=vectors[0]))
        self._vectors, self._kind = vectors, kind
        self._points: list[Array] = []
        self._script: list[int] = []
        #: What the method would have used, had the class offered it.
        self._missed: set[str] = set()

    def __getattr__(self, name: str) -> Callable[..., Any]:
        if not name.startswith("_"):
            self._missed.add(name)
        return super().__getattr__(name)

    def offers(self, name: str) -> bool:
        self._missed.add(name)
        return name == "grad" or super().offers(name)

    def value(self, x: Array) -> Any:
        self._count("value")
        return Unknown("steers by the values of f")

    def grad(self, x: Array) -> Array:
        point = self._query("grad", x).copy()
        if not np.isfinite(point).all():
            raise CourseError("The method's points overflow or hold NaN: check its step sizes.")
        place = next((i for i, old in enumerate(self._points) if _same(point, old)), len(self._points))
        if place == MOST_GRADIENTS:
            raise CourseError(
                f"The method asks for more than {MOST_GRADIENTS} gradients, the most that worst_case can "
                "solve for: ask for fewer iterations, and see that `yield x` is inside its loop."
            )
        if place == len(self._points):
            self._points.append(point)
        self._script.append(place)
        return self._vectors[place + 1].copy().view(self._kind)

    def hess(self, x: Array) -> Array:
        raise NotFixedStep("uses the Hessian")

    def project(self, x: Array) -> Array:
        self._missed.add("project")
        return x

    def prox(self, x: Array, step: float) -> Array:
        self._missed.add("prox")
        return x


class _Replayer(_Recorder):
    """Gives the answers in the order of an earlier recording, wherever it is asked."""

    def __init__(self, vectors: Array, script: list[int]) -> None:
        super().__init__(vectors, np.ndarray)
        self._places = iter(script)

    def grad(self, x: Array) -> Array:
        self._points.append(self._query("grad", x).copy())
        return self._vectors[next(self._places, -1) + 1].copy()


def coefficients(method: Method, iterations: int, parameters: Mapping[str, Any]) -> tuple[Array, set[str]]:
    """The table H with y_i = x_0 - Σ_j H[i, j] ∇f(y_j): a row for each point queried, then one for the answer.

    With it come the names of the queries that the method tried, and that mean nothing in this class.
    """
    f = _Recorder(np.eye(MOST_GRADIENTS + 1), Symbol)
    answer = _last_point(method, f, iterations, parameters)
    if not np.isfinite(answer).all():
        raise CourseError("The method's points overflow or hold NaN: check its step sizes.")
    every = np.array([*(f._points[place] for place in f._script), answer])
    # An array that numpy has copied is no longer a symbol, so confirm the table on ordinary numbers.
    rng = np.random.default_rng(0)
    for scale, n in ((1e-20, 7), (1.0, 3), (1e20, 5)):
        vectors = scale * rng.standard_normal((MOST_GRADIENTS + 1, n))
        again = _Replayer(vectors, f._script)
        last = _last_point(method, again, iterations, parameters)
        seen = np.array([*again._points, last])
        room = 1e-9 * scale * (1 + np.abs(every).sum(axis=1, keepdims=True))
        if len(seen) != len(every) or not np.all(np.abs(seen - every @ vectors) <= room):
            raise NotFixedStep("adds a vector of its own, draws at random, or is not linear in its gradients")
    table = np.array([*f._points, answer])
    if np.abs(table[:, 0] - 1).max() > 1e-9:
        raise CourseError(
            f"The worst case of {method_name(method)} is unbounded, since it pulls its points toward the origin, "
            "which may lie anywhere: make the weights of the points in each update add up to 1."
        )
    return 0.0 - table[:, 1 : len(table)], f._missed


def _last_point(method: Method, f: _Recorder, iterations: int, parameters: Mapping[str, Any]) -> Array:
    last = f._vectors[0]
    absences = explaining_absences(Problem(np.sum, x0=last), "this class's functions have", "drop that step")
    with np.errstate(all="ignore"), absences:
        try:
            for point in islice(start_method(method, f, last.copy().view(f._kind), parameters), iterations):
                if isinstance(point, Unknown):
                    point.refuse()
                last, f._since_yield = as_iterate(point, last.shape, method), 0
        except ValueError as error:
            if isinstance(error.__cause__, NotFixedStep):  # numpy wraps what `x[i] = unknown` raises.
                raise error.__cause__ from None
            if "broadcast" in str(error):
                raise NotFixedStep("works in one particular dimension") from None
            raise
    return last


def _same(point: Array, other: Array) -> bool:
    return bool(np.allclose(point, other, rtol=1e-13, atol=0))
