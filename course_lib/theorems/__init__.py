"""The results of the course, each as a `Theorem` whose `check` holds a trace against it."""

from ._acceleration import *
from ._common import *
from ._composite import *
from ._convex_geometry import *
from ._cubic_newton import *
from ._cutting_planes import *
from ._exact import *
from ._flow import *
from ._global_search import *
from ._gradient_descent import *
from ._in_expectation import *
from ._interior_point import *
from ._krylov import *
from ._lower_bounds import *
from ._mirror import *
from ._momentum import *
from ._newton import *
from ._reductions import *
from ._regularized_newton import *
from ._steepest import *
from ._steps import *
from ._stochastic import *
from ._subgradient import *
from ._supplementary import *
from ._theorem import *
