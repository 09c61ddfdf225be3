"""Ready-made problems, with their constants and, where they are known, their solutions."""

from ._composite import *
from ._concordant import *
from ._craters import *
from ._data import *
from ._games import *
from ._kinks import *
from ._linear_models import *
from ._linear_systems import *
from ._log_sum_exp import *
from ._network import *
from ._programs import *
from ._sampled import *
from ._second_order import *
from ._smooth import *
from ._solved import *
from ._weakly_regular import *
