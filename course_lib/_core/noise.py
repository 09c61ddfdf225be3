"""How much rounding there is in a user's own formula, found by trying it."""

import numpy as np

from .length import length
from .types import Array, PointFunction

_SAMPLES = 12
# From a few units in the last place up to where a bowl on top of 1e8 first shows.
_WIDTHS = 1e-15 * 4.0 ** np.arange(19)
# A dozen samples do not reach the extremes that a long run does.
_SAFETY = 4.0


def noise_near(function: PointFunction, x: Array, scale: float) -> float:
    """The spread of the function under the least nudges of x that change it at all, entry by entry.

    For a stable formula that is the last digit. One that cancels large terms moves in coarse stairs, and
    this is their height. `scale` is a typical size of the entries of x.
    """
    rng = np.random.default_rng(0)
    with np.errstate(all="ignore"):
        for width in _WIDTHS * scale:
            nudged = (_tried(function, x + width * rng.uniform(-1, 1, x.shape)) for _ in range(_SAMPLES))
            answers = [answer for answer in nudged if np.isfinite(answer).all()]
            if answers and (spread := length(np.ptp(answers, axis=0))):
                return _SAFETY * spread
    return 0.0


def _tried(function: PointFunction, x: Array) -> Array:
    try:
        return np.array(function(x), dtype=float).ravel()
    except (ValueError, ArithmeticError):
        # A nudge may leave the function's domain.
        return np.array([np.nan])
