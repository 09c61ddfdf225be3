"""Local norms, self-concordance, and barriers for convex sets."""

from ._local import LocalNorm, decrement

__all__ = ["LocalNorm", "decrement"]
