"""The figure of chapter 00, which shows that the set-up works."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from .. import methods, problems
from .. import pictures as pic
from .._core import run

__all__ = ["first_steps"]


def first_steps() -> pic.Explorer:
    """Twelve gradient steps on a parabola."""
    K, grid = 12, np.linspace(-4, 4, 101)
    problem, blue = problems.quadratic(spectrum=[1], x0=[-3]), pic.colour(methods.gradient_descent)

    def frame(figure: Figure) -> Any:
        ax = figure.subplots()
        ax.set(xlim=(-4, 4), ylim=(-0.4, 8), xlabel="$x$", title="Twelve steps downhill on $f(x) = x^2/2$")
        ax.plot(grid, grid**2 / 2, color=pic.INK)
        return ax

    def draw(ax: Any, step: float) -> str:
        trace = run(methods.gradient_descent, problem, K, step=step)
        pic.path(ax, np.column_stack([trace.x[:, 0], trace.values]), blue, ms=5)
        if step >= 2:
            return f"Step {step:.3g} {'bounces for ever' if step == 2 else 'climbs out of the bowl'}."
        manner = (
            "creeps down one side"
            if step < 1
            else "lands at once"
            if step == 1
            else "overshoots, but settles"
        )
        return f"Step {step:.3g} {manner}: the distance to the bottom ends at {trace.distance[-1]:.4f}."

    alt = "A point bounces from side to side of a parabola, lower each time."
    return pic.Explorer(frame, draw, {"step": pic.Slider(0.02, 2.1, 1.8, step=0.01)}, alt=alt, size=(7, 2.9))
