"""Why acceleration works: the race on the chain, the flow, and the similar triangles."""

import math
from functools import cache
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from ... import lower_bounds, methods, problems, theorems
from ... import pictures as pic
from ..._core import Array, Method, Problem, run
from ._shared import BLUE, GREEN, ORANGE, legend


def race(mine: Method | None = None) -> pic.Explorer:
    """Gradient descent and Nesterov's method on the chain that is built for each horizon, with L = R = 1."""
    most, every = 200, np.arange(1, 201)
    floor = np.array([lower_bounds.RotatingQuadratic().lower_bound(K) for K in every.tolist()])

    def frame(figure: Figure) -> Any:
        links, gap = figure.subplots(1, 2)
        links.set(xlim=(0, 1), ylim=(-0.03, 1.05), xlabel="place along the chain", yticks=[])
        links.set_title("The last iterate's coordinates")
        pic.gap_frame(gap, 1.15 * most, (1e-6, 1), "The gap", loglog=True)
        pic.bound_line(gap, every, theorems.nesterov_convex.bound(k=every, L=1, R=1))
        pic.bound_line(gap, every, floor, lower=True)
        entries = {
            "gradient descent": BLUE,
            "Nesterov": GREEN,
            "the minimiser": pic.FAINT,
            "Nesterov's guarantee": (pic.BOUND, "--"),
            "the floor for each horizon": (pic.FLOOR, ":"),
        }
        legend(figure, entries, mine)
        return links, gap

    def draw(axes: Any, horizon: int) -> str:
        links, gap = axes
        problem: Any = lower_bounds.chain(horizon)
        place, top, ratios = np.linspace(0, 1, problem.n), problem.x_star[0], []
        links.plot(place, problem.x_star / top, color=pic.FAINT, lw=3)
        rivals: list[Any] = [(methods.gradient_descent, BLUE), (methods.nesterov, GREEN)]
        for method, color in [*rivals, *([(mine, pic.MINE)] if mine else [])]:
            trace = pic.run_with(method, problem, horizon, step=1.0, record="values")
            links.plot(place, np.clip(trace.x[-1] / top, -9, 9), color=color)
            pic.curve(gap, trace.k[1:], trace.gap[1:], color, marker="o", markevery=[-1], ms=6)
            ratios.append(trace.gap[-1] / floor[horizon - 1])
        return (
            f"After {horizon} steps, the gap of gradient descent is {ratios[0]:.1f} times the floor, "
            f"and Nesterov's is {ratios[1]:.1f} times."
        )

    controls = {"horizon": pic.Slider(4, most, 50, label="horizon K")}
    alt = (
        "Nesterov's method lifts much more of the chain than gradient descent, and ends near the lower bound."
    )
    return pic.Explorer(frame, draw, controls, alt=alt)


def friction() -> pic.Explorer:
    """A particle in the bowl mu·x²/2, under constant friction and under the friction 3/t."""
    T = 60.0

    def follow(axes: Any, mu: float, color: str, **drag: float) -> Any:
        bowl = problems.quadratic(spectrum=[mu])
        flow = methods.accelerated_flow(bowl, T, samples=241, tol=1e-6, **drag)
        axes[0].plot(flow.t, flow.x[:, 0], color=color)
        pic.curve(axes[1], flow.t, flow.gap / flow.gap[0], color)
        return flow

    def frame(figure: Figure) -> Any:
        position, gap = figure.subplots(1, 2)
        position.set(xlim=(0, T), ylim=(-1.05, 1.05), xlabel="time $t$", title="The position")
        position.axhline(0, color=pic.FAINT, lw=1)
        pic.gap_frame(gap, T, (1e-8, 10), "The gap, as a share of the first", ylabel="")
        gap.set_xlabel("time $t$")
        entries = {
            "constant friction": ORANGE,
            r"its bound at friction $2\sqrt{\mu}$": (ORANGE, "--"),
            "friction $3/t$": GREEN,
            "its bound": (GREEN, "--"),
        }
        pic.legend(figure, entries)
        return position, gap

    def backdrop(axes: Any, mu: float) -> None:
        flow = follow(axes, mu, GREEN, fading=3)
        for theorem, color in (
            (theorems.accelerated_flow_convex, GREEN),
            (theorems.accelerated_flow_strongly_convex, ORANGE),
        ):
            pic.bound_line(axes[1], flow.t, theorem.curve(flow) / flow.gap[0], color=color)

    def draw(axes: Any, friction: float, mu: float) -> str:
        follow(axes, mu, ORANGE, friction=friction)
        critical = 2 * math.sqrt(mu)
        rate = friction - math.sqrt(max(friction**2 - critical**2, 0))
        if math.isclose(friction, critical):
            state = "Critically damped"
        else:
            state = "Overdamped: it creeps" if friction > critical else "Underdamped: it swings"
        return f"{state}. In the long run the gap falls like exp(-{rate:.3f} t). Critical friction is {critical:.3g}."

    controls = {
        "friction": pic.Slider(0.02, 2.0, 0.2, step=0.02),
        "mu": pic.Slider(0.004, 0.4, 0.04, log=True, step=0.05, label="curvature mu"),
    }
    alt = "A particle swings and settles. Constant friction gives a straight decline, and friction 3/t a slowing one."
    return pic.Explorer(frame, draw, controls, alt=alt, backdrop=backdrop, size=(9, 3.3))


