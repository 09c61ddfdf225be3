"""The figures of chapter 16, mirror descent."""

from ._rates import dimension, smoothing
from ._triangle import balls, game, triangle

__all__ = ["balls", "dimension", "game", "smoothing", "triangle"]
