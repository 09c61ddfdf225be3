"""The figures of chapter 12, convex geometry."""

import math
from itertools import combinations
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .. import pictures as pic
from .. import sets
from .._core import Array

__all__ = ["corner", "dent", "epigraph", "fan", "projection"]

_BLUE, _ORANGE, _GREEN = (pic.PALETTE[name] for name in ("blue", "orange", "green"))
_SET = {"facecolor": "#D6E8F3", "edgecolor": _BLUE, "lw": 1.8}
_PENTAGON = sets.Polyhedron([[1, 2], [3, -1], [0, -1], [-2, -1], [-1, 1.5]], [2.4, 4, 1, 3, 2.5])
# Each set, with the same set as a polygon. The half-plane's is closed off outside the picture.
_SHAPES: dict[str, tuple[sets.ConvexSet, sets.Polyhedron | None]] = {
    "polyhedron": (_PENTAGON, _PENTAGON),
    "ball": (sets.Ball([0, 0], 1.3), None),
    "box": (
        sets.Box([-1.5, -1], [1.5, 0.5]),
        sets.Polyhedron([[1, 0], [0, 1], [-1, 0], [0, -1]], [1.5, 0.5, 1.5, 1]),
    ),
    "ℓ1 ball": (sets.L1Ball([0, 0], 1.5), sets.Polyhedron([[1, 1], [1, -1], [-1, 1], [-1, -1]], [1.5] * 4)),
    "simplex": (sets.Simplex(2), sets.Polyhedron([[1, 1], [-1, -1], [-1, 1], [1, -1]], [1, -1, 1, 1])),
    "half-space": (sets.HalfSpace([1, 2], 1), sets.Polyhedron([[1, 2], [-1, 0], [0, -1]], [1, 30, 30])),
}


def _pair(point: Any) -> str:
    return f"({round(point[0], 2) + 0:.2f}, {round(point[1], 2) + 0:.2f})"


def projection() -> pic.Explorer:
    """A point, its projection, the line that separates it from the set, and the normal cone."""

    def frame(figure: Figure) -> Any:
        plane = figure.subplots()
        pic.plane_frame(plane, (-5, 5), (-2.3, 2.3))
        entries = {
            "the point": (pic.INK, "o"),
            "its projection": (_BLUE, "o"),
            "separating line": (pic.INK, "--"),
            "normal cone": (_ORANGE, "s"),
        }
        pic.legend(figure, entries)
        return plane

    def backdrop(plane: Any, shape: str) -> None:
        region, polygon = _SHAPES[shape]
        angles = np.linspace(0, 2 * np.pi, 120)
        rim = (
            region.diameter / 2 * np.column_stack([np.cos(angles), np.sin(angles)])
            if polygon is None
            else polygon.vertices
        )
        plane.fill(*rim.T, **_SET)

    def draw(plane: Any, shape: str, point: tuple[float, float]) -> str:
        region, polygon = _SHAPES[shape]
        x = np.array(point)
        nearest = region.project(x)
        if region.contains(x):
            plane.plot(*x, "o", color=_BLUE, ms=8, mec=pic.INK)
            return f"{_pair(x)} is in the set, so it is its own projection, and no line separates it."
        away = (x - nearest) / region.distance(x)
        edges = away[None] if polygon is None else _tight_normals(polygon, nearest)
        for first, second in combinations(edges, 2):
            if first @ second > -0.999:
                plane.fill(
                    *(nearest + 40 * np.array([[0, 0], first, second])).T, color=_ORANGE, alpha=0.25, lw=0
                )
        for edge in edges:
            plane.plot(*(nearest + np.outer([0, 20], edge)).T, color=_ORANGE, lw=2.5)
        plane.plot(*(nearest + np.outer([-20, 20], [-away[1], away[0]])).T, "--", color=pic.INK, lw=1.2)
        plane.plot(*np.array([x, nearest]).T, "o-", color=pic.INK, ms=7, lw=1.2)
        plane.plot(*nearest, "o", color=_BLUE, ms=8, mec="white")
        cone = {1: "a ray", 2: "a line" if shape == "simplex" else "a wedge", 3: "a half-plane"}[len(edges)]
        return (
            f"{_pair(x)} projects to {_pair(nearest)}, {region.distance(x):.2f} away. "
            f"The normal cone there is {cone}."
        )

    controls = {"shape": pic.Choice(list(_SHAPES), label="set"), "point": pic.Click((3.4, 1.2))}
    alt = "A point projects to a corner of a pentagon, where a separating line passes and a wedge of normals opens."
    return pic.Explorer(frame, draw, controls, alt=alt, backdrop=backdrop, size=(7.5, 4.1))


