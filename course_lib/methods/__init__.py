"""The methods of the course. Each is a generator `method(f, x, *, parameters)` that yields x_1, x_2, ..."""

from ._accelerated import *
from ._accelerated_flow import *
from ._adam import *
from ._composite import *
from ._contracting import *
from ._cubic import *
from ._cutting_planes import *
from ._gradient import *
from ._interior_point import *
from ._krylov import *
from ._localizers import *
from ._mirror import *
from ._momentum import *
from ._newton import *
from ._online import *
from ._optimized import *
from ._reductions import *
from ._regularized_newton import *
from ._search import *
from ._smoothing import *
from ._steepest import *
from ._steps import *
from ._stochastic import *
from ._structured import *
from ._subgradient import *
from ._subproblem import *
