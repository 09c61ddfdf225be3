"""The figures of chapter 03, the gradient flow."""

import math
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .. import methods, problems, theorems
from .. import pictures as pic
from .._core import Array, Problem, run
from ..flows import Flow, gradient_flow, integrate

__all__ = ["euler", "sharp", "two_flows", "waves", "winding"]

_GREEN, _PINK, _BLUE = pic.PALETTE["green"], pic.PALETTE["pink"], pic.colour(methods.gradient_descent)


def _follow(problem: Problem, time: float, samples: int = 101) -> Flow:
    """Accurate to far less than a pixel, and quicker than the default."""
    return gradient_flow(problem, time, samples=samples, tol=1e-7)


def _time_frame(ax: Any, time: float, ylim: tuple[float, float], title: str) -> None:
    pic.gap_frame(ax, time, ylim, title, ylabel="")
    ax.set_xlabel("time $t$")


def two_flows() -> pic.Explorer:
    """Two flows of 2√(1 + (u/2 + v)²) + mu|x|²/2, whose first term is flat along one direction."""
    times, fixed, across = np.linspace(0, 8, 81), (-3.5, -2.0), np.array([0.5, 1.0])
    u, v = np.meshgrid(np.linspace(-4.5, 4.5, 60), np.linspace(-2.8, 2.8, 40))

    @lru_cache(maxsize=2)
    def both(mu: float, start: tuple[float, float]) -> tuple[Array, Array, Array]:
        def velocity(t: float, points: Array) -> Array:
            s = (points @ across)[:, None]
            return -2 * s / np.hypot(1, s) * across - mu * points

        x, y = integrate(velocity, [fixed, start], times, tol=1e-6).transpose(1, 0, 2)
        return x, y, theorems.flow_contraction.bound(t=times, mu=mu, R=math.dist(fixed, start))

    def frame(figure: Figure) -> Any:
        plane, distance = figure.subplots(1, 2, width_ratios=(1.3, 1))
        pic.plane_frame(plane, (-4.5, 4.5), (-2.8, 2.8), "Two flows")
        _time_frame(distance, times[-1], (1e-2, 5e1), r"Their distance $\|y_t - x_t\|$")
        entries = {"$x_t$": _GREEN, "$y_t$": _PINK, r"$e^{-\mu t}\,\|y_0 - x_0\|$": (pic.BOUND, "--")}
        pic.legend(figure, entries)
        return plane, distance

    def backdrop(axes: Any, mu: float, start: tuple[float, float]) -> None:
        (plane, distance), (x, y, bound) = axes, both(mu, start)
        heights = 2 * np.hypot(1, u / 2 + v) + mu / 2 * (u**2 + v**2)
        pic.contours(plane, u, v, heights, (1.4, 1.8, 2.1, 2.5, 3.2, 4.2, 5.5, 7, 9))
        for points, color in ((x, _GREEN), (y, _PINK)):
            pic.path(plane, points, color, marker="", lw=1.7)
        pic.curve(distance, times, np.linalg.norm(y - x, axis=1), pic.INK)
        pic.bound_line(distance, times, bound)

    def draw(axes: Any, time: float, mu: float, start: tuple[float, float]) -> str:
        (plane, distance), (x, y, bound) = axes, both(mu, start)
        row = int(np.abs(times - time).argmin())
        apart = math.dist(x[row], y[row])
        plane.plot(*np.transpose([x[row], y[row]]), "o-", color=pic.INK, lw=1, ms=6)
        distance.plot(times[row], apart, "o", color=pic.INK, ms=6)
        warning = " With μ < 0 the function is not convex, and the flows can part." if mu < 0 else ""
        return (
            f"At t = {times[row]:.1f} they are {apart:.2f} apart, and the bound is {bound[row]:.2f}.{warning}"
        )

    controls = {
        "time": pic.Slider(0.0, 8.0, 1.5, step=0.1),
        "mu": pic.Slider(-0.2, 0.8, 0.3, step=0.02, label="μ"),
        "start": pic.Click((3.5, 0.5), label="click the left panel to move the pink start"),
    }
    alt = "Two curves run into a trough and along it toward each other. Their distance stays under a falling line."
    return pic.Explorer(frame, draw, controls, alt=alt, backdrop=backdrop)


