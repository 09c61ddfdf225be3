"""The pentagon on which chapters 18 and 19 draw their barriers."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from .. import barriers
from .. import pictures as pic
from .._core import Array

CORNERS = np.array([[-2.0, -1.0], [0.5, -1.5], [2.2, -0.3], [1.4, 1.3], [-1.5, 1.0]])
_EDGES = np.roll(CORNERS, -1, axis=0) - CORNERS
NORMALS = _EDGES[:, ::-1] * (1, -1) / np.linalg.norm(_EDGES, axis=1, keepdims=True)
OFFSETS = (NORMALS * CORNERS).sum(axis=1)
BARRIER = barriers.Polyhedral(NORMALS, OFFSETS)


def frame(ax: Axes, title: str) -> None:
    pic.plane_frame(ax, (-2.5, 2.7), (-1.85, 1.65), title)
    ax.fill(*CORNERS.T, facecolor="#F6F7F9", edgecolor=pic.INK, lw=1.3)


def inside(point: Any) -> Array:
    """The point, or for a click outside the pentagon, one just inside on the way to it."""
    x = np.array(point, dtype=float)
    return x / max(1.0, (NORMALS @ x / OFFSETS).max() / 0.99)


def dikin(ax: Axes, barrier: barriers.Barrier, x: Array, color: str) -> None:
    ax.fill(*barrier.local_norm(x).ellipse(x).T, facecolor=color + "30", edgecolor=color, lw=1.3)
    ax.plot(*x, "o", color=color, ms=6, mec="white", zorder=6)


def decrements(points: Array, costs: Array) -> Array:
    """The decrement of cost·x + F(x) at many points at once, which is quick enough to follow a drag."""
    roots = NORMALS / (OFFSETS - points @ NORMALS.T)[:, :, None]
    g = (costs + roots.sum(axis=1))[:, :, None]
    return np.sqrt((g * np.linalg.solve(roots.transpose(0, 2, 1) @ roots, g)).sum(axis=(1, 2)))
