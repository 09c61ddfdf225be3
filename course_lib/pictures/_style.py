"""One look for every figure, and one colour for each method."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from cycler import cycler
from matplotlib import rcParams

from .. import methods

# Okabe and Ito's colours, with three of Paul Tol's: they stay apart under the common colour blindnesses.
PALETTE = {
    "blue": "#0072B2",
    "orange": "#E69F00",
    "green": "#009E73",
    "pink": "#CC79A7",
    "sky": "#56B4E9",
    "indigo": "#332288",
    "olive": "#999933",
    "wine": "#882255",
}
INK = "#222222"
MINE = "#000000"  # the student's own method
BOUND = "#666666"  # an upper bound, dashed
FLOOR = PALETTE["wine"]  # a lower bound, dotted
ALERT = "#D55E00"  # a critical value, or a failure
FAINT = "#C8CCD2"  # level sets and other scenery


def colour(method: str | Callable[..., Any]) -> str:
    """The colour of a library method, given itself or by name. Any other method is drawn as the student's."""
    found: Any = getattr(methods, method, None) if isinstance(method, str) else method
    while isinstance(found, partial):
        found = found.func
    return PALETTE.get(getattr(found, "_colour", ""), MINE)


STYLE: Any = {
    "font.size": 10,
    "axes.titlesize": 10.5,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": "#777777",
    "axes.facecolor": "white",
    "axes.labelcolor": INK,
    "axes.prop_cycle": cycler(color=list(PALETTE.values())),
    "figure.facecolor": "white",
    "text.color": INK,
    "xtick.color": "#555555",
    "ytick.color": "#555555",
    "xtick.labelsize": 9,
    "ytick.labelsize": 9,
    "lines.linewidth": 1.7,
    "lines.markersize": 3.5,
    "legend.frameon": False,
    "legend.fontsize": 9.5,
    "grid.color": "#ECEEF1",
    "axes.axisbelow": True,
    "image.interpolation": "nearest",
}
_STYLING = threading.RLock()


@contextmanager
def styled() -> Iterator[None]:
    """Like `rc_context(STYLE)`, which would spend a tenth of each frame on copying every other setting."""
    # The settings belong to the whole process, so a second thread would save ours and leave them behind.
    with _STYLING:
        saved = {name: rcParams[name] for name in STYLE}
        rcParams.update(STYLE)
        try:
            yield
        finally:
            rcParams.update(saved)
