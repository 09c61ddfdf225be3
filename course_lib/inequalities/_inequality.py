"""An inequality as an object, which can be tried on a pair of points or attacked by a search."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

import numpy as np

from .._core import Array, ArrayLike, CourseError, Oracle, Problem, Seed, as_array, as_generator, as_number
from ._pair import Pair, Reading
from ._search import worst_pair


@dataclass(frozen=True, eq=False, repr=False)
class Finding:
    """The worst pair that a search met, and the curvature that it shows. Only `refuted` is a proof."""

    refuted: bool
    reason: str
    x: Array
    y: Array
    curvature: float

    def __repr__(self) -> str:
        return f"{'refuted' if self.refuted else 'not refuted'}: {self.reason}"


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Inequality:
    """top ≥ mu·bottom if `constant` is "mu" or "pl", and top ≤ L·bottom if it is "L".

    The constant is the problem's own, unless a keyword `mu=` or `L=` gives another. "pl" takes the larger of
    the problem's `mu` and `constants["pl"]`. Inequalities about one point ignore y.
    """

    name: str
    statement: str
    source: str
    constant: Literal["mu", "pl", "L"]
    top: Callable[[Pair], Reading]
    bottom: Callable[[Pair], Reading]

    def curvature(self, problem: Problem, x: ArrayLike, y: ArrayLike | None = None) -> float:
        """top / bottom: the constant that would make this an equality for these points."""
        pair = self._pair(problem, x, y, None)
        top, bottom = self.top(pair).size, self.bottom(pair).size
        if top == bottom == 0:
            raise CourseError("These points measure no curvature, since both sides are 0: choose others.")
        return top / bottom if bottom > 0 else math.copysign(math.inf, top or -bottom)

    def holds(
        self,
        problem: Problem,
        x: ArrayLike,
        y: ArrayLike | None = None,
        *,
        L: float | None = None,
        mu: float | None = None,
    ) -> bool:
        """Whether it holds for these points, forgiving rounding."""
        return not self._breaks(self._score(self._pair(problem, x, y, mu)), self._claim(problem, L, mu))

    def search(
        self,
        problem: Problem,
        *,
        seed: Seed = 0,
        radius: float | None = None,
        L: float | None = None,
        mu: float | None = None,
    ) -> Finding:
        """Hunt for points that break it, with each coordinate within `radius` of the start's.

        The default radius is twice the largest of 1, the entries of x0, and the entries of x0 - x*.
        """
        claim, shift = self._claim(problem, L, mu), _shift(problem, mu)
        if radius is None:
            reach = [problem.x0] if problem.x_star is None else [problem.x0, problem.x0 - problem.x_star]
            radius = 2 * max(1.0, float(np.abs(reach).max()))
        radius, f = as_number(radius, "radius", above=0), Oracle(problem)
        with np.errstate(all="ignore"):
            slope = 0.0 if problem.grad is None else float(np.linalg.norm(f.grad(problem.x0)))
            typical = (abs(f.value(problem.x0)), slope)
            if not math.isfinite(sum(typical)):
                raise CourseError("f or its gradient is not finite at x0: start strictly inside its domain.")

            def score(x: Array, y: Array) -> float:
                # Between closer points, rounding inside the user's formula can outweigh the curvature.
                apart = np.linalg.norm(y - x) >= 1e-4 * radius
                return self._score(Pair(problem, x, y, shift, typical)) if apart else -math.inf

            x, y = worst_pair(problem, score, radius, as_generator(seed))
            worst = score(x, y)
        return self._finding(self._breaks(worst, claim), claim, worst, x, y)

    def _finding(self, refuted: bool, claim: float, worst: float, x: Array, y: Array) -> Finding:
        upper = self.constant == "L"
        letter, curvature = ("L", worst) if upper else ("mu", -worst)
        # Enough digits to tell the two numbers apart, and none at the level of rounding.
        digits = (
            next((d for d in range(3, 10) if f"{claim:.{d}g}" != f"{curvature:.{d}g}"), 9) if refuted else 3
        )
        if worst == -math.inf:
            seen = "no pair showed any curvature"
        elif refuted and (worst == math.inf if upper else curvature < 0):
            seen = "one pair shows that f is not convex"
        elif refuted:
            seen = f"one pair needs {letter} {'≥' if upper else '≤'} {curvature:.{digits}g}"
        else:
            seen = f"the {'greatest' if upper else 'least'} curvature seen is {curvature:.3g}"
            seen = seen if abs(curvature) > 1e-6 or claim else f"{seen.rsplit(' ', 1)[0]} nearly 0"
        reason = f"{self.name} with {letter} = {claim:.{digits}g}; {seen}."
        return Finding(refuted, reason, x, y, curvature)

    def _score(self, pair: Pair) -> float:
        """The curvature that the pair shows beyond doubt, negated for mu so that higher is always worse."""
        try:
            top, bottom = self.top(pair), self.bottom(pair)
        except OverflowError:
            return -math.inf
        if not all(map(math.isfinite, (*top, *bottom))):
            return -math.inf
        if self.constant == "L":
            least, most = top.size - top.error, bottom.size + bottom.error
            return least / most if most > 0 else math.inf if most < 0 or least > 0 else -math.inf
        most = top.size + top.error
        divisor = bottom.size - math.copysign(bottom.error, most)
        return -most / divisor if divisor > 0 else -math.inf

    def _breaks(self, score: float, claim: float) -> bool:
        return score > (claim if self.constant == "L" else -claim) + 1e-9 * abs(claim)

    def _claim(self, problem: Problem, L: float | None, mu: float | None) -> float:
        require_problem(problem)
        letter, given, declared = ("L", L, problem.L) if self.constant == "L" else ("mu", mu, problem.mu)
        if self.constant == "pl" and "pl" in problem.constants:
            declared = max(problem.constants["pl"], declared or 0.0)
        if given is None and declared is None:
            raise CourseError(
                f"The problem declares no {letter}: pass the claim to test, as in `{letter}=1`."
            )
        return as_number(declared if given is None else given, letter)

    def _pair(self, problem: Problem, x: ArrayLike, y: ArrayLike | None, mu: float | None) -> Pair:
        require_problem(problem)
        if y is None and Pair.double_gap not in (self.top, self.bottom):
            raise CourseError(f"Two points are needed for {self.name}: give y as well as x.")
        x, y = as_array(x, "x"), as_array(x if y is None else y, "y")
        if not x.shape == y.shape == problem.x0.shape:
            raise CourseError(f"x and y have shapes {x.shape} and {y.shape}: give both {problem.x0.shape}.")
        pair = Pair(problem, x, y, _shift(problem, mu))
        with np.errstate(all="ignore"):
            if not math.isfinite(pair.f.value(x) + pair.f.value(y)):
                raise CourseError("f is not finite at one of these points: choose both inside its domain.")
        return pair

    def __repr__(self) -> str:
        return f"{self.name[0].upper()}{self.name[1:]} ({self.source}). {self.statement}"

    def _repr_markdown_(self) -> str:
        return f"**{self.name[0].upper()}{self.name[1:]}** ({self.source}). {self.statement}"


def require_problem(problem: Problem) -> None:
    if not isinstance(problem, Problem):
        raise CourseError("The first argument must be a problem: wrap it as cl.Problem(value, grad, x0=...).")


def _shift(problem: Problem, mu: float | None) -> float:
    return problem.mu or 0.0 if mu is None else as_number(mu, "mu")
