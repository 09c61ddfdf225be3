"""Methods and results of the lecture notes that the library has and no chapter displays."""

import math

import numpy as np
import pytest
from scipy.optimize import linprog, nnls
from support import assert_broken, assert_holds, assert_tight

import course_lib as cl
from course_lib import methods, problems, theorems


def parabola(curvature, **changes):
    return cl.Problem(
        lambda x: curvature / 2 * (x - 1) ** 2,
        lambda x: curvature * (x - 1),
        hess=lambda x: [[curvature]],
        **{"x0": 4.0, "x_star": 1.0, "L": curvature, "mu": curvature} | changes,
    )


def test_accelerated_sgd_takes_the_steps_worked_by_hand():
    # The errors of y are 3, 9/4 and 21/16, and those of v are 9/4, 9/8 and 9/64.
    trace = cl.run(methods.accelerated_sgd, parabola(2.0), 3, step=0.25)
    assert trace.x[:, 0] - 1 == pytest.approx([3, 9 / 4, 3 / 2, 105 / 128])


@pytest.mark.parametrize(("sigma", "batch"), [(0.0, 1), (0.5, 1), (20.0, 4)])
def test_accelerated_sgd_obeys_its_bound(sigma, batch):
    smooth = problems.random_smooth_convex(4, L=3.0, seed=1)
    boxed = parabola(3.0, domain=cl.sets.Box(2.0, 5.0), x_star=2.0)
    for problem in (smooth, boxed, cl.lower_bounds.chain(41, L=3.0)):
        step = methods.accelerated_sgd_step(problem.L, sigma / math.sqrt(batch), problem.R, 20)
        noisy = problems.with_noise(problem, sigma)
        runs = cl.run_many(methods.accelerated_sgd, noisy, 20, runs=30, step=step, batch=batch)
        assert_holds(theorems.accelerated_sgd_convex, runs)
        assert problem is not boxed or all(trace.x.min() >= 2 for trace in runs.traces)


def test_the_accelerated_bound_catches_plain_sgd_and_understated_noise():
    theorem = theorems.accelerated_sgd_convex
    slope = problems.with_noise(problems.huber(0.01, L=2.0, x0=3.0), 0.0)
    assert_broken(theorem, cl.run_many(methods.sgd, slope, 100, runs=2, step=0.25))
    assert_holds(theorem, cl.run_many(methods.accelerated_sgd, slope, 100, runs=2, step=0.25))
    noisy = problems.with_noise(parabola(2.0), 3.0)
    runs = cl.run_many(methods.accelerated_sgd, noisy, 40, runs=60, step=0.25)
    assert_holds(theorem, runs)
    assert_broken(theorem, runs, sigma=0.1)
    assert not theorem.check(runs, step=0.3).applies


def test_the_accelerated_bound_is_the_sum_of_its_steps_and_the_tuning_minimises_it():
    bound, weights = theorems.accelerated_sgd_convex.bound, 0.1 * np.arange(1, 8) / 2
    assert bound(7, 0.1, 3.0, 2.0, 5) == pytest.approx((9 / 2 + weights @ weights * 4 / 5) / weights.sum())
    L, R, K = 3.0, 2.0, 50
    steps = np.geomspace(1e-5, 1 / (2 * L), 5000)
    for sigma in (0.0, 0.01, 5.0):
        step = methods.accelerated_sgd_step(L, sigma, R, K)
        assert step == pytest.approx(steps[bound(K, steps, R, sigma).argmin()], rel=2e-3)
        assert bound(K, step, R, sigma) <= 4 * L * R**2 / K**2 + 2 * sigma * R / math.sqrt(K)


def test_level_bisection_solves_a_linear_programme_by_feasibility_alone():
    rng = np.random.default_rng(0)
    A, b, c = rng.normal(size=(12, 3)), rng.uniform(1, 2, 12), rng.normal(size=3)

    def find(level):
        return linprog(0 * c, np.vstack([A, c]), [*b, level], bounds=(-4, 4)).x

    best = linprog(c, A, b, bounds=(-4, 4)).fun
    problem = cl.Problem(lambda x: c @ x, x0=[0.1, -0.1, 0.1], f_star=best)
    trace = cl.run(methods.level_bisection, problem, 20, lower=-30.0, find=find)
    assert_holds(theorems.level_bisection_gap, trace)
    assert trace.notes["lower"][-1] <= best <= trace.notes["upper"][-1]
    assert trace.gap[-1] < 3e-5