def sharp() -> pic.Explorer:
    """The flow on ramps of every slope from x0 = 1: each gap touches 1/(4t) once."""
    T = 5.0
    times, xs = np.linspace(0.02, T, 250), np.array([-0.4, 0, 1.2])

    def frame(figure: Figure) -> Any:
        graph, gap = figure.subplots(1, 2, width_ratios=(1, 1.6))
        graph.set(xlim=(-0.4, 1.2), ylim=(-0.05, 1.1), xlabel="$x$", title="A ramp, with the start at 1")
        gap.set(xlim=(0, T), ylim=(0, 1), xlabel="time $t$", title="The gap along its flow")
        gap.plot(times, theorems.flow_convex.bound(t=times, R=1, mu=0), ":", color=pic.BOUND, lw=1.3)
        gap.plot(times, theorems.flow_sharp_gap.bound(t=times, R=1, mu=0), "--", color=pic.BOUND, lw=1.3)
        pic.legend(
            figure, {"the flow": _GREEN, "$R^2/(2t)$": (pic.BOUND, ":"), "$R^2/(4t)$": (pic.BOUND, "--")}
        )
        return graph, gap

    def draw(axes: Any, slope: float) -> str:
        (graph, gap), flow = axes, _follow(problems.ramp(slope), T, 201)
        graph.plot(xs, slope * np.maximum(xs, 0), color=pic.INK)
        graph.plot(1, slope, "o", ms=7, mfc="white", mec=pic.INK)
        gap.plot(flow.t, flow.gap, color=_GREEN)
        share = 4 * flow.t * flow.gap
        touch = 1 / (2 * slope)
        gap.plot(touch, np.interp(touch, flow.t, flow.gap), "o", color=_GREEN, ms=7, mec=pic.INK)
        return f"The gap reaches {share.max():.0%} of R²/(4t), at t = {touch:.2f}, and is 0 from t = {2 * touch:.2f}."

    controls = {"slope": pic.Slider(0.1, 1.0, 0.4, step=0.01)}
    alt = (
        "On a ramp the gap falls along a straight line, which touches the hyperbola of the sharp bound once."
    )
    return pic.Explorer(frame, draw, controls, alt=alt, size=(9, 3.1))


def waves() -> pic.Explorer:
    """x² + depth·sin²x as it loses convexity, and then the PŁ inequality."""
    T, xs = 3.0, np.linspace(-5, 5, 400)

    def frame(figure: Figure) -> Any:
        graph, ratio, gap = figure.subplots(1, 3)
        graph.set(xlim=(-5, 5), ylim=(-1, 30), xlabel="$x$", title=r"$f = x^2 + a\,\sin^2 x$")
        ratio.set(xlim=(-5, 5), ylim=(-0.2, 5), xlabel="$x$", title=r"$f'^2 / (2f)$, whose least is $\mu$")
        _time_frame(gap, T, (1e-6, 1e2), "The gap along the flow")
        pic.legend(figure, {"the flow": _GREEN, r"$\mu$, and the bound that it gives": (pic.BOUND, "--")})
        return graph, ratio, gap

    def draw(axes: Any, depth: float) -> str:
        (graph, ratio, gap), problem = axes, problems.wavy_bowl(depth, x0=4.5)
        flow, pl = _follow(problem, T, 61), problem.constants["pl"]
        heights = xs**2 + depth * np.sin(xs) ** 2
        graph.plot(xs, heights, color=pic.INK, lw=1.2)
        graph.plot(flow.x[:, 0], flow.values, "o", color=_GREEN)
        ratio.plot(xs, (2 * xs + depth * np.sin(2 * xs)) ** 2 / (2 * heights), color=pic.INK, lw=1.2)
        ratio.axhline(pl, color=pic.BOUND, ls="--", lw=1.3)
        pic.curve(gap, flow.t, flow.gap, _GREEN)
        pic.bound_line(gap, flow.t, theorems.flow_pl.curve(flow))
        if pl == 0:
            return f"A local minimum has appeared: PŁ fails, and the flow is left at a gap of {flow.gap[-1]:.1f}."
        shape = "Convex" if depth <= 1 else "Not convex"
        fate = "is still on the shoulder, but will reach" if flow.gap[-1] > 1 else "reaches"
        return f"{shape}, and PŁ with μ = {pl:.3g}: the flow {fate} the global minimum."

    controls = {"depth": pic.Slider(0.0, 6.0, 3.0, step=0.05, label="depth a")}
    alt = "A wavy bowl is not convex, but its slope never vanishes away from 0, and the flow reaches the bottom."
    return pic.Explorer(frame, draw, controls, alt=alt, size=(9, 3.1))


