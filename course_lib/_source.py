"""Show the library's real code in a notebook."""

import inspect
import textwrap
from collections.abc import Callable
from typing import Any


class _Source:
    def __init__(self, text: str) -> None:
        self.text = text

    def __repr__(self) -> str:
        return self.text

    def _repr_markdown_(self) -> str:
        return f"```python\n{self.text}\n```"


def show_source(*functions: Callable[..., Any]) -> _Source:
    """The source of these functions, highlighted when it is the last line of a cell."""
    return _Source("\n\n\n".join(textwrap.dedent(inspect.getsource(each)).rstrip() for each in functions))
