"""What the gradient flow is guaranteed to do. These theorems check a `Flow`, and their bounds take the time t."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from .._core import Array, CourseError, Problem, Trace
from ..flows import Flow, gradient_flow
from ..methods import gradient_descent
from ._gradient_descent import PL, STABLE_STEP
from ._hypotheses import (
    CONSTANT_STEP,
    CONVEX,
    EVERY_ITERATE,
    SMOOTH,
    UNCONSTRAINED,
    before_k,
    decrease_rounding,
)
from ._theorem import Hypothesis, Quantity, Theorem
from ._verdict import Verdict


class _FlowTheorem(Theorem):
    """A theorem in continuous time. `broken_at` is a row of the flow, so the time is `flow.t[broken_at]`."""

    def check(self, trace: Trace, **constants: Any) -> Verdict:
        if not isinstance(trace, Flow):
            if isinstance(trace, Trace):
                return Verdict(
                    "does not apply", "it needs a flow, from cl.flows.gradient_flow(problem, time)."
                )
            raise CourseError("This theorem checks a flow: pass what cl.flows.gradient_flow returned.")
        verdict = super().check(trace, t=trace.t, **constants)
        reason = re.sub(r"\bk = (\d+)", lambda row: f"t = {trace.t[int(row[1])]:.4g}", verdict.reason)
        if verdict.broken_at is not None and verdict.broken_at < len(trace.t):
            reason = f"at t = {trace.t[verdict.broken_at]:.4g}, {reason}"
        return _FlowVerdict(**vars(replace(verdict, reason=reason)))

    def curve(self, trace: Trace, **constants: Any) -> Array:
        times = {"t": trace.t} if isinstance(trace, Flow) else {}
        return super().curve(trace, **(times | constants))


class _FlowVerdict(Verdict):
    def __repr__(self) -> str:
        return f"{self.status}: {self.reason}"


def _solver_error(trace: Flow) -> float:
    """The relative error of a whole curve: the solver's error in a step, added up over a hundred steps."""
    return 100 * trace.tol


def _position_error(trace: Flow) -> float:
    return _solver_error(trace) * float(np.linalg.norm(trace.x.reshape(len(trace.x), -1), axis=1).max())


def _value_error(trace: Flow, value_noise: float) -> Array:
    slope = np.maximum(trace.grad_norm, np.roll(trace.grad_norm, 1))
    return slope * _position_error(trace) + decrease_rounding(trace, value_noise)


def _moves(trace: Flow) -> Array:
    """The distance from each sample's predecessor to it; 0 for the start."""
    moves = np.diff(trace.x, axis=0, prepend=trace.x[:1])
    return np.linalg.norm(moves.reshape(len(moves), -1), axis=1)


def _stretched(t: Array, mu: float) -> Array:
    """(exp(mu t) - 1) / mu, which is t when mu = 0."""
    return np.expm1(mu * t) / mu if mu else t


def _separation(trace: Flow, other: Flow | None = None) -> Array:
    if other is None:
        return trace.distance
    if not isinstance(other, Flow) or not np.array_equal(other.t, trace.t):
        raise CourseError("`other` must be a flow of the same function, with the same time and samples.")
    return np.linalg.norm((trace.x - other.x).reshape(len(trace.t), -1), axis=1)


def _contracted(t: Array, mu: float, R: float = 0.0, trace: Any = None, other: Flow | None = None) -> Array:
    return np.exp(-mu * t) * (R if other is None else _separation(trace, other)[0])


_GAP = Quantity("the gap", lambda trace, f_star: trace.gap, _value_error)


def _gradient_error(trace: Flow, L: float = 0.0) -> float:
    return _solver_error(trace) * trace.grad_norm.max() + L * _position_error(trace)


flow_descent = _FlowTheorem(
    name="The flow descends",
    statement=r"Along the gradient flow, $\frac{d}{dt} f(x_t) = -\|\nabla f(x_t)\|^2$. "
    r"So for $s < t$, $f(x_s) - f(x_t) \ge \|x_t - x_s\|^2/(t - s)$.",
    source="Chewi, Lemma 2.1; Tian, (5)",
    hypotheses=(),
    quantity=Quantity(
        "the decrease between samples",
        lambda trace: before_k(trace.values) - trace.values,
        lambda trace, value_noise: 4 * _value_error(trace, value_noise),
    ),
    bound=lambda trace, t: _moves(trace) ** 2 / (t - before_k(t)),
    lower=True,
    chapter=3,
)

flow_nonconvex = _FlowTheorem(
    name="The flow finds a small gradient",
    statement=r"If $f$ is bounded below, then $\min_{s \le t} \|\nabla f(x_s)\| \le \sqrt{(f(x_0) - f^\star)/t}$.",
    source="Chewi, Corollary 2.8",
    hypotheses=(),
    quantity=Quantity(
        "the least sampled gradient norm",
        lambda trace: np.minimum.accumulate(trace.grad_norm),
        _gradient_error,
    ),
    bound=lambda t, gap0: np.sqrt(gap0 / t),
    chapter=3,
)

flow_contraction = _FlowTheorem(
    name="Two flows draw together",
    statement=r"If $f$ is $\mu$-strongly convex, $\mu \ge 0$, any two gradient flows satisfy "
    r"$\|y_t - x_t\| \le e^{-\mu t}\,\|y_0 - x_0\|$. In particular $\|x_t - x^\star\| \le e^{-\mu t}R$.",
    source="Chewi, Theorem 2.2",
    hypotheses=(
        CONVEX,
        Hypothesis(
            "a second flow, given as check(flow, other=...), or the problem's `x_star`",
            lambda other=None, x_star=None: other is not None or x_star is not None,
        ),
    ),
    quantity=Quantity(
        "the distance",
        _separation,
        lambda trace, other=None: _position_error(trace) + (_position_error(other) if other else 0.0),
    ),
    bound=_contracted,
    chapter=3,
)