def _tight_normals(polygon: sets.Polyhedron, x: Array) -> Array:
    rows = polygon.A[np.abs(polygon.A @ x - polygon.b) < 1e-9]
    return rows / np.linalg.norm(rows, axis=1, keepdims=True)


def dent() -> pic.Explorer:
    """Two close points above a roof whose ridge can sink into a valley."""

    def frame(figure: Figure) -> Any:
        plane = figure.subplots()
        pic.plane_frame(plane, (-4, 4), (-1.6, 1.9))
        pic.legend(figure, {"two points": (pic.INK, "o"), "their nearest points in the set": (_BLUE, "o")})
        return plane

    def draw(plane: Any, ridge: float, apart: float) -> str:
        roof = np.array([[-2, 0], [0, ridge], [2, 0]])
        plane.fill(*np.vstack([roof, [[2, -1.4], [-2, -1.4]]]).T, **_SET)
        # The set is symmetric, so the right point's nearest lies on the right slope.
        x, slope = np.array([apart / 2, 1.5]), roof[2] - roof[1]
        nearest = roof[1] + np.clip((x - roof[1]) @ slope / (slope @ slope), 0, 1) * slope
        for side in ([1, 1], [-1, 1]):
            plane.plot(*(np.array([x, nearest]) * side).T, "o-", color=pic.INK, ms=6, lw=1.2)
            plane.plot(*(nearest * side), "o", color=_BLUE if ridge >= 0 else pic.ALERT, ms=8, mec="white")
        kind = "convex" if ridge >= 0 else "not convex"
        return f"The set is {kind}. The points are {apart:.2f} apart, and their projections {2 * nearest[0]:.2f}."

    controls = {
        "ridge": pic.Slider(-1.2, 1.0, 0.3, step=0.02, label="height of the ridge"),
        "apart": pic.Slider(0.02, 3.0, 0.8, step=0.02, label="distance apart"),
    }
    alt = "Two points above a convex roof have projections that are closer together than they are."
    return pic.Explorer(frame, draw, controls, alt=alt, size=(6.5, 3.3))


def epigraph() -> pic.Explorer:
    """A parabola on (0, 2] whose value at 0 is set by hand."""
    grid = np.linspace(0, 2, 60)
    heights = 1 + grid / 2 + grid**2 / 4

    def frame(figure: Figure) -> Any:
        graph = figure.subplots()
        graph.set(xlim=(-0.8, 2.8), ylim=(0, 3.6), xlabel="$x$", ylabel="$t$")
        graph.fill_between(grid, heights, 4, color=_SET["facecolor"], lw=0)
        graph.plot([*grid, 2], [*heights, 4], color=_BLUE)
        for x in (-0.55, 2.2):
            pic.label(graph, (x, 3.2), r"$f = +\infty$")
        pic.label(graph, (0.75, 2.7), "epigraph", _BLUE, fontsize=11)
        entries = {
            "edge in the epigraph": _BLUE,
            "edge missing from it": (pic.ALERT, ":"),
            "a chord that leaves it": pic.ALERT,
        }
        pic.legend(figure, entries)
        return graph

    def draw(graph: Any, height: float) -> str:
        graph.plot([0, 0], [height, 4], color=_BLUE)
        if height > 1:
            graph.plot([0, 0], [1, height], ":", color=pic.ALERT, lw=2.2)
        if height < 1:
            graph.plot([0, 1], [height, 1.75], color=pic.ALERT, lw=1.3)
        graph.plot(0, 1, "o", ms=7, mfc="white", mec=_BLUE)
        graph.plot(0, height, "o", ms=7, color=_BLUE)
        if height > 1:
            return (
                f"f(0) = {height:g}: convex, but the epigraph is not closed. The infimum 1 is never attained."
            )
        if height < 1:
            return f"f(0) = {height:g}: the epigraph is closed, and 0 is a minimiser. But f is not convex."
        return "f(0) = 1: the epigraph is closed and convex, and 0 is the minimiser."

    alt = "The region above a parabola, with a piece of its left edge missing because the function jumps up at 0."
    controls = {"height": pic.Slider(0.1, 3.0, 2.0, step=0.05, label="f(0)")}
    return pic.Explorer(frame, draw, controls, alt=alt, size=(6.5, 3.2))


