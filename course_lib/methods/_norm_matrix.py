"""What the regularised Newton methods share: the norm of a matrix B, and checks on what they are given."""

import math
from typing import Any

import numpy as np

from .._core import Array, CourseError, Oracle, as_array


def euclidean(v: Array) -> float:
    """The 2-norm, without the overflow and underflow of squaring."""
    return math.hypot(*v.ravel().tolist())


def as_square(matrix: Any, n: int, name: str) -> Array:
    """A dense n-by-n array."""
    dense = np.atleast_2d(as_array(matrix.toarray() if hasattr(matrix, "toarray") else matrix, name))
    if dense.shape != (n, n):
        raise CourseError(f"{name} has shape {dense.shape}: give a {n}-by-{n} matrix for {n} variables.")
    return dense


def require_unconstrained(f: Oracle, name: str) -> None:
    if f.domain is not None or f.regularizer is not None:
        raise CourseError(
            f"{name} would ignore this problem's domain or regulariser: "
            "drop it, or use a projected, proximal or interior-point method."
        )


class NormMatrix:
    """|s|² = sᵀBs, through the factorisation B = CCᵀ. `B=None` is the Euclidean norm."""

    def __init__(self, B: Any, n: int) -> None:
        self.matrix, self._factor = np.eye(n) if B is None else as_square(B, n, "B"), None
        if B is None:
            return
        if np.abs(self.matrix - self.matrix.T).max() > 1e-8 * np.abs(self.matrix).max():
            raise CourseError("B is not symmetric, so it is not the matrix of a norm: pass (B + B.T) / 2.")
        try:
            self._factor = np.linalg.cholesky(self.matrix)
        except np.linalg.LinAlgError:
            raise CourseError(
                "The Cholesky factorisation of B failed, so B is not positive definite and gives no norm: "
                "add a small multiple of the identity."
            ) from None

    def __call__(self, s: Array) -> float:
        return euclidean(s if self._factor is None else self._factor.T @ s.ravel())

    def dual(self, g: Array) -> float:
        """The norm for gradients, √(gᵀB⁻¹g)."""
        return euclidean(self.whiten(g.ravel()))

    def whiten(self, g: Array) -> Array:
        """A gradient, in coordinates where the norm is Euclidean."""
        return self._solve(g, "N")

    def whiten_form(self, A: Array) -> Array:
        """The symmetric part of a Hessian, in those coordinates."""
        return self.whiten(self.whiten(A / 2 + A.T / 2).T)

    def unwhiten(self, s: Array) -> Array:
        """A step, back from those coordinates."""
        return self._solve(s, "T")

    def _solve(self, right: Array, trans: str) -> Array:
        if self._factor is None:
            return right
        from scipy.linalg import solve_triangular

        return solve_triangular(self._factor, right, lower=True, trans=trans, check_finite=False)
