"""The figures of chapter 17, stochastic methods.

Where the function is a sum over coordinates, many runs of `sgd` are made at once, as one run on a matrix
with a row for each.
"""

import math
from bisect import bisect_left
from functools import lru_cache
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .. import methods, problems, theorems
from .. import pictures as pic
from .._core import Array, Method, Problem, Trace, run
from ..sets import Box

__all__ = ["batches", "noise_ball", "tuning"]

_ORANGE, _SKY = pic.colour(methods.sgd), pic.colour(methods.adagrad_norm)
_BLUE = pic.colour(methods.gradient_descent)


def _side_by_side(problem: Problem, copies: int, sigma: float, iterations: int, step: Any) -> Array:
    """Iterates of independent runs of SGD, indexed by iteration, run and coordinate."""
    start = np.tile(problem.x0, (copies, 1))
    stacked = Problem(lambda x: 0.0, problem.grad, x0=start, domain=problem.domain)
    return run(methods.sgd, problems.with_noise(stacked, sigma * math.sqrt(copies)), iterations, step=step).x


def noise_ball(mine: Method | None = None) -> pic.Explorer:
    """200 runs of SGD on a bowl with curvatures 0.5 and 1. `mine` may name `step` and `seed`."""
    K, copies, k = 80, 200, np.arange(81)
    bowl: Any = problems.quadratic(spectrum=[0.5, 1], x0=[-3.0, 1.5])
    circle = np.exp(np.linspace(0, 2j * np.pi, 81))

    def frame(figure: Figure) -> Any:
        plane, error = figure.subplots(1, 2, width_ratios=(1.15, 1))
        pic.plane_frame(plane, (-3.6, 2.8), (-2.1, 2.1), f"One path, and where {copies} runs end")
        pic.quadratic_level_sets(plane, np.diag([0.5, 1]), np.linspace(0.5, 3.5, 5) ** 2 / 2)
        pic.gap_frame(error, K, (1e-4, 1e2), "Mean, and middle 80%", ylabel=r"$\|x_k - x^\star\|^2$")
        entries = {"SGD": _ORANGE, "no noise": _BLUE, "bound for a constant step": (pic.BOUND, "--")}
        pic.legend(figure, {**entries, **({"yours": pic.MINE} if mine else {})})
        return plane, error

    def draw(axes: Any, step: float, sigma: float, decay: bool) -> str:
        plane, error = axes
        rule: Any = (lambda i: step / (1 + step * bowl.mu * i)) if decay else step
        x = _side_by_side(bowl, copies, sigma, K, rule)
        squares = np.sort((x**2).sum(axis=2), axis=1)
        bound = theorems.sgd_noise_ball.bound(k=k, step=step, mu=bowl.mu, R=bowl.R, sigma=sigma)
        plane.plot(*x[-1].T, "o", color=_ORANGE, ms=2.6, mew=0)
        pic.path(plane, x[:, 0], _ORANGE, lw=0.6, marker="")
        plane.plot(
            math.sqrt(bound[-1]) * circle.real, math.sqrt(bound[-1]) * circle.imag, "--", color=pic.BOUND
        )
        pic.star(plane, (0, 0))
        low, high = np.maximum(squares[:, [copies // 10, -copies // 10]].T, 1e-6)
        error.fill(np.append(k, k[::-1]), np.append(low, high[::-1]), color=_ORANGE, alpha=0.2, lw=0)
        pic.curve(error, k, squares.mean(axis=1), _ORANGE)
        pic.curve(error, k, run(methods.gradient_descent, bowl, K, step=rule).distance ** 2, _BLUE)
        pic.bound_line(error, k, bound)
        if mine:
            trace = pic.run_with(mine, problems.with_noise(bowl, sigma), K, step=step, seed=0)
            pic.path(plane, trace.x, pic.MINE, lw=0.8, marker="")
            pic.curve(error, trace.k, trace.distance**2, pic.MINE, lw=1)
        return (
            f"At k = {K} the mean squared distance of {copies} runs is {squares[-1].mean():.2g}. "
            f"For a constant step {step:.2g}, the bound on its expectation is {bound[-1]:.2g}."
        )

    controls = {
        "step": pic.Slider(0.02, 1.3, 0.4, log=True),
        "sigma": pic.Slider(0.05, 3.0, 1.0, log=True, label="noise σ"),
        "decay": pic.Toggle(label="shrink the step like 1/k"),
    }
    alt = "SGD walks toward the minimiser and then jitters in a cloud around it. Its error levels off."
    return pic.Explorer(frame, draw, controls, alt=alt)


def _expected_gap(bowl: Any, step: float, variance: float, k: Array) -> Array:
    """Exact, for SGD on a diagonal quadratic with its minimiser at 0 and the same noise in every coordinate."""
    spectrum = bowl.constants["spectrum"]
    left = (1 - step * spectrum) ** (2 * k[:, None])
    settled = step * variance / (bowl.n * spectrum * (2 - step * spectrum))
    return (left * bowl.x0**2 + (1 - left) * settled) @ spectrum / 2


def batches() -> pic.Explorer:
    """The expected gap of SGD by steps and by samples, when the step grows with the batch up to 1/L."""
    sigma, target = 1.0, 0.01
    bowl = problems.quadratic(spectrum=np.geomspace(0.02, 1, 10))
    k = np.unique(np.geomspace(1, 1e6, 300).round())

    def step_for(batch: float) -> float:
        return min(1.0, batch * target / sigma**2)

    def steps_needed(batch: float) -> int:
        def gap(steps: int) -> float:
            return _expected_gap(bowl, step_for(batch), sigma**2 / batch, np.array([steps]))[0]

        return bisect_left(range(10**5), True, key=lambda steps: gap(steps) <= target)

    def frame(figure: Figure) -> Any:
        by_step, by_sample, cost = figure.subplots(1, 3)
        for ax, most, title in ((by_step, 1e4, "Per step"), (by_sample, 1e6, "Per sample")):
            pic.gap_frame(
                ax, most, (1e-3, 3), title, ylabel="expected gap" if ax is by_step else "", loglog=True
            )
            ax.axhline(target, color=pic.BOUND, ls=":", lw=1)
            pic.curve(ax, k, _expected_gap(bowl, step_for(1), sigma**2, k), pic.FAINT, lw=4)
        by_sample.set_xlabel("samples")
        sizes = np.geomspace(1, 4096, 37)
        needed = np.array([steps_needed(size) for size in sizes])
        cost.set(xscale="log", yscale="log", xlim=(1, 4096), ylim=(5, 3e5), xlabel="batch size $m$")
        cost.set_title("The cost of the target")
        for series, name in ((needed, "steps"), (needed * sizes, "samples")):
            cost.plot(sizes, series, color=pic.INK, lw=1.2)
            pic.label(cost, (3500, series[-1] * (1.4 if name == "steps" else 0.035)), name, ha="right")
        pic.mark(cost, r"$\sigma^2/(\varepsilon L)$", x=sigma**2 / target)
        pic.legend(
            figure, {"this batch size": _ORANGE, "batch size 1": pic.FAINT, "the target": (pic.BOUND, ":")}
        )
        return by_step, by_sample, cost

    def draw(axes: Any, batch: int) -> str:
        by_step, by_sample, cost = axes
        step, steps = step_for(batch), steps_needed(batch)
        gap = _expected_gap(bowl, step, sigma**2 / batch, k)
        pic.curve(by_step, k, gap, _ORANGE)
        pic.curve(by_sample, batch * k, gap, _ORANGE)
        cost.plot([batch, batch], [steps, steps * batch], "o", color=_ORANGE, ms=7, mec=pic.INK)
        limit = "the step cannot grow past 1/L" if step == 1 else f"the step is {step:.2g}/L"
        return f"With batch size {batch}, {limit}: the target takes {steps:,} steps and {steps * batch:,} samples."

    controls = {"batch": pic.Slider(1, 4096, 20, log=True, label="batch size m")}
    alt = "Larger batches save steps at no cost in samples up to a critical size, and only waste samples beyond it."
    return pic.Explorer(frame, draw, controls, alt=alt, size=(9, 3.3))


def tuning(mine: Method | None = None) -> pic.Explorer:
    """A constant step against AdaGrad-norm, on a noisy |x - c|₁ in a box whose scale you can change.

    `mine` may name `step`, `diameter` and `seed`.
    """
    K, n, copies, k = 200, 10, 8, np.arange(1, 201)
    centre, diameter = np.linspace(-0.8, 0.8, n), 2 * math.sqrt(n)
    steps = np.geomspace(1e-4, 100, 25)

    def scaled(scale: float) -> Any:
        problem = Problem(
            lambda x: scale * np.abs(x - centre).sum(),
            lambda x: scale * np.sign(x - centre),
            x0=np.ones(n),
            domain=Box(-1, 1),
            mu=0,
            M=scale * math.sqrt(n),
            x_star=centre,
        )
        return problems.with_noise(problem, 2 * scale * math.sqrt(n))

    def gaps(x: Array) -> Array:
        """In units of the scale, for the averages of iterates that are indexed by iteration, run and coordinate."""
        return np.abs(np.cumsum(x[:-1], axis=0) / k[: len(x) - 1, None, None] - centre).sum(axis=2)

    def mean_gaps(traces: list[Trace]) -> Array:
        shortest = min(len(trace.x) for trace in traces)
        return gaps(np.stack([trace.x[:shortest] for trace in traces], axis=1)).mean(axis=1)

    def constant(scale: float, chosen: Array) -> Array:
        problem, column = scaled(scale), np.repeat(chosen, copies)[:, None]
        x = _side_by_side(problem, len(column), problem.constants["sigma"], K, column)
        return gaps(x).reshape(K, len(chosen), copies).mean(axis=2)

    @lru_cache(maxsize=4)
    def adaptive(scale: float) -> Array:
        problem = scaled(scale)
        return mean_gaps(
            [run(methods.adagrad_norm, problem, K, diameter=diameter, seed=s) for s in range(copies)]
        )

    def frame(figure: Figure) -> Any:
        history, final = figure.subplots(1, 2)
        label = r"$(f(\bar x_k) - f^\star)$ ÷ scale"
        pic.gap_frame(history, K, (0.5, 15), f"The mean of {copies} runs", ylabel=label, loglog=True)
        final.set(xscale="log", yscale="log", xlim=(1e-4, 100), ylim=(0.5, 15), xlabel="constant step $h$")
        final.set_title(f"After {K} steps")
        for ax in (history, final):
            ax.set_yticks([1, 2, 5, 10], ["1", "2", "5", "10"])
            ax.set_yticks([], minor=True)
            ax.grid(True)
        entries = {"SGD with a constant step": _ORANGE, "AdaGrad-norm": _SKY}
        pic.legend(figure, {**entries, **({"yours": pic.MINE} if mine else {})})
        return history, final

    def backdrop(axes: Any, scale: float) -> None:
        history, final = axes
        final.plot(steps, constant(scale, steps)[-1], color=_ORANGE, lw=1.2)
        final.axhline(adaptive(scale)[-1], color=_SKY)
        history.plot(k, adaptive(scale), color=_SKY)

    def draw(axes: Any, step: float, scale: float) -> str:
        history, final = axes
        ours = constant(scale, np.array([step]))[:, 0]
        history.plot(k, ours, color=_ORANGE)
        final.plot(step, ours[-1], "o", color=_ORANGE, ms=8, mec=pic.INK)
        if mine:
            settings = {"step": step, "diameter": diameter}
            theirs = mean_gaps(
                [pic.run_with(mine, scaled(scale), K, seed=s, **settings) for s in range(copies)]
            )
            pic.curve(history, k[: len(theirs)], theirs, pic.MINE)
        return (
            f"In units of the scale, step {step:.3g} ends with a gap of {ours[-1]:.1f}, "
            f"and AdaGrad-norm with {adaptive(scale)[-1]:.1f}."
        )

    controls = {
        "step": pic.Slider(1e-4, 100.0, 0.003, log=True, step=0.05, on_release=bool(mine)),
        "scale": pic.Slider(0.01, 100.0, 1.0, log=True, step=0.1, label="scale of f", on_release=True),
    }
    alt = "The final gap of a constant step is a narrow valley. AdaGrad-norm lands near its bottom with no tuning."
    return pic.Explorer(frame, draw, controls, alt=alt, backdrop=backdrop)