def _kinked(x: Any) -> Any:
    return x**2 / 4 + np.abs(x) / 2 + np.maximum(x - 1, 0)


def _slopes(x: float) -> tuple[float, float]:
    """The left and right derivatives of `_kinked`."""
    return x / 2 + (0.5 if x > 0 else -0.5) + (x > 1), x / 2 + (0.5 if x >= 0 else -0.5) + (x >= 1)


def fan() -> pic.Explorer:
    """The lines that touch a graph from below at one point, and the graph of their slopes."""
    grid = np.arange(-400, 501) / 200

    def frame(figure: Figure) -> Any:
        graph, slopes = figure.subplots(1, 2, width_ratios=(1.3, 1))
        graph.set(
            xlim=(-2, 2.5), ylim=(-1.5, 4), xlabel="$x$", title="$f$, and lines through one of its points"
        )
        graph.plot(grid, _kinked(grid), color=pic.INK, lw=2)
        slopes.set(
            xlim=(-2, 2.5), ylim=(-2.2, 3.2), xlabel="$x$", title=r"The subdifferential $\partial f(x)$"
        )
        slopes.axhline(0, color=pic.FAINT, lw=1)
        knots = [-2, 0, 1, 2.5]
        slopes.plot(np.repeat(knots, 2), np.ravel([_slopes(x) for x in knots]), color=pic.INK)
        pic.legend(
            figure,
            {"all subgradients": (_ORANGE, "s"), "your line": _GREEN, "where it is above $f$": pic.ALERT},
        )
        return graph, slopes

    def draw(axes: Any, x: float, slope: float) -> str:
        graph, slopes = axes
        (low, high), ends = _slopes(x), np.array([-2, x, 2.5])
        graph.fill_between(
            ends,
            _kinked(x) + low * (ends - x),
            _kinked(x) + high * (ends - x),
            color=_ORANGE,
            alpha=0.4,
            lw=2,
        )
        line, valid = _kinked(x) + slope * (grid - x), low - 1e-9 <= slope <= high + 1e-9
        graph.plot(grid[[0, -1]], line[[0, -1]], color=_GREEN)
        graph.plot(grid, np.where(line > _kinked(grid) + 1e-12, line, np.nan), color=pic.ALERT, lw=3)
        graph.plot(x, _kinked(x), "o", color=pic.INK, ms=6)
        slopes.plot([x, x], [low, high], "o-", color=_ORANGE, lw=5, ms=6)
        slopes.plot(x, slope, "o", color=_GREEN if valid else pic.ALERT, ms=8, mec="white")
        found = f"the one slope {low:g}" if low == high else f"the interval [{low:g}, {high:g}]"
        verdict = "stays below f" if valid else "rises above f"
        return f"At x = {x:g} the subdifferential is {found}. The line with slope {slope:g} {verdict}."

    controls = {"x": pic.Slider(-1.5, 2.0, 1.0, step=0.05), "slope": pic.Slider(-2.0, 3.0, 1.3, step=0.025)}
    alt = "At a kink, a fan of lines stays below the graph. Their slopes fill the jump in the derivative."
    return pic.Explorer(frame, draw, controls, alt=alt, size=(9, 3.4))


