"""The interactive figures, one module a chapter: `cl.explorers.momentum.valley()`."""

from .._lazy import submodules_on_demand as _submodules_on_demand

__getattr__, __dir__ = _submodules_on_demand(__name__)
