"""Hard functions, and the resisting oracles that `duel` plays."""

from ..theorems._span import leaves_span as leaves_span
from ._chains import *
from ._flat import *
from ._maximum import *
from ._packing import *
from ._rotating import *