def on_the_level(level):
    """The worst answer for `parabola(2)`: a point whose value is exactly the level."""
    return 1 + math.sqrt(level) if level >= 0 else None


def test_level_bisection_attains_its_bound_and_a_false_refusal_breaks_it():
    theorem, problem = theorems.level_bisection_gap, parabola(2.0)
    assert_tight(theorem, cl.run(methods.level_bisection, problem, 10, lower=0.0, find=on_the_level))
    trace = cl.run(methods.level_bisection, problem, 3, lower=-15.0, find=on_the_level)
    assert trace.gap == pytest.approx([9, 9, 3, 0])
    assert theorem.curve(trace)[1:] == pytest.approx(
        np.subtract(trace.notes["upper"][1:], trace.notes["lower"][1:])
    )
    assert_broken(theorem, cl.run(methods.level_bisection, problem, 10, lower=-1.0, find=lambda t: None))
    assert not theorem.check(
        cl.run(methods.level_bisection, problem, 3, lower=1.0, find=on_the_level)
    ).applies


def test_level_bisection_ends_when_its_levels_meet():
    assert cl.run(methods.level_bisection, parabola(2.0), 500, lower=1.0, find=on_the_level).iterations < 60


@pytest.mark.parametrize(
    ("changes", "parameters", "words"),
    [
        ({}, {"lower": 10.0}, "exceeds the value at the start"),
        ({}, {"find": 3}, "find must be a function"),
        ({"domain": cl.sets.Box(0.0, 2.0)}, {}, "outside the domain"),
    ],
)
def test_level_bisection_names_bad_input(changes, parameters, words):
    parameters = {"lower": 0.0, "find": on_the_level} | parameters
    with pytest.raises(cl.CourseError, match=words):
        cl.run(methods.level_bisection, parabola(2.0, **changes), 3, **parameters)


def test_a_tilt_reveals_a_bump_that_monotony_hides():
    concave = cl.Problem(lambda x: -(x**2), x0=1.0)
    assert theorems.endpoint_slack(concave, 1.0, 3.0) > 0
    assert theorems.endpoint_slack(concave, 1.0, 3.0, tilt=-4.0) == pytest.approx(-1)
    assert theorems.endpoint_slack(parabola(2.0), 0.0, 4.0, tilt=1.0, points=1) == pytest.approx(6)
    convex, rng = problems.random_smooth_convex(3, L=4.0, seed=2), np.random.default_rng(3)
    assert all(theorems.endpoint_slack(convex, *rng.normal(size=(3, 3)), points=9) >= 0 for _ in range(30))
    with pytest.raises(cl.CourseError, match="make them agree"):
        theorems.endpoint_slack(convex, [1, 2, 3], [1, 2])


@pytest.mark.parametrize("seed", range(3))
def test_projected_steps_contract_to_the_non_negative_fit(seed):
    rng = np.random.default_rng(seed)
    A = rng.normal(size=(12, 5))
    b = A @ [1, -2, 3, -1, 2] + rng.normal(size=12)
    mu, *_, L = np.linalg.eigvalsh(A.T @ A)
    problem = cl.Problem(
        lambda x: np.sum((A @ x - b) ** 2) / 2,
        lambda x: A.T @ (A @ x - b),
        x0=np.full(5, 2.0),
        domain=cl.sets.Box(0.0, np.inf),
        L=L,
        mu=mu,
        x_star=nnls(A, b)[0],
    )
    assert (problem.x_star == 0).any()
    assert_holds(theorems.proximal_distance, cl.run(methods.proximal_gradient, problem, 200, L=L))


def test_the_proximal_contraction_is_attained():
    problem = parabola(2.0, L=10.0, regularizer=cl.prox.L1(1.0), x_star=0.5)
    assert_tight(theorems.proximal_distance, cl.run(methods.proximal_gradient, problem, 20, L=10.0))


@pytest.mark.parametrize("power", [0, 0.5, 1])
@pytest.mark.parametrize("H", [0.0, 0.7])
def test_the_local_rate_of_regularised_newton_holds(power, H):
    # The third derivative of x² + sin x is at most 1, and its second at least 1.
    problem = cl.Problem(
        lambda x: 3 * np.sum(x**2 + np.sin(x)),
        lambda x: 3 * (2 * x + np.cos(x)),
        hess=lambda x: 3 * np.diag(2 - np.sin(x)),
        x0=[2.0, -3.0],
        mu=3.0,
        constants={"L2": 3.0},
    )
    trace = cl.run(methods.regularized_newton, problem, 25, H=H, power=power)
    assert_holds(theorems.regularized_local_rate, trace)


