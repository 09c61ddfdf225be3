"""The exact worst case of a fixed-step method, with a function that attains it."""

from ._search import SmoothConvex, WorstCase, worst_case

__all__ = ["SmoothConvex", "WorstCase", "worst_case"]
