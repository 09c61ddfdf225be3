"""Local norms, self-concordance, and barriers for convex sets.

The constant of self-concordance is called `M_sc`, since `M` is a Lipschitz constant. Barriers have M_sc = 2.
"""

from ._barrier import Barrier
from ._concordance import Stability, hessian_stability, self_concordance
from ._kinds import Custom, Polyhedral, Quadratic, Semidefinite, for_set, semidefinite_cone
from ._local import LocalNorm, decrement

__all__ = [
    "Barrier",
    "Custom",
    "LocalNorm",
    "Polyhedral",
    "Quadratic",
    "Semidefinite",
    "Stability",
    "decrement",
    "for_set",
    "hessian_stability",
    "self_concordance",
    "semidefinite_cone",
]
