"""The figures of chapter 09, acceleration."""

from ._idea import friction, race, triangles
from ._tuning import ripples, scaling, wrong_guess

__all__ = ["friction", "race", "ripples", "scaling", "triangles", "wrong_guess"]
