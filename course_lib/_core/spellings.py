"""Keep an argument's earlier name working."""

import functools
from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

from .errors import CourseError

_Function = TypeVar("_Function", bound=Callable[..., Any])


def formerly(**renamed: str) -> Callable[[_Function], _Function]:
    """`@formerly(tolerance="tol")` lets callers go on writing `tolerance=`."""

    def decorate(function: _Function) -> _Function:
        @functools.wraps(function)
        def accepting(*arguments: Any, **keywords: Any) -> Any:
            for old, new in renamed.items():
                if old in keywords and new in keywords:
                    raise CourseError(f"`{old}` is another name for `{new}`: give only `{new}`.")
            return function(*arguments, **{renamed.get(name, name): keywords[name] for name in keywords})

        vars(accepting)["_formerly"] = renamed
        return cast(_Function, accepting)

    return decorate


def former_names(function: Callable[..., Any]) -> Mapping[str, str]:
    """Each earlier name of an argument, with the present one."""
    return getattr(function, "_formerly", {})
