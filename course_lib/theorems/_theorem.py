"""A theorem as an object: a statement that a trace can be held against."""

import inspect
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import Any, Literal

import numpy as np

from .._core import Array, CourseError, Method, Trace, method_name, run, wanted_by

__all__ = ["Hypothesis", "Quantity", "Theorem", "Verdict"]

# Room for the rounding of a bound that is attained, far below any wrong constant.
_RELATIVE_ROUNDING = 1e-9


@dataclass(frozen=True)
class Hypothesis:
    """A condition in words, and a test whose argument names say which constants it needs."""

    text: str
    test: Callable[..., Any]


@dataclass(frozen=True)
class Quantity:
    """The side of a theorem that is measured: one number for each row of the trace.

    `of` and `rounding` ask for constants by name, as a hypothesis does. `rounding` is the size below which
    floating point cannot tell the quantity from zero. A NaN from `of` means "no claim at this k".
    """

    text: str
    of: Callable[..., Array]
    rounding: Callable[..., Any] = lambda: 0.0


@dataclass(frozen=True, eq=False, repr=False)
class Verdict:
    """The outcome of `Theorem.check`. It is true only if the theorem applies and holds."""

    status: Literal["holds", "broken", "does not apply"]
    reason: str
    broken_at: int | None = None
    #: The greatest ratio of the smaller side to the larger one after the start: 1 where the bound is attained.
    tightness: float | None = None
    measured: Array = field(default_factory=lambda: np.empty(0))
    bound: Array = field(default_factory=lambda: np.empty(0))

    @property
    def holds(self) -> bool:
        return self.status == "holds"

    @property
    def applies(self) -> bool:
        return self.status != "does not apply"

    def __bool__(self) -> bool:
        return self.holds

    def __repr__(self) -> str:
        where = "" if self.broken_at is None else f" at k = {self.broken_at}"
        return f"{self.status}{where}: {self.reason}"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Theorem:
    """Under the hypotheses, `quantity` is at most `bound` at every k, or at least that if `lower` is set.

    `bound` is a plain formula, such as `lambda k, R, step: R**2 / (2 * step * k)`, which can be called
    without a trace. `check` fills in its arguments by name: `trace`, `problem`, `k` (an array), `K`, `gap0`,
    then the problem's `L`, `mu`, `kappa`, `M`, `R`, `n`, `x_star`, `f_star` and `constants`, then the run's
    parameters. The problem's constants win, so a hypothesis about a parameter `L` reads `trace.parameters`.
    `method` is the method that the theorem is about; it is used only to explain a broken bound.
    """

    name: str
    statement: str
    source: str
    hypotheses: Sequence[Hypothesis]
    quantity: Quantity
    bound: Callable[..., Any]
    lower: bool = False
    method: Method | None = None

    def check(self, trace: Trace, **constants: Any) -> Verdict:
        """Hold the trace against the bound. Keywords supply or override constants: `check(trace, step=0.1)`."""
        known = _known(trace) | constants
        try:
            for hypothesis in self.hypotheses:
                if not _apply(hypothesis.test, known, hypothesis.text):
                    return Verdict(
                        "does not apply", f"it needs {hypothesis.text}{_quote(hypothesis, known)}."
                    )
            with np.errstate(all="ignore"):
                measured = np.asarray(_apply(self.quantity.of, known), dtype=float)
                bound = np.broadcast_to(_apply(self.bound, known), trace.k.shape).astype(float)
                rounding = _apply(self.quantity.rounding, known)
        except _Unknown as unknown:
            return Verdict("does not apply", str(unknown))
        with np.errstate(all="ignore"):
            return self._compare(trace, known, measured, bound, rounding)

    def curve(self, trace: Trace, **constants: Any) -> Array:
        """The bound at each k of the trace, whether or not the hypotheses are met."""
        with np.errstate(all="ignore"):
            return np.broadcast_to(_apply(self.bound, _known(trace) | constants), trace.k.shape).astype(float)

    def _compare(
        self, trace: Trace, known: dict[str, Any], measured: Array, bound: Array, noise: Any
    ) -> Verdict:
        small, large = (bound, measured) if self.lower else (measured, bound)
        claimed = ~np.isnan(small) & ~np.isnan(large) & (small > -np.inf) & (large < np.inf)
        broken = np.flatnonzero(claimed & (small > large + _RELATIVE_ROUNDING * np.abs(large) + noise))
        telling = claimed & (trace.k > 0) & (large > 1e6 * noise) & (large > 0)
        tightness = float(np.max(small[telling] / large[telling])) if telling.any() else None
        if broken.size:
            row = broken[0]
            reason = (
                f"{self.quantity.text} is {measured[row]:.4g}, {'below' if self.lower else 'above'} the bound "
                f"{bound[row]:.4g}. {self._suspect(trace, known)}"
            )
            return Verdict("broken", reason, int(trace.k[row]), tightness, measured, bound)
        if trace.status == "diverged" and not self.lower:
            reason = f"the run diverged. {self._suspect(trace, known)}"
            return Verdict("broken", reason, trace.iterations + 1, tightness, measured, bound)
        if not claimed.any():
            return Verdict("does not apply", "it makes no claim about any iterate of this run.")
        side = "above" if self.lower else "within"
        reason = f"{self.quantity.text} stays {side} the bound up to k = {trace.k[claimed][-1]}"
        if tightness is not None and tightness > 0:
            reason += f"; at their closest, the smaller side is {100 * tightness:.3g}% of the larger"
        return Verdict("holds", reason + ".", None, tightness, measured, bound)

    def _suspect(self, trace: Trace, known: dict[str, Any]) -> str:
        """A true theorem breaks only on another method or a false claim; find out which."""
        claims = "Check the constants that the problem declares."
        if self.method is None or self.method is trace.method or len(trace.x) != len(trace.k):
            return claims
        try:
            settings = wanted_by(self.method, {**known, **trace.parameters})
            reference = run(self.method, trace.problem, min(trace.iterations, 50), **settings)
        except CourseError:
            return claims
        for k, (theirs, ours) in enumerate(zip(trace.x, reference.x)):
            if not np.allclose(theirs, ours):
                return f"The theorem is about {method_name(self.method)}, and this run leaves it at k = {k}."
        return claims

    def __repr__(self) -> str:
        return f"{self.name} ({self.source}). {self.statement}"

    def _repr_markdown_(self) -> str:
        return f"**{self.name}** ({self.source}). {self.statement}"


