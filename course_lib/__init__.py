"""The library of Descent, a course on continuous optimization and its limits.

A method is a generator `method(f, x, *, parameters)`. `run` turns it into a trace, and the objects in
`theorems` check that trace. `pictures`, `explorers` and `checks` load on first use.
"""

from . import methods, problems, theorems
from ._core import CourseError, Oracle, Problem, Trace, run
from ._core.seeds import *
from ._duel import *
from ._lazy import submodules_on_demand as _submodules_on_demand
from ._source import show_source
from ._worst_case import *

__all__ = [
    "CourseError",
    "Oracle",
    "Problem",
    "Trace",
    "methods",
    "problems",
    "run",
    "show_source",
    "theorems",
]

__getattr__, __dir__ = _submodules_on_demand(__name__)
