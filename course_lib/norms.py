"""Norms, each with its dual and with the direction in which a linear function climbs fastest."""

import math
import numbers
from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from ._core import Array, CourseError, as_array, as_number

__all__ = ["Induced", "Norm", "PNorm", "Spectral", "as_norm"]


class Norm(ABC):
    """`norm(x)` measures a move and `norm.dual(g)` a gradient. A subclass gives the norm and `direction`."""

    @abstractmethod
    def __call__(self, x: Any) -> float:
        """The length of x."""

    @abstractmethod
    def direction(self, g: Any) -> Array:
        """A point v of the unit ball with the greatest <g, v>. It is 0 where g is 0."""

    def dual(self, g: Any) -> float:
        """The greatest <g, v> over the unit ball."""
        return float(np.vdot(_floats(g), self.direction(g)))


class PNorm(Norm):
    """(Σ|xᵢ|^p)^(1/p) over all entries, for p from 1 to `np.inf`. Its dual is the q-norm, 1/p + 1/q = 1."""

    def __init__(self, p: float) -> None:
        self.p = math.inf if isinstance(p, float) and p == math.inf else as_number(p, "p", at_least=1)
        self.q = math.inf if self.p == 1 else 1.0 if self.p == math.inf else self.p / (self.p - 1)

    def __call__(self, x: Any) -> float:
        return _p_norm(_floats(x), self.p)

    def dual(self, g: Any) -> float:
        return _p_norm(_floats(g), self.q)

    def direction(self, g: Any) -> Array:
        g = _floats(g)
        sizes = np.abs(g)
        if self.p == math.inf or not sizes.any():
            return np.sign(g)
        if self.p == 1:
            return np.sign(g) * (np.arange(g.size) == sizes.argmax()).reshape(g.shape)
        v = np.sign(g) * (sizes / sizes.max()) ** (self.q - 1)
        return v / self(v)

    def __repr__(self) -> str:
        return f"PNorm({self.p:g})"


class Induced(Norm):
    """√(xᵀBx) for a symmetric positive definite B. Its dual is √(gᵀB⁻¹g). B is factorised once."""

    def __init__(self, B: Any) -> None:
        self.B = as_array(B, "B")
        if self.B.shape != (len(self.B),) * 2:
            raise CourseError(f"B has shape {self.B.shape}: give a square matrix, such as np.diag(weights).")
        if np.abs(self.B - self.B.T).max() > 1e-10 * np.abs(self.B).max():
            raise CourseError("B is not symmetric: pass (B + B.T) / 2, which has the same xᵀBx.")
        try:
            self._factor = np.linalg.cholesky(self.B)
        except np.linalg.LinAlgError:
            raise CourseError(
                "B is not positive definite, so √(xᵀBx) is no norm: add a multiple of the identity."
            ) from None

    def __call__(self, x: Any) -> float:
        return _p_norm(self._factor.T @ self._vector(x), 2)

    def direction(self, g: Any) -> Array:
        from scipy.linalg import cho_solve

        v = cho_solve((self._factor, True), self._vector(g), check_finite=False)
        return v / (self(v) or 1.0)

    def _vector(self, x: Any) -> Array:
        x = _floats(x)
        if x.shape != (len(self.B),):
            raise CourseError(
                f"B has shape {self.B.shape} but the point has shape {x.shape}: give B one row for each variable."
            )
        return x

    def __repr__(self) -> str:
        return f"Induced(a {len(self.B)}-by-{len(self.B)} matrix)"


class Spectral(Norm):
    """The largest singular value of a matrix. Its dual is the sum of the singular values."""

    def __call__(self, x: Any) -> float:
        x = self._matrix(x)
        return float(np.linalg.norm(x, 2)) if np.isfinite(x).all() else math.nan

    def direction(self, g: Any) -> Array:
        g = self._matrix(g)
        if not np.isfinite(g).all():
            return np.full(g.shape, np.nan)
        left, values, right = np.linalg.svd(g, full_matrices=False)
        # Singular vectors of a zero singular value are arbitrary, and would spoil a symmetric iterate.
        return (left * (values > max(g.shape) * np.finfo(float).eps * values[0])) @ right

    def _matrix(self, x: Any) -> Array:
        x = _floats(x)
        if x.ndim != 2:
            raise CourseError(
                f"The spectral norm needs a matrix, not shape {x.shape}: for vectors use PNorm."
            )
        return x

    def __repr__(self) -> str:
        return "Spectral()"


def as_norm(norm: Norm | float) -> Norm:
    """The norm itself, or the p-norm if it is a number p."""
    if isinstance(norm, Norm):
        return norm
    if isinstance(norm, numbers.Real):
        return PNorm(norm)
    raise CourseError(
        f"norm cannot be {norm!r}: give a number p (np.inf too), cl.norms.Induced(B) or cl.norms.Spectral()."
    )


def _floats(x: Any) -> Array:
    return np.atleast_1d(np.asarray(x, dtype=float))


def _p_norm(x: Array, p: float) -> float:
    sizes = np.abs(x)
    largest = float(sizes.max())
    if p == math.inf or not 0 < largest < math.inf:
        return largest
    # Scaled, so that a large p neither overflows nor underflows.
    return largest * float(np.sum((sizes / largest) ** p)) ** (1 / p)
