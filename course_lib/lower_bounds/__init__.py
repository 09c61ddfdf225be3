"""Hard functions, and the resisting oracles that `duel` plays."""

from ._chains import *
from ._rotating import *
