"""The inequalities between points that define convexity and smoothness, and a search for points that break them.

Each one measures a curvature from two points, and says that it is at least mu or at most L.
"""

from ._catalogue import *
from ._inequality import *
