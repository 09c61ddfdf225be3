"""What a cutting-plane method keeps between steps, and the exact geometry of a polytope."""

import math
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from .._core import Array, CourseError, length
from ..sets import Box, Polyhedron


class Localizer(Protocol):
    """A set that is known to hold the minimiser. `size` is the radius of the ball with the same volume."""

    @property
    def center(self) -> Array: ...

    @property
    def size(self) -> float: ...

    def cut(self, x: Array, g: Array) -> "Localizer | None":
        """A localiser that holds this one's y with <g, y - x> <= 0, or None if there is nothing to keep."""


@dataclass(frozen=True, eq=False)
class Polytope:
    """The bounded set Ay <= b, with its corners, centroid and size. `Polytope.of(box)` makes the first one."""

    A: Array
    b: Array
    vertices: Array
    center: Array
    size: float

    @classmethod
    def of(cls, region: Box | Polyhedron) -> "Polytope":
        """The localiser that is this bounded box or polyhedron."""
        if isinstance(region, Box):
            axes = np.eye(region.lower.size)
            bounded = np.isfinite(region.upper - region.lower).all()
            limits = np.concatenate([region.upper, -region.lower]) if bounded else np.zeros(2 * len(axes))
            region = Polyhedron(np.vstack([axes, -axes]), limits)
        if not isinstance(region, Polyhedron) or not region.inner_radius or region.diameter == math.inf:
            raise CourseError(
                "A localiser needs a finite, positive volume: give a bounded Box or Polyhedron."
            )
        faces = region.A.any(axis=1)
        return cls._measure(region.A[faces], region.b[faces], region.vertices.mean(axis=0), region.vertices)

    def cut(self, x: Array, g: Array) -> "Polytope | None":
        """The part on which <g, y - x> <= 0, or None if rounding hides it."""
        g = g / length(g)
        heights = (self.vertices - x) @ g
        depth, lowest = -heights.min(), self.vertices[np.argmin(heights)]
        thinnest = np.linalg.svd(self.vertices - self.center, compute_uv=False)[-1]
        if min(depth, thinnest) <= 1e-13 * np.abs(self.vertices).max() + 1e-250:
            return None
        # On the way from the lowest corner to the old centroid, and well short of the cut.
        inside = lowest + (self.center - lowest) * min(1.0, 0.7 * depth / (g @ (self.center - lowest)))
        return self._measure(np.vstack([self.A, g]), np.append(self.b, g @ x), inside, self.vertices)

    @classmethod
    def _measure(cls, A: Array, b: Array, inside: Array, around: Array) -> "Polytope":
        from scipy.spatial import ConvexHull, HalfspaceIntersection, QhullError

        n = len(inside)
        if n == 1:
            ends, upward = b / A[:, 0], A[:, 0] > 0
            low, high = ends[~upward].max(), ends[upward].min()
            corners = np.array([[low], [high]])
            return cls(
                np.array([[-1.0], [1.0]]), np.array([-low, high]), corners, corners.mean(0), (high - low) / 2
            )
        # Qhull works in coordinates where the set is round and of size 1, however thin it has become.
        _, spreads, axes = np.linalg.svd(around - around.mean(axis=0), full_matrices=False)
        frame = spreads[:, None] * axes
        faces = np.column_stack([A @ frame.T / (b - A @ inside)[:, None], -np.ones(len(b))])
        meeting = HalfspaceIntersection(faces, np.zeros(n))
        try:
            hull = ConvexHull(meeting.intersections)
        except QhullError:
            hull = ConvexHull(meeting.intersections, qhull_options="QJ")
        # Each triangle of the surface spans a simplex with the inner point, which is the origin here.
        simplices = meeting.intersections[hull.simplices]
        volumes = np.abs(np.linalg.det(simplices)) / math.factorial(n)
        centroid = volumes @ simplices.sum(axis=1) / ((n + 1) * volumes.sum())
        unit_ball = math.pi ** (n / 2) / math.gamma(n / 2 + 1)
        size = (volumes.sum() / unit_ball) ** (1 / n) * math.exp(np.log(spreads).mean())
        used = np.unique(np.concatenate(meeting.dual_facets))
        corners = inside + meeting.intersections[hull.vertices] @ frame
        return cls(A[used], b[used], corners, inside + centroid @ frame, float(size))
