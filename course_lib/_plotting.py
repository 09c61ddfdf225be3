"""`trace.plot()` and `runs.plot()`. They load the pictures on first use, so importing the library stays quick."""

from typing import TYPE_CHECKING

from ._core import Trace
from ._core.seeds import Runs

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

    from .theorems import Theorem


def plot_trace(self: Trace, *others: "Trace | Theorem", ax: "Axes | None" = None) -> "Figure | Axes":
    """Draw the run, beside any other traces and the bounds of any theorems. A flow is drawn against time."""
    from .flows import Flow
    from .pictures._plot import plot, plot_flows

    return plot_flows(self, *others, ax=ax) if isinstance(self, Flow) else plot(self, *others, ax=ax)


def plot_runs(self: Runs, *others: "Runs | Trace | Theorem") -> "Figure":
    """Draw the mean gap and the band of the middle 80%, beside other runs and traces."""
    from .pictures._plot import plot_bands

    return plot_bands(self, *others)
