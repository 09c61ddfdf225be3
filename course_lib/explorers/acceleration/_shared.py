"""The colours and the legend that the chapter's figures share."""

from typing import Any

from matplotlib.figure import Figure

from ... import methods
from ... import pictures as pic
from ..._core import Method

BLUE, GREEN = pic.colour(methods.gradient_descent), pic.colour(methods.nesterov)
ORANGE, SKY, OLIVE = (pic.PALETTE[name] for name in ("orange", "sky", "olive"))


def legend(figure: Figure, entries: dict[str, Any], mine: Method | None) -> None:
    pic.legend(figure, {**entries, **({"yours": pic.MINE} if mine else {})})
