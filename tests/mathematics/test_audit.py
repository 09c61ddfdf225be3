"""The course's theorems on fixed-step methods lie above the exact worst case, and its lower bounds below it."""

import inspect
from dataclasses import replace

import numpy as np
import pytest

import course_lib as cl
from course_lib import methods, theorems

L = 4.0
MEASURES = {theorems.GAP: "gap", theorems.DISTANCE: "distance", theorems.BEST_GRAD_NORM: "gradient"}
# Each method with its class's mu, a horizon and its parameters.
RUNS = [
    (methods.gradient_descent, 0.0, 4, {"step": 1 / L}),
    (methods.gradient_descent, 0.0, 2, {"step": 0.4 / L}),
    (methods.gradient_descent, 0.4, 4, {"step": 1 / L}),
    (methods.gradient_descent, 0.4, 3, {"step": 1.9 / L}),
    (methods.silver_descent, 0.0, 7, {"L": L}),
    (methods.nesterov, 0.0, 5, {"L": L}),
    (methods.nesterov, 0.4, 5, {"L": L, "mu": 0.4}),
    (methods.fast_gradient, 0.0, 5, {"L": L}),
    (methods.fast_gradient, 0.0, 5, {"L": L, "rule": "linear"}),
    (methods.strongly_convex_fast_gradient, 0.4, 5, {"L": L, "mu": 0.4}),
    (methods.restarted, 2.0, 4, {"inner": methods.fast_gradient, "period": 4, "L": L}),
    (methods.optimized_gradient, 0.0, 4, {"L": L, "horizon": 4}),
    (methods.proximal_gradient, 0.0, 4, {"L": L}),
    (methods.proximal_gradient, 0.4, 4, {"L": L}),
    (methods.fast_proximal_gradient, 0.0, 5, {"L": L}),
]
# These bounds take a constant D of the sublevel set, which the programme does not limit.
OTHER_STARTS = {"proximal_sublevel"}
AUDITED = {
    name: theorem
    for name, theorem in vars(theorems).items()
    if isinstance(theorem, theorems.Theorem)
    and theorem.method in [method for method, *_ in RUNS]
    and theorem.quantity in MEASURES
    and theorems.QUADRATIC not in theorem.hypotheses
    and name not in OTHER_STARTS
}


def margins(theorem):
    """The bound over the exact worst case, for each run that the theorem covers."""
    measure = MEASURES[theorem.quantity]
    given = "gap" if "gap0" in inspect.signature(theorem.bound).parameters else "distance"
    for method, mu, K, parameters in RUNS:
        if method is not theorem.method:
            continue
        sample = cl.run(method, cl.problems.random_smooth_convex(2, L=L, mu=mu, seed=0), K, **parameters)
        if theorem.check(sample).applies:
            worst = cl.worst_case(
                method, cl.SmoothConvex(L, mu), K, measure=measure, given=given, **parameters
            )
            # Gradient descent never lengthens the gradient, so the least one before K + 1 is the last.
            trace = cl.run(method, worst.problem, K + (measure == "gradient"), **parameters)
            yield theorem.curve(trace)[-1] / worst.value


@pytest.mark.parametrize("name", AUDITED)
def test_a_theorem_lies_above_the_exact_worst_case(name):
    found = list(margins(AUDITED[name]))
    assert found, "no run meets this theorem's hypotheses: add one to RUNS"
    assert min(found) >= 1 - 1e-5
    if name.endswith("_exact"):
        assert min(found) <= 1 + 1e-5


def test_the_audit_is_wide_and_would_catch_a_false_theorem():
    assert {"gd_convex", "gd_pl", "gd_nonconvex", "silver_convex", "fast_proximal_convex"} <= AUDITED.keys()
    bold = replace(theorems.nesterov_convex, bound=lambda k, L, R: L * R**2 / (k + 1) ** 2)
    assert min(margins(bold)) < 0.9


def test_the_restart_reduction_halves_what_it_says():
    strong, inner = cl.SmoothConvex(L, mu=2), {"inner": methods.nesterov, "L": L}
    for theorem, period, options in (
        (theorems.restart_halves_gap, 4, {"given": "gap"}),
        (theorems.restart_halves_distance, 6, {"measure": "distance"}),
    ):
        worst = cl.worst_case(methods.restarted, strong, period, period=period, **inner, **options)
        assert theorem.check(worst.trace, C=2, c=2).holds
        assert worst.value <= theorem.curve(worst.trace)[-1]


@pytest.mark.parametrize(("method", "mu", "K", "parameters"), RUNS)
def test_lower_bounds_lie_below_the_exact_worst_case(method, mu, K, parameters):
    def exact(**options):
        return cl.worst_case(method, cl.SmoothConvex(L, mu), K, **options, **parameters).value

    if mu:
        hard = cl.lower_bounds.strongly_convex_chain(n=40, L=L, mu=mu)
        trace = cl.run(method, hard, K, **parameters)
        assert theorems.strongly_convex_lower_bound.curve(trace)[-1] / hard.R**2 <= exact()
        relative = theorems.strongly_convex_relative_lower_bound.curve(trace)[-1] / trace.gap[0]
        assert relative <= exact(given="gap")
    else:
        played = cl.duel(method, cl.lower_bounds.RotatingQuadratic(L=L, R=1), K, **parameters)
        floors = [
            t.bound(L=L, R=1, horizon=K)
            for t in (theorems.smooth_lower_bound, theorems.free_chain_lower_bound)
        ]
        assert np.max([*floors, played.lower_bound]) <= played.gap <= exact()
        assert theorems.distance_lower_bound.bound(R=1) <= exact(measure="distance")
