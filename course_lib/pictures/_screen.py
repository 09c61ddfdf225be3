"""The widget that shows an explorer's picture and live line, and reports clicks."""

from pathlib import Path

import anywidget
import traitlets

_HERE = Path(__file__).parent


class Screen(anywidget.AnyWidget):
    _esm = (_HERE / "screen.js").read_text(encoding="utf-8")
    _css = (_HERE / "screen.css").read_text(encoding="utf-8")

    png = traitlets.Bytes().tag(sync=True)
    line = traitlets.Unicode().tag(sync=True)
    error = traitlets.Unicode().tag(sync=True)
    alt = traitlets.Unicode().tag(sync=True)
    busy = traitlets.Bool().tag(sync=True)
    size = traitlets.List(traitlets.Float()).tag(sync=True)
    clickable = traitlets.List(traitlets.List(traitlets.Float())).tag(sync=True)
    # A trait and not a message, so that the browser drops stale positions while the kernel is drawing.
    dragged_to = traitlets.List(traitlets.Float()).tag(sync=True)
