"""What every self-concordant barrier answers, and the two rules that build new ones from old."""

import math
from abc import ABC, abstractmethod

import numpy as np

from .._core import Array, ArrayLike, CourseError, Table, as_array
from ._center import find_center
from ._local import LocalNorm


class Barrier(ABC):
    """A self-concordant barrier, with M_sc = 2 and parameter `theta`, for an open convex set in `n` variables.

    `F + G` is a barrier for the intersection, and `F.affine(A, b)` one for a preimage. `Custom` makes a
    barrier of three plain functions.
    """

    n: int
    theta: float

    def value(self, x: ArrayLike) -> float:
        """F(x), which is infinite outside the set and on its boundary."""
        x = self._point(x)
        return self._value(x) if np.isfinite(x).all() else math.inf

    def contains(self, x: ArrayLike) -> bool:
        """Whether x is strictly inside."""
        return self.value(x) < math.inf

    def grad(self, x: ArrayLike) -> Array:
        """The gradient at a point inside."""
        return self._grad(self._point(x))

    def hess(self, x: ArrayLike) -> Array:
        """The Hessian at a point inside."""
        root = self._root(self._point(x))
        return root.T @ root

    def local_norm(self, x: ArrayLike) -> LocalNorm:
        """The factorised Hessian at a point inside. It stays accurate much nearer the boundary than `hess`."""
        return LocalNorm.from_root(self._root(self._point(x)))

    def parameter_at(self, x: ArrayLike) -> float:
        """The squared local norm of the gradient. The definition of a barrier says that it is at most theta."""
        return self.local_norm(x).dual(self.grad(x)) ** 2

    def reach(self, x: ArrayLike, y: ArrayLike) -> float:
        """<∇F(x), y - x>, which is at most theta for any x and y in the set (Doikov, Lemma 5.3.7)."""
        return float(self.grad(x) @ (self._point(y) - self._point(x)))

    def center(self, x: ArrayLike) -> Array:
        """The analytic centre, which minimises F, from any point x inside. An unbounded set has none."""
        x = self.require_inside(x)
        with np.errstate(all="ignore"):
            return find_center(self, self._head_start(x))

    def affine(self, A: Table, b: ArrayLike = 0.0) -> "Barrier":
        """The barrier y ↦ F(Ay + b), with the same parameter."""
        A, b = as_matrix(A, "A"), as_array(b, "b")
        if len(A) != self.n or b.shape not in ((1,), (self.n,)):
            raise CourseError(
                f"A has shape {A.shape} and b has shape {b.shape}, but the barrier has {self.n} variables: "
                "give a row of A and an entry of b for each."
            )
        return self._affine(A, np.broadcast_to(b, self.n))

    def require_inside(self, x: ArrayLike, name: str = "x0") -> Array:
        """x as an array, or an error that says which constraint it fails."""
        x = self._point(as_array(x, name))
        if not self.contains(x):
            raise CourseError(
                f"{name} is not strictly feasible, since {self._fault(x)}: "
                "choose a point strictly inside the set, and off its boundary."
            )
        return x

    def __add__(self, other: "Barrier") -> "Barrier":
        if not isinstance(other, Barrier):
            return NotImplemented
        if other.n != self.n:
            raise CourseError(
                f"These barriers have {self.n} and {other.n} variables: bring them to one space with `affine`."
            )
        return self._plus(other)

    def __radd__(self, other: object) -> "Barrier":
        # The built-in `sum` starts from 0.
        return self if isinstance(other, int) and other == 0 else NotImplemented

    def __repr__(self) -> str:
        return f"{type(self).__name__.strip('_')}(n = {self.n}, theta = {self.theta:g})"

    @abstractmethod
    def _value(self, x: Array) -> float: ...

    @abstractmethod
    def _grad(self, x: Array) -> Array: ...

    @abstractmethod
    def _root(self, x: Array) -> Array:
        """A matrix B with BᵀB equal to the Hessian."""

    def _fault(self, x: Array) -> str:
        return "the barrier is not finite there"

    def _head_start(self, x: Array) -> Array:
        """A point from which to seek the centre, where the barrier's structure gives a better one than x."""
        return x

    def _plus(self, other: "Barrier") -> "Barrier":
        return _Sum(self, other)

    def _affine(self, A: Array, b: Array) -> "Barrier":
        return _Affine(self, A, b)

    def _outside(self, x: Array) -> CourseError:
        return CourseError(
            f"The barrier has no derivatives at this point, since {self._fault(x)}: take a shorter step."
        )

    def _point(self, x: ArrayLike) -> Array:
        point = np.array(x, dtype=float, ndmin=1, copy=None)
        if point.shape != (self.n,):
            raise CourseError(
                f"The point has shape {point.shape}, but the constraints have {self.n} variables: "
                "give a vector with one entry for each."
            )
        return point


class _Sum(Barrier):
    def __init__(self, *terms: Barrier) -> None:
        self.terms: list[Barrier] = [
            part for term in terms for part in (term.terms if isinstance(term, _Sum) else [term])
        ]
        self.n, self.theta = terms[0].n, sum(term.theta for term in terms)

    def _value(self, x: Array) -> float:
        return sum(term._value(x) for term in self.terms)

    def _grad(self, x: Array) -> Array:
        return np.sum([term._grad(x) for term in self.terms], axis=0)

    def _root(self, x: Array) -> Array:
        return np.vstack([term._root(x) for term in self.terms])

    def _fault(self, x: Array) -> str:
        index = next(i for i, term in enumerate(self.terms) if not term.contains(x))
        return f"in term {index} of the sum {self.terms[index]._fault(x)}"


class _Affine(Barrier):
    def __init__(self, inner: Barrier, A: Array, b: Array) -> None:
        self.inner, self.A, self.b = inner, A, b
        self.n, self.theta = A.shape[1], inner.theta

    def _value(self, x: Array) -> float:
        return self.inner.value(self.A @ x + self.b)

    def _grad(self, x: Array) -> Array:
        return self.A.T @ self.inner._grad(self.A @ x + self.b)

    def _root(self, x: Array) -> Array:
        return self.inner._root(self.A @ x + self.b) @ self.A

    def _fault(self, x: Array) -> str:
        return self.inner._fault(self.A @ x + self.b)


def as_matrix(data: Table, name: str) -> Array:
    matrix = np.atleast_2d(as_array(data.toarray() if hasattr(data, "toarray") else data, name))
    if matrix.ndim != 2:
        raise CourseError(f"{name} has shape {matrix.shape}: give a matrix.")
    return matrix
