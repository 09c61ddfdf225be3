"""Theorems about an expectation, which only a mean over many runs can test."""

from dataclasses import fields
from typing import Any

import numpy as np

from .._core import Array, Trace
from .._core.seeds import Estimate, Runs
from ._theorem import Theorem, _known
from ._verdict import RELATIVE_ROUNDING, Verdict


class TheoremInExpectation(Theorem):
    """The *expectation* of `quantity` is at most `bound`. A single run is allowed to exceed it."""

    def check(self, trace: Runs | Trace, *, confidence: float = 0.999, **constants: Any) -> Verdict:
        """Hold the mean of `cl.run_many` against the bound, at every k.

        It is broken if the mean exceeds the bound by more than its margin of error, which a true theorem
        does with probability about 1 - `confidence` at most.
        """
        if isinstance(trace, Trace):
            reason = "it bounds an expectation, and one run shows nothing: pass what cl.run_many returned."
            return Verdict("does not apply", reason)
        parts = {field.name: getattr(self, field.name) for field in fields(self) if field.name != "method"}
        plain = Theorem(**parts)
        if not isinstance(trace, Runs):
            return plain.check(trace)
        verdicts = {id(each): plain.check(each, **constants) for each in trace.traces}
        for each in trace.traces:
            if not verdicts[id(each)].applies:
                return verdicts[id(each)]
            if each.status == "diverged":
                return Verdict("broken", f"a run diverged. {_ADVICE}", each._diverged_at)
        if len({each.iterations for each in trace.traces}) > 1:
            return Verdict("does not apply", "it needs runs of one length, but some stopped before others.")
        first = trace.traces[0]
        estimate = trace.mean(lambda each: verdicts[id(each)].measured, confidence)
        rounding = self._rounding(first, _known(first) | constants)
        return self._weigh(trace, estimate, verdicts[id(first)].bound, rounding)

    def curve(self, trace: Runs | Trace, **constants: Any) -> Array:
        """The bound at each k, whether or not the hypotheses are met."""
        return super().curve(trace.traces[0] if isinstance(trace, Runs) else trace, **constants)

    def _weigh(self, runs: Runs, estimate: Estimate, bound: Array, rounding: Array) -> Verdict:
        mean, margin, confidence = estimate
        claimed = np.isfinite(mean) & np.isfinite(bound)
        room = bound * (1 + RELATIVE_ROUNDING) + rounding
        telling = claimed & (runs.k > 0) & (bound > 1e6 * rounding) & (bound > 0)
        tightness = float(np.max(mean[telling] / bound[telling])) if telling.any() else None
        subject = f"over {len(runs.traces)} runs, the mean of {self.quantity.text}"
        sure = f"confidence {100 * confidence:g}%"
        if (broken := np.flatnonzero(claimed & (mean - margin > room))).size:
            row = broken[0]
            reason = (
                f"{subject} is {mean[row]:.3g} ± {margin[row]:.2g} ({sure}), "
                f"above the bound {bound[row]:.3g}. {_ADVICE}"
            )
            return Verdict("broken", reason, int(runs.k[row]), tightness, mean, bound)
        if np.all((mean + margin <= room)[claimed]):
            reason = f"{subject} stays below the bound up to k = {runs.k[-1]} ({sure})"
        else:
            reason = f"{subject} never exceeds the bound by more than its margin of error ({sure})"
        if tightness:
            reason += f"; at its highest it is {100 * tightness:.3g}% of the bound"
        return Verdict("holds", reason + ".", None, tightness, mean, bound)


_ADVICE = "Check the method, the declared constants, and that the samples are unbiased."
