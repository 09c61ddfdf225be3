"""Notice when an answer hands its job to the library function that it was meant to rebuild."""

import functools
import inspect
import sys
from collections.abc import Callable, Iterator, Sequence
from types import FrameType, ModuleType
from typing import Any


class UsedTheLibrary(Exception):
    """The answer ran a forbidden function."""


def watched(
    answer: Callable[..., Any], forbidden: Sequence[ModuleType | Callable[..., Any]]
) -> Callable[..., Any]:
    """The answer, made to raise if forbidden code runs while it, or a generator that it returns, is running."""
    functions = [
        function
        for item in forbidden
        for function in (vars(item).values() if isinstance(item, ModuleType) else [item])
    ]
    # By identity: code objects compare by content, and a student may well write the library's very lines.
    codes = {id(inspect.unwrap(function).__code__) for function in functions if hasattr(function, "__code__")}

    def under_watch(action: Callable[[], Any]) -> Any:
        used: list[str] = []

        def notice(frame: FrameType, event: str, _: object) -> None:
            if event == "call" and id(frame.f_code) in codes:
                used.append(frame.f_code.co_name)

        previous = sys.getprofile()
        sys.setprofile(notice)
        try:
            result = action()
        finally:
            sys.setprofile(previous)
        if used:
            raise UsedTheLibrary(
                f"This calls the library's `{used[0]}`: the exercise is to write it yourself."
            )
        return result

    def stream(iterates: Iterator[Any]) -> Iterator[Any]:
        end = object()
        while (item := under_watch(lambda: next(iterates, end))) is not end:
            yield item

    @functools.wraps(answer)
    def wrapper(*arguments: Any, **keywords: Any) -> Any:
        result = under_watch(lambda: answer(*arguments, **keywords))
        return stream(result) if inspect.isgenerator(result) else result

    return wrapper
