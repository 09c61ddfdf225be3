"""Subgradient methods, their theorems, and what chapter 13 says of its figures."""

import math

import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from scipy.optimize import linprog
from support import assert_broken, assert_holds, assert_tight

import course_lib as cl
from course_lib import methods, problems, sets, theorems

M, R, K = 3.0, 2.0, 16
HARD = problems.norm_distance(1 + np.full(K, R / 4), np.inf, weight=M, x0=np.ones(K))


def vee(slope, mu, x0):
    """slope |x| + mu x² / 2 on [-x0, x0]."""
    return cl.Problem(
        lambda x: slope * abs(x) + mu * x**2 / 2,
        lambda x: slope * np.sign(x) + mu * x,
        x0=x0,
        domain=sets.Box([-x0], [x0]),
        mu=mu,
        M=slope + mu * x0,
        x_star=0,
    )


def test_iterates_by_hand():
    problem = problems.norm_distance([0, 0], 1, weight=2, x0=[3, 1]).replace(domain=sets.Box([1, -5], [5, 5]))
    plain = cl.run(methods.subgradient, problem, 2, step=lambda k: 0.75 / (k + 1))
    assert np.allclose(plain.x, [[3, 1], [1.5, -0.5], [1, 0.25]])
    assert np.allclose(cl.run(methods.subgradient, problem, 1, step=2**0.5, normalize=True).x[1], [2, 0])
    assert np.allclose(cl.run(methods.polyak_subgradient, problem, 1, f_star=2).x[1], [1.5, -0.5])
    assert np.allclose(methods.averaged_iterates(plain), [[3, 1], [3, 1], [2.25, 0.25]])
    assert np.allclose(methods.averaged_iterates(plain, [1, 2])[2], [2, 0])
    assert np.allclose(methods.best_iterate(plain), [1, 0.25])
    weighted = cl.run(methods.strongly_convex_subgradient, vee(1, 2, 3), 3, mu=2)
    assert np.allclose(np.ravel(weighted.notes["x"][1:3]), [-0.5, 1 / 6])
    assert np.allclose(weighted.x[1:, 0], [3, 2 / 3, (3 - 1 + 0.5) / 6])


@pytest.mark.parametrize(
    ("method", "settings"),
    [
        (methods.subgradient, {"step": 1.0}),
        (methods.subgradient, {"step": 1.0, "normalize": True}),
        (methods.polyak_subgradient, {"f_star": 0.0}),
        (methods.polyak_subgradient, {"f_star": -1.0}),
        (methods.switching_subgradient, {"tol": 1.0}),
    ],
)
@pytest.mark.parametrize("x0", [2.0, 3.0])
def test_a_zero_subgradient_gives_no_nan(method, settings, x0):
    problem = problems.subject_to(problems.norm_distance([2], x0=x0), problems.max_affine([[1]], [9]))
    trace = cl.run(method, problem, 5, **settings)
    assert trace.status != "diverged" and np.isfinite(trace.x).all()
    assert trace.x[-1, 0] == 2 or (settings.get("f_star") == -1 and x0 == 3)


@pytest.mark.parametrize("weight", [1e-200, 1e200])
def test_normalised_steps_ignore_the_scale_of_f(weight):
    problem = problems.norm_distance([3, 4], weight=weight)
    assert np.allclose(cl.run(methods.subgradient, problem, 1, step=2.5, normalize=True).x[1], [1.5, 2])


@pytest.mark.parametrize("seed", range(4))
def test_bounds_hold_on_seeded_functions(seed):
    problem = problems.random_max_affine(5, M=M, R=R, seed=seed)
    if seed % 2:
        problem = problem.replace(domain=sets.Ball(problem.x0, R), x_star=problem.x_star)
    for step in (0.02, 0.6, lambda k: 0.5 / (k + 1) ** 0.5):
        plain, unit = (
            cl.run(methods.subgradient, problem, 100, step=step, normalize=on) for on in (False, True)
        )
        assert_holds(theorems.subgradient_best, plain)
        assert_holds(theorems.subgradient_margin, unit)
        assert_holds(theorems.subgradient_growth, unit, growth=lambda r: M * r)
        assert not theorems.subgradient_best.check(unit).applies
        if not callable(step):
            assert_holds(theorems.subgradient_average, plain)
            assert_holds(theorems.subgradient_normalized, unit)
    assert_holds(theorems.subgradient_polyak, cl.run(methods.polyak_subgradient, problem, 100, f_star=0))


