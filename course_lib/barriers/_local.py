"""The geometry that a Hessian gives to the neighbourhood of a point."""

import math
from typing import Any

import numpy as np

from .._core import Array, CourseError, as_array

EPS = float(np.finfo(float).eps)


class LocalNorm:
    """|u|ₓ = √(uᵀHu) for a positive definite H, kept as a triangular `factor` R with H = RᵀR.

    One factorisation, of about n³/3 operations, serves any number of solves, of about 2n² each.
    """

    factor: Array

    def __init__(self, hessian: Any) -> None:
        from scipy.linalg.lapack import dpotrf

        H = as_array(hessian.toarray() if hasattr(hessian, "toarray") else hessian, "The Hessian")
        H = np.atleast_2d(H)
        if H.shape != (len(H), len(H)):
            raise CourseError(f"The Hessian has shape {H.shape}: give a square matrix.")
        self.factor, failed = dpotrf(H)
        if failed:
            raise CourseError(
                "The Cholesky factorisation failed, so the Hessian is not positive definite at this point: "
                "use a strictly convex function, or a method that regularises, such as cubic_newton."
            )

    @classmethod
    def from_root(cls, root: Array) -> "LocalNorm":
        """The norm of H = BᵀB, by a QR factorisation of B. Forming H would square the condition number."""
        from scipy.linalg.lapack import dgeqrf

        norm, n = cls.__new__(cls), root.shape[1]
        norm.factor = R = np.triu(dgeqrf(root)[0][:n])
        if len(R) < n or not (np.abs(R.diagonal()) > 4 * EPS * np.abs(R).sum(axis=0)).all():
            raise CourseError(
                "The QR factorisation failed, so the barrier's Hessian is singular at this point: "
                "bound the set in every direction, and stay further than rounding error from its boundary."
            )
        return norm

    def __call__(self, u: Any) -> float:
        """The length of a step u."""
        return math.hypot(*(self.factor @ self._flat(u)).tolist())

    def dual(self, g: Any) -> float:
        """The length √(gᵀH⁻¹g) of a gradient g."""
        return math.hypot(*self._divide(self._flat(g), transposed=True).tolist())

    def solve(self, g: Any) -> Array:
        """The d with Hd = g, in the shape of g."""
        return self._divide(self._divide(self._flat(g), transposed=True)).reshape(np.shape(g))

    def ellipse(self, center: Any, radius: float = 1.0) -> Array:
        """Rows of points round {y : |y - center|ₓ = radius} in the plane. Dikin's has radius 2/M_sc."""
        if len(self.factor) != 2:
            raise CourseError(f"An ellipse needs 2 variables, and this Hessian has {len(self.factor)}.")
        angle = np.linspace(0, 2 * np.pi, 97)
        return self._flat(center) + radius * self._divide(np.array([np.cos(angle), np.sin(angle)])).T

    def resolution(self, x: Array) -> float:
        """The typical length of the rounding error in x. Near 1, floating point cannot follow the theory."""
        return EPS * float(np.linalg.norm(self.factor * self._flat(x)))

    def _flat(self, v: Any) -> Array:
        flat = np.asarray(v, dtype=float).ravel()
        if flat.size != len(self.factor):
            raise CourseError(f"This norm measures vectors of {len(self.factor)} entries, not {flat.size}.")
        return flat

    def _divide(self, v: Array, *, transposed: bool = False) -> Array:
        from scipy.linalg.lapack import dtrtrs

        return dtrtrs(self.factor, v, trans=int(transposed))[0]


def decrement(gradient: Any, hessian: Any) -> float:
    """Newton's decrement √(gᵀH⁻¹g): the length of Newton's step in the local norm."""
    return LocalNorm(hessian).dual(gradient)