def triangles() -> pic.Explorer:
    """One step of the method of similar triangles, beside its potential."""
    K, squeeze = 10, np.sqrt([0.2, 1.0])
    # An oval funnel, on which the method gathers speed and must turn: that makes the triangles wide.
    funnel: Any = problems.huber(0.6, x0=[1, 1])
    problem = Problem(
        lambda x: funnel.value(squeeze * x),
        lambda x: squeeze * funnel.grad(squeeze * x),
        x0=[-4, 2.5],
        f_star=0,
    )

    @cache
    def points(rule: str) -> tuple[Array, ...]:
        trace = run(methods.fast_gradient, problem, K, L=1.0, rule=rule)
        v, A = np.array([problem.x0, *trace.notes["v"][1:]]), np.array([0, *trace.notes["A"][1:]])
        return trace.x, v, np.array(trace.notes["y"][1:]), A, A * trace.gap, np.sum(v**2, axis=1) / 2

    def frame(figure: Figure) -> Any:
        plane, budget = figure.subplots(1, 2, width_ratios=(1.5, 1))
        pic.plane_frame(plane, (-4.5, 2.8), (-1.4, 2.9), "One step, from x and v to x' and v'")
        pic.quadratic_level_sets(plane, np.diag(squeeze**2), np.linspace(0.4, 3.2, 8) ** 2 / 2)
        pic.star(plane, (0, 0))
        budget.set(
            xlim=(-0.6, K + 0.6), ylim=(0, 12), xlabel="iteration $k$", title=r"The potential $\Phi_k$"
        )
        entries = {
            "iterates $x$": GREEN,
            "scouts $v$": ORANGE,
            r"$A_k\,(f(x_k) - f^\star)$": (GREEN, "s"),
            r"$\frac{1}{2}\|v_k - x^\star\|^2$": (ORANGE, "s"),
        }
        pic.legend(figure, entries)
        return plane, budget

    def backdrop(axes: Any, rule: str) -> None:
        x, v, _, _, weighted_gap, square = points(rule)
        for path, color in ((v, ORANGE), (x, GREEN)):
            pic.path(axes[0], path, color, lw=0.8, ms=2.5)
        axes[1].bar(range(K + 1), weighted_gap, color=GREEN)
        axes[1].bar(range(K + 1), square, bottom=weighted_gap, color=ORANGE)

    def draw(axes: Any, k: int, rule: str) -> str:
        plane, budget = axes
        x, v, y, A, weighted_gap, square = points(rule)
        plane.fill(*np.transpose([x[k], v[k], v[k + 1]]), color=ORANGE, alpha=0.35, lw=0)
        plane.fill(*np.transpose([x[k], y[k], x[k + 1]]), color=GREEN, alpha=0.7, lw=0)
        for tail, head in ((v[k], v[k + 1]), (y[k], x[k + 1])):
            plane.plot(*np.transpose([tail, head]), "o-", color=pic.INK, lw=1.6)
        along = (v[k + 1] - x[k]) / np.linalg.norm(v[k + 1] - x[k])
        across = np.array([-along[1], along[0]])
        across *= np.copysign(1, across @ (x[k + 1] - y[k]) + 1e-9)
        places = {
            "x": x[k] - 0.25 * along,
            "y": y[k] - 0.22 * across,
            "v": v[k] - 0.22 * across + 0.2 * along,
            "x'": x[k + 1] + 0.3 * across,
            "v'": v[k + 1] + 0.3 * along,
        }
        if k < 2:  # The scout has not yet left the iterate, and both triangles are flat.
            ends = {"x'": x[2], "v'": v[2] - [0, 0.15]} if k else {"x' = v'": x[1]}
            places = {name: point + [0.2, 0] for name, point in {"x = y = v": x[k], **ends}.items()}
        for name, point in places.items():
            pic.label(plane, point, name, ha="left" if k < 2 else "center", va="center", fontsize=11)
        potential = weighted_gap + square
        budget.plot([k, k + 1], potential[k : k + 2], "o-", color=pic.INK)
        return (
            f"The scout moves {A[k + 1] / (A[k + 1] - A[k]):.2f} times as far as the gradient step from y. "
            f"The potential goes from {potential[k]:.2f} to {potential[k + 1]:.2f}."
        )

    controls = {
        "k": pic.Slider(0, K - 1, 5, label="iteration k"),
        "rule": pic.Choice(["quadratic", "linear"], label="rule for weights"),
    }
    alt = "A small triangle inside a large similar one, and a stack of bars that never grows."
    return pic.Explorer(frame, draw, controls, alt=alt, backdrop=backdrop, size=(9, 3.8))