def test_bounds_are_attained():
    plain = cl.run(methods.subgradient, HARD, K, step=R / (M * 4))
    unit = cl.run(methods.subgradient, HARD, K, step=R / 4, normalize=True)
    assert_tight(theorems.subgradient_best, plain)
    assert_tight(theorems.subgradient_average, plain)
    assert_tight(theorems.subgradient_normalized, unit)
    assert_tight(theorems.subgradient_margin, unit)
    assert_tight(theorems.subgradient_growth, unit, growth=lambda r: M * r)
    assert_tight(theorems.subgradient_smooth_pieces, unit, piece_slope=M, piece_L=0)
    assert_tight(theorems.subgradient_polyak, cl.run(methods.polyak_subgradient, HARD, K, f_star=0))
    slack = problems.subject_to(HARD, problems.max_affine(np.ones((1, K)) / K, [50]), x_star=HARD.x_star)
    assert_tight(
        theorems.subgradient_switching, cl.run(methods.switching_subgradient, slack, K, tol=M * R / 4)
    )


def test_smooth_pieces_need_no_lipschitz_constant():
    bowl = cl.Problem(
        lambda x: 2.5 * np.max((x - HARD.x_star) ** 2), HARD.grad, x0=HARD.x0, mu=0, x_star=HARD.x_star
    )
    trace = cl.run(methods.subgradient, bowl, K, step=R / 4, normalize=True)
    assert_tight(theorems.subgradient_smooth_pieces, trace, piece_slope=0, piece_L=5)


@pytest.mark.parametrize(("slope", "mu", "x0"), [(1, 0.01, 1), (0.3, 4, 2), (5, 2, 0.7)])
def test_strongly_convex_bounds(slope, mu, x0):
    problem, fixed = vee(slope, mu, x0), theorems.subgradient_fixed_step_strongly_convex
    trace = cl.run(methods.strongly_convex_subgradient, problem, 200, mu=mu)
    verdict = assert_holds(theorems.subgradient_strongly_convex, trace)
    # The distances telescope away, and leave the mean of h M²/2 with weights 1, ..., k.
    weights = np.arange(1, 201)
    steps = 2 / (mu * (weights + 1))
    shares = np.cumsum(weights * steps * problem.M**2 / 2) / np.cumsum(weights) / verdict.bound[1:]
    assert shares[-1] > 0.97 and shares.max() < 1
    for step in (0.013, 0.21):
        assert_holds(fixed, cl.run(methods.subgradient, problem, 200, step=step, normalize=True))
    assert_tight(fixed, cl.run(methods.subgradient, problem, 1, step=x0, normalize=True))


def test_strongly_convex_bound_can_fail():
    trace = cl.run(methods.strongly_convex_subgradient, vee(0.3, 4, 2), 5, mu=4)
    assert_broken(theorems.subgradient_strongly_convex, trace, M=4.0)


def test_exercise_6_4_needs_its_correction():
    problem, theorem = vee(1, 0.01, 1), theorems.subgradient_fixed_step_strongly_convex
    trace, q = cl.run(methods.subgradient, problem, 10, step=0.01, normalize=True), 1 - 1e-4 / 1.01
    assert trace.gap.min() > 0.9 > 0.011 > 0.005 * q**10 + 0.00505
    verdict = assert_holds(theorem, trace)
    square = problem.R**2
    for _ in range(10):  # In the proof's step, a gap that stays at the bound uses up the distance.
        square = q * square - 2 * 0.01 * verdict.bound[10] / problem.M + 0.01**2
    assert square == pytest.approx(0, abs=1e-9)
    average = methods.averaged_iterates(trace, q ** -np.arange(10.0))[-1]
    assert verdict.measured[10] == pytest.approx(problem.objective(average), rel=1e-12)
    assert_holds(theorem, cl.run(methods.subgradient, vee(0.3, 4, 2), 1500, step=1.9, normalize=True))


@pytest.mark.parametrize("seed", range(3))
def test_switching_solves_a_linear_programme(seed):
    rng = np.random.default_rng(seed)
    A, c = np.vstack([rng.normal(size=(6, 3)), np.eye(3), -np.eye(3)]), rng.normal(size=3)
    best = linprog(c, A, np.ones(12), bounds=(None, None))
    objective = problems.max_affine([c], [0], x0=[0.5, 2, -1])
    problem = problems.subject_to(objective, problems.max_affine(A, np.ones(12)), x_star=best.x)
    trace = cl.run(
        methods.switching_subgradient, problem, math.ceil((problem.M * problem.R / 0.2) ** 2), tol=0.2
    )
    assert_holds(theorems.subgradient_switching, trace)
    x = methods.best_iterate(trace)
    assert c @ x <= best.fun + 0.2 and (A @ x).max() <= 1.2


