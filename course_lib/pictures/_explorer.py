"""The one mechanism behind every interactive figure."""

import traceback
import warnings
from collections.abc import Callable, Iterator, Mapping
from itertools import product
from typing import Any

import ipywidgets
from IPython.display import display
from matplotlib.figure import Figure

from .._core import CourseError
from ._canvas import DPI, Canvas
from ._controls import Click, Clicks, Control, Slider
from ._png import fast_png
from ._screen import Screen
from ._still import caption_bundle, picture_bundle

_WIDGET_VIEW = "application/vnd.jupyter.widget-view+json"
_shown: list["Explorer"] = []


class Explorer:
    """A figure that follows its controls.

    `frame(figure)` makes the axes, fixes their limits and labels, and returns them. `draw(axes, **controls)`
    plots on them with plain matplotlib and returns the live line. `backdrop(axes, ...)` is for costly
    scenery: it is redrawn only when a control that it names has moved. `alt` describes the picture to
    someone who cannot see it. `size` is in inches.
    """

    def __init__(
        self,
        frame: Callable[[Figure], Any],
        draw: Callable[..., str | None],
        controls: Mapping[str, Any],
        *,
        alt: str,
        backdrop: Callable[..., None] | None = None,
        size: tuple[float, float] = (9.0, 3.5),
    ) -> None:
        self.controls: dict[str, Control] = dict(controls)
        self.alt = alt
        for name, control in self.controls.items():
            if not isinstance(control, Control):
                raise CourseError(f"The control {name!r} must be a Slider, Choice, Toggle, Click or Clicks.")
        self._canvas = Canvas(frame, draw, backdrop, size)
        self._clickable = {n: c for n, c in self.controls.items() if isinstance(c, Click | Clicks)}
        self._points: dict[str, Any] = {
            n: c.default for n, c in self._clickable.items() if not getattr(c, "moves", None)
        }
        self._inputs = {
            n: c._widget(n) for n, c in self.controls.items() if not isinstance(c, Click | Clicks)
        }
        self._slow = any(isinstance(c, Slider) and c.on_release for c in self.controls.values())
        self._paused = False
        self._screen = Screen(
            alt=alt,
            size=[round(DPI * side) for side in size],
            clickable=[self._canvas.extent(control.panel) for control in self._clickable.values()],
        )
        self._defaults = self.values
        self._redraw()
        self.widget = self._assemble()

    @property
    def values(self) -> dict[str, Any]:
        """Where each control stands."""
        values = dict(self._points)
        for name, widget in self._inputs.items():
            control = self.controls[name]
            values[name] = control._read(widget.value) if isinstance(control, Slider) else widget.value
        return values

    @property
    def line(self) -> str:
        """The live line."""
        return self._screen.line

    @property
    def png(self) -> bytes:
        """The picture as it stands."""
        return self._screen.png

    @property
    def error(self) -> str:
        """What is shown in the picture's place, if the last drawing failed."""
        return self._screen.error

    def set(self, **values: Any) -> "Explorer":
        """Move controls from code, and redraw once. An error in drawing is raised as well as shown."""
        for name, value in values.items():
            self._require_position(name, value)
        self._paused = True
        try:
            for name, value in values.items():
                if name in self._inputs:
                    self._inputs[name].value = value
                else:
                    self._points[name] = value
        finally:
            self._paused = False
        self._redraw()
        return self

    def reset(self) -> "Explorer":
        """Put every control back where it began."""
        return self.set(**self._defaults)

    def click(self, across: float, down: float) -> "Explorer":
        """Click as the browser does, at fractions of the picture's width and height."""
        changes = self._changes_from_pointer(across, down, pressed=True)
        return self.set(**changes) if changes else self

    def sweep(self) -> None:
        """Move each control to its ends and middle, then all sliders to their ends together.

        Raises on any error or warning, and if a control never changes the picture.
        """
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            for name in self.controls:
                pictures = {self.reset().png}
                pictures.update(self.set(**change).png for change in self._moves(name))
                if len(pictures) == 1:
                    raise AssertionError(f"The control {name!r} changes nothing in: {self.alt}")
            self.reset()
            ends = {n: (c.low, c.high) for n, c in self.controls.items() if isinstance(c, Slider)}
            for corner in product(*ends.values()) if len(ends) > 1 else ():
                self.set(**dict(zip(ends, corner)))
            self.reset()

    def _ipython_display_(self) -> None:
        _shown.append(self)
        rgba, line = self._canvas.render(self.values)
        picture, metadata = picture_bundle(rgba, self.alt, int(self._screen.size[0]))
        # Three outputs, since JupyterLab does not fall back to a picture in a dead widget's own output.
        display({_WIDGET_VIEW: self.widget._repr_mimebundle_()[_WIDGET_VIEW]}, raw=True)
        display(picture, metadata=metadata, raw=True)
        display(caption_bundle(line), raw=True)

    def _assemble(self) -> ipywidgets.VBox:
        for widget in self._inputs.values():
            widget.observe(lambda _: None if self._paused else self._answer(self._redraw), "value")
        self._screen.observe(lambda change: self._point_at(change.new, pressed=False), "dragged_to")
        self._screen.on_msg(lambda _, message, __: self._receive(message))
        reset = ipywidgets.Button(description="Reset", layout={"width": "64px"})
        reset.on_click(lambda _: self._answer(self.reset))
        hints = [ipywidgets.Label(c.label).add_class("descent-hint") for c in self._clickable.values()]
        row = ipywidgets.Box([*self._inputs.values(), reset, *hints]).add_class("descent-controls")
        return ipywidgets.VBox([row, self._screen]).add_class("descent-explorer")

    def _redraw(self) -> None:
        self._screen.busy = self._slow
        try:
            rgba, line = self._canvas.render(self.values)
        except BaseException as error:
            self._show(error=_explain(error))
            raise
        self._show(png=fast_png(rgba), line=line, error="")

    def _show(self, **state: Any) -> None:
        with self._screen.hold_sync():
            for name, value in {**state, "busy": False}.items():
                setattr(self._screen, name, value)

    def _answer(self, action: Callable[[], Any]) -> None:
        """Act for the browser. An error raised here would reach only the log console, so show it instead."""
        try:
            action()
        except Exception as error:
            self._show(error=_explain(error))

    def _receive(self, message: Mapping[str, Any]) -> None:
        if "click" in message:
            self._point_at(message["click"], pressed=True)
        elif "pixel_ratio" in message:
            self._canvas.set_pixel_ratio(min(float(message["pixel_ratio"]), 2.0))
            self._answer(self._redraw)

    def _point_at(self, place: list[float], *, pressed: bool) -> None:
        if changes := self._changes_from_pointer(place[0], place[1], pressed=pressed):
            self._answer(lambda: self.set(**changes))

    def _changes_from_pointer(self, across: float, down: float, *, pressed: bool) -> dict[str, Any]:
        changes: dict[str, Any] = {}
        for name, control in self._clickable.items():
            point = self._canvas.to_data(control.panel, across, down)
            if point is None:
                continue
            if isinstance(control, Clicks):
                if pressed and len(self._points[name]) < control.limit:
                    changes[name] = (*self._points[name], point)
            elif control.moves is None:
                changes[name] = point
            else:
                for target, value in zip(control.moves, point):
                    slider: Any = self.controls[target]
                    changes[target] = min(max(value, slider.low), slider.high)
        return changes

    def _moves(self, name: str) -> Iterator[dict[str, Any]]:
        control = self.controls[name]
        if not isinstance(control, Click | Clicks):
            yield from ({name: position} for position in control._positions())
            return
        left, top, right, bottom = self._canvas.extent(control.panel)
        for u, v in [(0.5, 0.5), *product((0.001, 0.999), repeat=2)]:
            yield self._changes_from_pointer(
                left + u * (right - left), top + v * (bottom - top), pressed=True
            )

    def _require_position(self, name: str, value: Any) -> None:
        if name not in self._defaults:
            raise CourseError(f"This explorer has no control {name!r}: it has {', '.join(self._defaults)}.")
        control = self.controls[name]
        if isinstance(control, Slider) and not control.low <= value <= control.high:
            raise CourseError(
                f"{name} = {value} is off its slider: choose from {control.low} to {control.high}."
            )
        if hasattr(control, "options") and value not in control.options:
            raise CourseError(f"{name} cannot be {value!r}: choose from {', '.join(control.options)}.")


def sweep_shown() -> int:
    """Sweep every explorer that this kernel has displayed, and say how many there were."""
    for explorer in _shown:
        explorer.sweep()
    return len(_shown)


def _explain(error: BaseException) -> str:
    if isinstance(error, CourseError):
        return f"{error}\nMove a control or press Reset to go on."
    where = "".join(traceback.format_tb(error.__traceback__, limit=-2))
    return f"{type(error).__name__}: {error}\n{where}Move a control or press Reset to go on."