@pytest.mark.parametrize("power", [0.5, 1])
def test_the_term_in_H_of_the_local_rate_is_attained(power):
    problem = parabola(3.0, constants={"L2": 0.0})
    trace = cl.run(methods.regularized_newton, problem, 1, H=1e-3, power=power)
    assert_tight(theorems.regularized_local_rate, trace, at_least=0.99)


def test_the_term_in_L2_of_the_local_rate_is_attained():
    problem = cl.Problem(
        lambda x: 3 * x**2 / 2 + 5 * abs(x) ** 3 / 6,
        lambda x: 3 * x + 5 * x * abs(x) / 2,
        hess=lambda x: [3 + 5 * abs(x)],
        x0=0.01,
        mu=3.0,
        constants={"L2": 5.0},
    )
    trace = cl.run(methods.regularized_newton, problem, 3, H=0.0)
    assert_tight(theorems.regularized_local_rate, trace, at_least=0.99)


def test_svrg_cancels_additive_noise_exactly_and_pays_one_gradient_a_period():
    trace = cl.run(methods.svrg, problems.with_noise(parabola(2.0), 50.0), 12, step=0.125, period=5)
    assert trace.x[:, 0] - 1 == pytest.approx(3 * 0.75**trace.k)
    assert (trace.calls["grad"][-1], trace.calls["sample_grad"][-1]) == (3, 24)


def test_svrg_reaches_the_ridge_solution_at_a_step_where_sgd_stalls():
    rng = np.random.default_rng(7)
    A, b = rng.normal(size=(40, 3)), rng.normal(size=40)
    problem = problems.finite_sum(A, b, "quadratic", l2=0.3)
    best = np.linalg.solve(A.T @ A / 40 + 0.3 * np.eye(3), A.T @ b / 40)
    assert np.linalg.norm(cl.run(methods.svrg, problem, 1200, step=0.04, period=60).x[-1] - best) < 1e-8
    assert np.linalg.norm(cl.run(methods.sgd, problem, 1200, step=0.04).x[-1] - best) > 1e-2


def test_trust_region_doubles_on_a_quadratic_until_newtons_step_fits():
    trace = cl.run(methods.trust_region_newton, parabola(2.0), 20, radius=0.25)
    assert trace.x[:5, 0] == pytest.approx([4, 3.75, 3.25, 2.25, 1]) and trace.status == "stopped"
    scaled = cl.run(methods.trust_region_newton, parabola(2.0), 1, radius=0.25, B=cl.norms.Induced([[4.0]]))
    assert scaled.x[1] == pytest.approx(3.875)


def test_trust_region_halves_a_step_that_disappoints():
    # From 2, Newton's step on √(1 + x²) is -10. Lengths 10 and 5 go uphill, and 2.5 gains 0.57 of its promise.
    soft = cl.Problem(
        lambda x: np.hypot(1, x), lambda x: x / np.hypot(1, x), hess=lambda x: np.hypot(1, x) ** -3, x0=2.0
    )
    trace = cl.run(methods.trust_region_newton, soft, 2, radius=100)
    assert trace.x[1] == pytest.approx(-0.5) and trace.notes["radius"][1:] == pytest.approx([2.5, 2.5])
    # A length of 3.6 gains something, but only 0.13 of its promise.
    assert cl.run(methods.trust_region_newton, soft, 1, radius=3.6).x[1] == pytest.approx(0.2)


def test_trust_region_leaves_a_saddle_and_solves_rosenbrock():
    saddle = cl.Problem(
        lambda x: x[0] ** 2 + (x[1] ** 2 - 4) ** 2,
        lambda x: [2 * x[0], 4 * x[1] * (x[1] ** 2 - 4)],
        hess=lambda x: np.diag([2, 12 * x[1] ** 2 - 16]),
        x0=[0, 0],
    )
    assert np.abs(cl.run(methods.trust_region_newton, saddle, 50, radius=0.3).x[-1]) == pytest.approx([0, 2])
    trace = cl.run(methods.trust_region_newton, problems.rosenbrock(), 100)
    assert trace.status == "stopped" and np.allclose(trace.x[-1], 1) and np.all(np.diff(trace.values) <= 0)
    with pytest.raises(cl.CourseError, match="No radius is small enough"):
        cl.run(methods.trust_region_newton, parabola(2.0, x0=1.0).replace(grad=lambda x: 1e10 + 0 * x), 5)
