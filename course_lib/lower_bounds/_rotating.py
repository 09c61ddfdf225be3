"""The resisting oracle for smooth convex functions: a chain whose directions are chosen during the play."""

import math
from dataclasses import dataclass

import numpy as np

from .. import theorems
from .._core import Array, CourseError, Problem, as_number
from ..theorems._span import new_direction
from ._chains import chain

_MOST_QUERIES = 1000
_EPS = float(np.finfo(float).eps)


@dataclass(frozen=True, repr=False)
class RotatingQuadratic:
    """An adversary that promises a convex, L-smooth function with a minimiser at distance R from the start.

    It plays `chain` along directions u_1, u_2, ..., and picks each orthogonal to every query so far
    (Doikov, Section 3.4.1). For K queries it works in dimension 3K + 2. It also answers `f.hess_vec(x, v)`,
    as one query at v. The revealed problem has the directions as the rows of `constants["directions"]`.

    Its memory grows as K², and must: each of the K points of the play has more than K coordinates.

    Chapter: 8.
    """

    L: float = 1.0
    R: float = 1.0

    def __post_init__(self) -> None:
        for name in ("L", "R"):
            object.__setattr__(self, name, as_number(getattr(self, name), name, above=0))

    def lower_bound(self, queries: int) -> float:
        """The gap that no method gets below with this many queries."""
        return theorems.smooth_lower_bound.bound(L=self.L, R=self.R, horizon=queries)

    def begin(self, queries: int) -> "_Rotation":
        """A new game, for `duel`."""
        if queries > _MOST_QUERIES:
            raise CourseError(
                f"The work of this adversary grows as the cube of the budget: allow at most {_MOST_QUERIES} "
                f"queries, not {queries}."
            )
        return _Rotation(chain(queries, L=self.L, R=self.R), queries)

    def __repr__(self) -> str:
        return f"RotatingQuadratic(L={self.L:g}, R={self.R:g})"


class _Rotation:
    def __init__(self, links: Problem, queries: int) -> None:
        n = links.n + queries + 1
        self.links, self.queries = links, queries
        # Directions not yet chosen are rows of zeros, so the replies and the revealed function do the very
        # same arithmetic, and agree to the last bit.
        self.directions, self.chosen = np.zeros((links.n, n)), 0
        # An orthonormal basis of the directions and the queries, and how much of each axis lies outside it.
        self.basis, self.rank, self.room = np.zeros((n, n)), 0, np.ones(n)
        self.problem = Problem(self.value, self.grad, x0=np.zeros(n), oracles={"hess_vec": self.hess_vec})

    def move(self, x: Array) -> None:
        self._avoid(x)
        self._choose_direction()

    def reveal(self, answer: Array) -> Problem:
        self._avoid(answer)
        while self.chosen < self.links.n:
            self._choose_direction()
        U, links = self.directions, self.links
        assert links.hess is not None and links.x_star is not None
        curvature = links.hess
        return self.problem.replace(
            hess=lambda x: U.T @ (curvature(links.x0) @ U),
            L=links.L,
            mu=0,
            x_star=links.x_star @ U,
            f_star=links.f_star,
            name="a rotated chain",
            constants={
                "quadratic": True,
                "hard": "chain",
                "horizon": self.queries,
                "answer": answer,
                "directions": U,
            },
        )

    def value(self, x: Array) -> float:
        return self.links.value(self._coordinates(x))

    def grad(self, x: Array) -> Array:
        assert self.links.grad is not None
        return self.links.grad(self._coordinates(x)) @ self.directions + 0.0

    def hess_vec(self, x: Array, v: Array) -> Array:
        return self.links.oracles["hess_vec"](x, self._coordinates(v)) @ self.directions + 0.0

    def _coordinates(self, x: Array) -> Array:
        """The inner products with the directions, with a tail that is only rounding error set to 0.

        A later direction is orthogonal to a query only up to rounding. Left in, that error would reach the
        revealed gradient but not the reply, and a method that takes signs would blow it up to a whole step.
        """
        x = np.array(x, dtype=float)
        z = self.directions @ x
        real = np.flatnonzero(~(np.abs(z) <= 32 * x.size * _EPS * np.abs(x).max() + 1e-300))
        z[real[-1] + 1 if real.size else 0 :] = 0.0
        return z

    def _choose_direction(self) -> None:
        # The first axis with room to spare, so that a method that keeps to the span meets the plain chain.
        axis = np.zeros(self.room.size)
        axis[np.argmax(self.room > self.room.max() / math.e)] = 1.0
        self._avoid(axis)
        self.directions[self.chosen] = self.basis[self.rank - 1]
        self.chosen += 1

    def _avoid(self, x: Array) -> None:
        direction = new_direction(self.basis[: self.rank], x)
        if direction is not None:
            self.basis[self.rank] = direction
            self.room -= direction**2
            self.rank += 1