class _Unknown(CourseError):
    """A formula asked for a constant that neither the problem nor the run gives."""


_HOW_TO_DECLARE = {
    "L": "the problem declares no `L`",
    "mu": "the problem declares no `mu` (mu=0 declares it convex)",
    "kappa": "the problem does not declare both `L` and `mu`",
    "M": "the problem declares no `M`",
    "R": "the problem declares no `x_star`",
    "x_star": "the problem declares no `x_star`",
    "gap0": "the problem declares no `f_star`",
    "f_star": "the problem declares no `f_star`",
}


def _known(trace: Trace) -> dict[str, Any]:
    if not isinstance(trace, Trace):
        raise CourseError("A theorem checks a trace: pass what cl.run returned, or a duel's `.trace`.")
    problem = trace.problem
    declared = {
        name: getattr(problem, name) for name in ("L", "mu", "kappa", "M", "R", "n", "x_star", "f_star")
    }
    known = {**settings_of(trace), **declared, **problem.constants}
    known.update(trace=trace, problem=problem, k=trace.k.astype(float), K=trace.iterations)
    known["gap0"] = None if problem.f_star is None else float(trace.gap[0])
    return {name: value for name, value in known.items() if value is not None}


def settings_of(trace: Trace) -> dict[str, Any]:
    """The run's parameters, with those that the method's defaults or a `partial` supplied."""
    signature = inspect.signature(trace.method).parameters
    return {name: p.default for name, p in signature.items() if p.default is not p.empty} | trace.parameters


@cache
def _arguments(function: Callable[..., Any]) -> dict[str, bool]:
    """Each argument's name, and whether it is required."""
    return {name: p.default is p.empty for name, p in inspect.signature(function).parameters.items()}


def _apply(function: Callable[..., Any], known: Mapping[str, Any], purpose: str = "") -> Any:
    for name, required in _arguments(function).items():
        if required and name not in known:
            cause = _HOW_TO_DECLARE.get(name, f"`{name}` is not known: give it as check(trace, {name}=...)")
            raise _Unknown(f"it needs {purpose}, but {cause}." if purpose else f"{cause}.")
    return function(**{name: known[name] for name in _arguments(function) if name in known})


def _quote(hypothesis: Hypothesis, known: Mapping[str, Any]) -> str:
    values = {name: known.get(name) for name in _arguments(hypothesis.test)}
    shown = [f"{name} = {value:.4g}" for name, value in values.items() if isinstance(value, float | int)]
    return f", but {' and '.join(shown)}" if shown else ""
