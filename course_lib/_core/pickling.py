"""Let objects that hold closures through `pickle`, as `multiprocessing` needs."""

import copy
import pickle
from contextvars import ContextVar
from typing import Any

_packing = ContextVar("packing", default=False)


class HoldsClosures:
    """The outermost such object is packed by cloudpickle, so that its parts go on sharing their data."""

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) if _packing.get() else _State(vars(self))


class _State(dict[str, Any]):
    def __reduce__(self) -> tuple[Any, ...]:
        import cloudpickle

        token = _packing.set(True)
        try:
            return pickle.loads, (cloudpickle.dumps(dict(self)),)
        finally:
            _packing.reset(token)

    def __deepcopy__(self, memo: dict[int, Any]) -> dict[str, Any]:
        return copy.deepcopy(dict(self), memo)