flow_convex = _FlowTheorem(
    name="The flow on a convex function",
    statement=r"If $f$ is $\mu$-strongly convex, then $f(x_t) - f^\star \le \dfrac{\mu R^2}{2\,(e^{\mu t} - 1)}$. "
    r"For $\mu = 0$, read this as its limit $R^2/(2t)$.",
    source="Chewi, Theorem 2.4",
    hypotheses=(CONVEX,),
    quantity=_GAP,
    bound=lambda t, R, mu: R**2 / (2 * _stretched(t, mu)),
    chapter=3,
)

flow_lyapunov = _FlowTheorem(
    name="A Lyapunov function for the convex flow",
    statement=r"If $f$ is convex, then $V_t = t^2\|\nabla f(x_t)\|^2 + 2t\,(f(x_t) - f^\star) + \|x_t - x^\star\|^2$ "
    r"never increases.",
    source="Chewi, Exercise 2.1",
    hypotheses=(CONVEX,),
    quantity=Quantity(
        "the Lyapunov function",
        lambda trace, t, x_star: _lyapunov(trace, t),
        lambda trace, t, R, value_noise: (
            4 * (R * _position_error(trace) + t * _value_error(trace, value_noise))
        ),
    ),
    bound=lambda trace, t, x_star: before_k(_lyapunov(trace, t)),
    chapter=3,
)


def _lyapunov(trace: Flow, t: Array) -> Array:
    return (t * trace.grad_norm) ** 2 + 2 * t * trace.gap + trace.distance**2


flow_sharp_gap = _FlowTheorem(
    name="The sharp rate for the gap",
    statement=r"If $f$ is $\mu$-strongly convex, then $f(x_t) - f^\star \le \dfrac{\mu R^2}{2\,(e^{2\mu t} - 1)}$, "
    r"which for $\mu = 0$ is $R^2/(4t)$.",
    source="Chewi, Exercises 2.1 and 2.2",
    hypotheses=(CONVEX,),
    quantity=_GAP,
    bound=lambda t, R, mu: R**2 / (2 * _stretched(2 * t, mu)),
    chapter=3,
)

flow_sharp_gradient = _FlowTheorem(
    name="The sharp rate for the gradient",
    statement=r"If $f$ is $\mu$-strongly convex, then $\|\nabla f(x_t)\| \le \dfrac{\mu R}{e^{\mu t} - 1}$, "
    r"which for $\mu = 0$ is $R/t$.",
    source="Chewi, Exercises 2.1 and 2.2",
    hypotheses=(CONVEX,),
    quantity=Quantity("the gradient norm", lambda trace: trace.grad_norm, _gradient_error),
    bound=lambda t, R, mu: R / _stretched(t, mu),
    chapter=3,
)

flow_pl = _FlowTheorem(
    name="The flow under the PŁ inequality",
    statement=r"If $\|\nabla f\|^2 \ge 2\mu\,(f - f^\star)$ everywhere, then "
    r"$f(x_t) - f^\star \le e^{-2\mu t}\,(f(x_0) - f^\star)$.",
    source="Chewi, Corollary 2.6; Tian, Section 4",
    hypotheses=(PL,),
    quantity=_GAP,
    bound=lambda t, gap0, pl=0.0, mu=0.0: np.exp(-2 * max(pl, mu) * t) * gap0,
    chapter=3,
)

flow_length = _FlowTheorem(
    name="A PŁ flow has a short path",
    statement=r"If $\|\nabla f\|^2 \ge 2\mu\,(f - f^\star)$ everywhere, the whole path of the flow has length at "
    r"most $\sqrt{2\,(f(x_0) - f^\star)/\mu}$, and it ends at a minimiser.",
    source="Chewi, Proposition 2.7",
    hypotheses=(PL,),
    quantity=Quantity(
        "the length of the path",
        lambda trace: np.cumsum(_moves(trace)),
        lambda trace, k: k * _position_error(trace),
    ),
    bound=lambda gap0, pl=0.0, mu=0.0: np.sqrt(2 * gap0 / max(pl, mu)),
    chapter=3,
)


def _distance_from_flow(trace: Trace, problem: Problem, K: int, step: float) -> Array:
    flow = gradient_flow(problem, K * step, samples=K + 1)
    if flow.status == "diverged":
        raise CourseError("The flow itself diverges, so the function is not convex and smooth as it claims.")
    return np.linalg.norm((trace.x - flow.x).reshape(K + 1, -1), axis=1)


euler_error = Theorem(
    name="Euler's method follows the flow",
    statement=r"If $f$ is convex and $L$-smooth, and $h \le 2/L$, then after $k$ steps Euler's point is within "
    r"$\frac12 Lh\,t\,\|\nabla f(x_0)\|$ of the flow at time $t = kh$.",
    source="after Tian, Section 3",
    hypotheses=(
        UNCONSTRAINED,
        SMOOTH,
        CONVEX,
        CONSTANT_STEP,
        STABLE_STEP,
        Hypothesis("at least one step", lambda K: K > 0),
        EVERY_ITERATE,
    ),
    quantity=Quantity(
        "the distance from the flow", _distance_from_flow, lambda problem: 1e-9 * np.linalg.norm(problem.x0)
    ),
    bound=lambda trace, k, step, L: L * step**2 * k * trace.grad_norm[0] / 2,
    method=gradient_descent,
    chapter=3,
)