def corner() -> pic.Explorer:
    """A maximum of three linear functions plus a tilt, and its subdifferential at a clicked point."""
    rows = np.array([[1.0, 1.0], [-1.5, 0.5], [0.5, -1.0]])
    # Each crease is a ray on which two rows tie and beat the third.
    creases = [
        np.array([b[1] - a[1], a[0] - b[0]]) / math.dist(a, b) for a, b in zip(rows, np.roll(rows, -1, 0))
    ]

    def frame(figure: Figure) -> Any:
        plane, dual = figure.subplots(1, 2)
        pic.plane_frame(plane, (-3.1, 3.1), (-1.9, 1.9), "Level sets of $f$, and its creases")
        pic.plane_frame(dual, (-3.3, 2.9), (-1.9, 1.9), r"$\partial f(x)$ at the black point")
        for ray in creases:
            plane.plot(*np.outer([0, 5], ray).T, ":", color=pic.BOUND, lw=1.2)
        dual.axhline(0, color=pic.FAINT, lw=1)
        dual.axvline(0, color=pic.FAINT, lw=1)
        pic.legend(
            figure,
            {
                "gradients of the three pieces": (_BLUE, "o"),
                "subdifferential": (_ORANGE, "s"),
                "zero": (pic.INK, "+"),
            },
        )
        return plane, dual

    def draw(axes: Any, tilt: float, point: tuple[float, float]) -> str:
        plane, dual = axes
        pieces = rows + [tilt, 0]
        x = _snapped(np.array(point), creases)
        contours = [point for level in np.arange(-1.8, 6, 0.4) for point in _level_set(pieces, level)]
        plane.plot(*np.array(contours).T, color=pic.FAINT, lw=0.9)
        active = pieces[pieces @ x > (pieces @ x).max() - 1e-9]
        plane.plot(*x, "o", color=pic.INK, ms=7)
        dual.fill(*active.T, facecolor="#F9E7BF", edgecolor=_ORANGE, lw=3)
        dual.plot(*active.T, "o", color=_ORANGE, ms=12)
        dual.plot(*pieces.T, "o", color=_BLUE, ms=6)
        dual.plot(0, 0, "+", color=pic.INK, ms=11, mew=2)
        shape = [
            "One piece is active: a single gradient",
            "Two pieces tie: a segment",
            "All three tie: a triangle",
        ]
        verdict = (
            "holds 0, so x is a minimiser" if _holds_zero(active) else "misses 0, so x is not a minimiser"
        )
        return f"{shape[len(active) - 1]}. It {verdict}."

    controls = {
        "tilt": pic.Slider(-1.4, 1.4, 0.0, step=0.05),
        "point": pic.Click((0.0, 0.0), label="click the left panel; the point snaps to creases"),
    }
    alt = "Level sets around a point where three planes meet, and its triangle of subgradients, which holds zero."
    return pic.Explorer(frame, draw, controls, alt=alt, size=(9, 3.5))


def _snapped(x: Array, rays: list[Array]) -> Array:
    if np.linalg.norm(x) < 0.2:
        return np.zeros(2)
    foot = min((max(x @ ray, 0) * ray for ray in rays), key=lambda y: math.dist(x, y))
    return foot if math.dist(x, foot) < 0.15 else x


def _level_set(pieces: Array, level: float) -> list[Array]:
    """Segments of max(pieces @ x) = level, each followed by a break."""
    points = []
    for i, a in enumerate(pieces):
        foot, along, others = level * a / (a @ a), np.array([-a[1], a[0]]), np.delete(pieces, i, axis=0)
        rates, room = others @ along, level - others @ foot
        flat = np.abs(rates) < 1e-12
        limits = room / np.where(flat, 1, rates)
        low, high = limits[~flat & (rates < 0)].max(initial=-20), limits[~flat & (rates > 0)].min(initial=20)
        if low < high and (room[flat] >= 0).all():
            points += [foot + low * along, foot + high * along, np.full(2, np.nan)]
    return points


def _holds_zero(points: Array) -> bool:
    system, target = np.vstack([points.T, np.ones(len(points))]), np.array([0.0, 0.0, 1.0])
    weights = np.linalg.lstsq(system, target, rcond=None)[0]
    return bool(np.allclose(system @ weights, target) and weights.min() > -1e-9)
