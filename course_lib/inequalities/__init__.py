"""The inequalities between points that define convexity and smoothness, and a search for points that break them.

Each one measures a curvature from two points, and says that it is at least mu or at most L.
"""

# An inequality, and the search for points that break it
from ._inequality import Finding as Finding, Inequality as Inequality

# The inequalities of convexity and smoothness
from ._two_point import (
    chord as chord,
    lower_parabola as lower_parabola,
    monotone_gradient as monotone_gradient,
    lipschitz_gradient as lipschitz_gradient,
    upper_chord as upper_chord,
    upper_parabola as upper_parabola,
    upper_monotone as upper_monotone,
    lifted_tangent as lifted_tangent,
    cocoercivity as cocoercivity,
    strong_cocoercivity as strong_cocoercivity,
    gradient_below_gap as gradient_below_gap,
    polyak_lojasiewicz as polyak_lojasiewicz,
    quadratic_growth as quadratic_growth,
    jensen_gap as jensen_gap,
    refute as refute,
)