def test_switching_steps_by_hand_and_an_impossible_constraint():
    problem = problems.subject_to(problems.max_affine([[-2]], [0], x0=[3]), problems.max_affine([[4]], [4]))
    assert np.allclose(cl.run(methods.switching_subgradient, problem, 3, tol=0.5).x[:, 0], [3, 1, 1.25, 1])
    never = problems.subject_to(problems.norm_distance([1]), problems.max_affine([[0]], [-2]))
    with pytest.raises(cl.CourseError, match="no point meets"):
        cl.run(methods.switching_subgradient, never, 3, tol=0.5)


def test_least_absolute_deviations_agrees_with_highs_within_the_guarantee():
    A, b = cl.datasets.diabetes()
    (m, n), steps = A.shape, 4000
    residuals = sparse.hstack([A, sparse.eye(m), -sparse.eye(m)])
    highs = linprog(
        [0] * n + [1 / m] * 2 * m, A_eq=residuals, b_eq=b, bounds=[(None, None)] * n + [(0, None)] * 2 * m
    )
    problem = problems.least_absolute_deviations(A, b, solve=True)
    assert problem.f_star == pytest.approx(highs.fun, abs=1e-9)
    assert pytest.approx(np.linalg.norm(A, 2) / m**0.5) == problem.M
    trace = cl.run(methods.subgradient, problem, steps, step=problem.R / (problem.M * steps**0.5))
    gap = problem.value(methods.averaged_iterates(trace)[-1]) - highs.fun
    assert -1e-9 <= gap <= problem.M * problem.R / steps**0.5 < 0.03
    assert_holds(theorems.subgradient_average, trace)


def test_least_absolute_deviations_takes_any_table():
    rng = np.random.default_rng(0)
    A, b, x = rng.normal(size=(30, 2))[:, [0, 1, 1]], rng.normal(size=30), rng.normal(size=4)
    dense, *others = (
        problems.least_absolute_deviations(table, b, intercept=True, solve=True)
        for table in (A, sparse.csr_array(A), pd.DataFrame(A))
    )
    for other in others:
        assert np.allclose(other.grad(x), dense.grad(x)) and other.f_star == pytest.approx(dense.f_star)
    median = problems.least_absolute_deviations(np.ones(5), [7, -3, 100, 2, 4], solve=True)
    assert median.x_star == pytest.approx([4])
    with pytest.raises(cl.CourseError, match="'age'"):
        problems.least_absolute_deviations(pd.DataFrame({"age": [1, None]}), [1, 2])


def test_theorems_name_what_is_missing():
    outside = HARD.replace(domain=sets.Ball(HARD.x_star, 0.1), x_star=HARD.x_star)
    assert (
        "inside the domain"
        in theorems.subgradient_best.check(cl.run(methods.subgradient, outside, 3, step=1)).reason
    )
    assert not theorems.subgradient_polyak.check(
        cl.run(methods.polyak_subgradient, HARD, 3, f_star=-1)
    ).applies
    assert not theorems.subgradient_best.check(
        cl.run(methods.subgradient, HARD, 9, step=1, record="ends")
    ).applies


def test_what_the_text_says_of_the_figures():
    figures = cl.explorers.subgradient
    zigzag = figures.zigzag(mine=methods.subgradient)
    assert "0.648 at the best" in zigzag.set(scale=0.1).line
    assert "1.019 at the best" in zigzag.set(rule="R/(M(k+1))").line
    assert "0.003 at the best" in zigzag.set(scale=1.0).line
    assert "0.285 at the best" in zigzag.set(rule="R/(M(k+1)²)").line
    assert "below 0.001 at the best" in zigzag.set(rule="Polyak's").line
    uphill = figures.uphill()
    assert "rises" in uphill.set(step=0.02).line and "shrinks" in uphill.line
    assert "shrinks" in uphill.set(step=1.26).line and "grows" in uphill.set(step=1.28).line
    assert "by 0.000" not in uphill.set(step=1.26).line
    # R² is 16.96, so this count is a whole number, and rounding must not add one.
    assert "allows 424 queries" in figures.switching().line