def winding() -> pic.Explorer:
    """A PŁ function with a curve of minimisers, and the disc that the flow cannot leave."""
    T, us = 8.0, np.linspace(-6, 6, 200)

    def frame(figure: Figure) -> Any:
        plane = figure.subplots()
        pic.plane_frame(plane, (-6, 6), (-2.8, 2.8))
        entries = {
            "the minimisers": pic.INK,
            "the flow": _GREEN,
            "as far as PŁ lets it go": (pic.BOUND, "--"),
        }
        pic.legend(figure, entries)
        return plane

    def backdrop(plane: Any, amplitude: float) -> None:
        offsets = np.array([-4, -3, -2, -1, 1, 2, 3, 4])
        plane.plot(us, amplitude * np.sin(us)[:, None] + offsets, color=pic.FAINT, lw=0.9)
        plane.plot(us, amplitude * np.sin(us), color=pic.INK)

    def draw(plane: Any, amplitude: float, start: tuple[float, float]) -> str:
        flow = _follow(problems.winding_valley(amplitude, x0=start), T, 161)
        reach = theorems.flow_length.curve(flow)[0]
        plane.plot(*(start + reach * pic.circle()).T, "--", color=pic.BOUND, lw=1.2)
        pic.path(plane, flow.x, _GREEN, marker="", lw=2)
        pic.star(plane, flow.x[-1])
        return (
            f"The flow ends {math.dist(start, flow.x[-1]):.2f} from its start. PŁ allows at most {reach:.2f}."
        )

    controls = {
        "amplitude": pic.Slider(0.0, 2.0, 1.0, step=0.05, label="amplitude a"),
        "start": pic.Click((-0.8, 1.0), label="click to move the start"),
    }
    alt = "The minimisers form a sine curve. The flow runs to a nearby one, inside a circle around its start."
    return pic.Explorer(frame, draw, controls, alt=alt, backdrop=backdrop, size=(7.5, 3.9))


def euler() -> pic.Explorer:
    """Euler's method beside the flow that it imitates, on a quadratic with L = 1."""
    T, problem = 24.0, problems.quadratic(spectrum=[0.15, 1.0], x0=(-4.0, 1.8))

    def exact(times: Array) -> Array:
        return problem.x0 * np.exp(-np.outer(times, problem.constants["spectrum"]))

    def frame(figure: Figure) -> Any:
        plane, gap = figure.subplots(1, 2, width_ratios=(1.2, 1))
        pic.plane_frame(plane, (-4.6, 2.6), (-2.4, 2.4), "The path")
        _time_frame(gap, T, (1e-4, 1e2), "The gap, with step $k$ at time $kh$")
        pic.quadratic_level_sets(plane, np.diag([0.15, 1]), np.linspace(0.3, 2.7, 7) ** 2 / 2)
        flow = _follow(problem, T, 241)
        plane.plot(*flow.x.T, color=_GREEN, lw=2.5)
        pic.curve(gap, flow.t, flow.gap, _GREEN, lw=2.5)
        pic.star(plane, (0, 0))
        pic.legend(figure, {"the flow": _GREEN, "Euler's method": _BLUE})
        return plane, gap

    def draw(axes: Any, step: float) -> str:
        (plane, gap), trace = (
            axes,
            run(methods.gradient_descent, problem, math.ceil(T / step - 1e-9), step=step),
        )
        pic.path(plane, trace.x, _BLUE)
        pic.curve(gap, step * trace.k, trace.gap, _BLUE, marker="o", lw=1.2, ms=3)
        error = np.linalg.norm(trace.x - exact(step * trace.k), axis=1).max()
        fate = "still converges" if step < 2 else "bounces for ever" if step == 2 else "diverges"
        return f"{trace.iterations} steps cover time {T:.0f}. Euler strays up to {error:.3g} from the flow, and {fate}."

    controls = {"step": pic.Slider(0.05, 2.2, 1.4, step=0.05, label="step × L")}
    alt = "Euler's polygon cuts the corner of the smooth flow, and both reach the minimiser."
    return pic.Explorer(frame, draw, controls, alt=alt, size=(9, 3.4))
