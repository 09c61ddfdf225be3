"""The pieces that several methods share, each against a closed form."""

from functools import partial

import numpy as np
import pytest
from support import numerical_gradient

import course_lib as cl
from course_lib import methods, problems

A, X = np.array([[3.0, 1.0], [1.0, 2.0]]), np.array([2.0, -5.0])
BOWL = cl.Problem(value=lambda x: x @ A @ x / 2, grad=lambda x: A @ x, x0=X)


@pytest.mark.parametrize("step", [0.05, 0.4, 0.5, 0.9])
def test_the_contraction_factor_is_the_norm_of_the_iteration_matrix(step):
    mu, L = np.linalg.eigvalsh(A)
    assert methods.contraction_factor(step, L, mu) == pytest.approx(np.linalg.norm(np.eye(2) - step * A, 2))


def test_a_hessian_product_can_come_from_gradients_alone():
    direction = np.array([0.3, 7.0])
    assert np.allclose(methods.hessian_product(cl.Oracle(BOWL), X, A @ X)(direction), A @ direction)


def test_the_mean_of_exact_gradients_is_the_gradient():
    assert np.allclose(methods.sample_gradient(cl.Oracle(BOWL), X, np.random.default_rng(0), 3), A @ X)


def test_adams_eps_shortens_the_step():
    trace = cl.run(methods.adam, problems.quadratic(spectrum=[2, 50], x0=[3, -1]), 1, step=0.1, eps=4)
    assert np.allclose(trace.x[1], [3 - 0.1 * 6 / 10, -1 + 0.1 * 50 / 54])


def test_the_model_step_lands_where_two_tangents_cross():
    parts = [
        cl.Problem(value=lambda x, c=c: (x[0] - c) ** 2, grad=lambda x, c=c: 2 * (x - c), x0=[2.0])
        for c in (-1, 5)
    ]
    # At y = 3 the tangents are 8z - 8 and 16 - 4z. They cross at 2; the centre pulls too weakly to matter.
    z = methods.model_prox(cl.Oracle(problems.maximum_of(parts)), np.array([3.0]), np.array([2.5]), 0.7)
    assert z == pytest.approx([2])


def test_a_hessian_product_by_differences_works_at_any_distance_from_the_origin():
    for x in (np.zeros(2), np.array([0.0, 1.0]), 1e6 * X):
        assert np.allclose(methods.hessian_product(cl.Oracle(BOWL), x, A @ x)(X), A @ X)


def test_a_quadratic_model_is_the_taylor_polynomial():
    s = np.array([0.5, 3.0])
    assert methods.QuadraticModel(A @ X, A).value(s) == pytest.approx(
        (X + s) @ A @ (X + s) / 2 - X @ A @ X / 2
    )


@pytest.mark.parametrize(
    "wrap",
    [
        lambda method: methods.preconditioned(method, A),
        lambda method: partial(methods.contracting_point, inner=method, weights=lambda k: 3.0 * k * k),
    ],
)
def test_the_oracle_that_an_inner_method_sees_agrees_with_its_own_differences(wrap):
    asked = []

    def inspect(f, x):
        x = x + np.array([0.4, -0.3])
        assert np.allclose(f.grad(x), numerical_gradient(f.value, x))
        assert np.allclose(f.hess(x), numerical_gradient(f.grad, x))
        asked.append(x)
        yield x

    cl.run(wrap(inspect), problems.hyperbola(0.6, x0=(2.2, 1.6)), 2)
    assert asked


def test_level_bisection_counts_the_penalty():
    problem = BOWL.replace(regularizer=cl.prox.L1(3))
    trace = cl.run(methods.level_bisection, problem, 1, lower=0.0, find=lambda t: None)
    assert trace.notes["upper"][-1] == X @ A @ X / 2 + 3 * 7


def test_a_grid_on_a_ball_fills_the_box_around_it():
    problem = cl.Problem(value=lambda x: x[0], x0=[3.0, -1.0], domain=cl.sets.Ball([3, -1], 2))
    assert np.allclose(cl.run(methods.grid_search, problem, 4, density=2).x[-1], [2, -2])


def test_the_certified_averages_weigh_each_point_by_its_own_step():
    problem = cl.Problem(
        value=lambda x: 2 * x[0], grad=lambda x: 0 * x + 2, x0=[5.0], domain=cl.sets.Box(-9, 9)
    )
    settings = {"step": lambda k: 1 / (k + 1), "mirror": cl.mirrors.Euclidean()}
    trace = cl.run(methods.certified_mirror_descent, problem, 2, **settings)
    assert trace.x[-1] == pytest.approx([(5 + 3 / 2) / (1 + 1 / 2)])


def test_the_frictionless_ball_restarts_on_time():
    problem, period = problems.quadratic(spectrum=[0.5, 6], x0=[3, -1]), 12
    trace = cl.run(methods.restarted_frictionless, problem, 2 * period, L=6, mu=0.5)
    again = problem.replace(x0=trace.x[period])
    assert np.allclose(trace.x[period:], cl.run(methods.restarted_frictionless, again, period, L=6, mu=0.5).x)


def test_the_line_search_is_exact_on_a_quadratic_after_one_secant():
    problem = problems.quadratic(spectrum=[0.02, 0.3], x0=[3, -1])
    assert np.diff(cl.run(methods.exact_line_search, problem, 6).calls["value"])[1:].max() == 2


def test_the_line_search_stops_when_its_bracket_closes_on_a_kink():
    problem = cl.Problem(
        value=lambda x: abs(x[0] - 0.3), grad=lambda x: np.where(x > 0.3, 1.0, -1.0), x0=[2.0]
    )
    trace = cl.run(methods.exact_line_search, problem, 1)
    assert trace.x[1] == pytest.approx([0.3], abs=1e-12) and trace.calls["value"][-1] < 70


def test_adaptive_cubic_newton_does_not_take_a_flat_direction_for_rounding():
    flat = problems.quadratic(spectrum=[1e-10, 2], x0=[100, 0])
    raised = cl.Problem(value=lambda x: 5 + flat.value(x), grad=flat.grad, hess=flat.hess, x0=flat.x0)
    assert abs(cl.run(methods.adaptive_cubic_newton, raised, 80).x[-1, 0]) < 0.1


def test_products_are_not_counted_for_a_run_that_forms_a_hessian_late():
    def late(f, x):
        yield from (x, x)
        yield x - np.linalg.solve(f.hess(x), f.grad(x))

    with pytest.raises(cl.CourseError, match="formed Hessians"):
        methods.matrix_products(cl.run(late, problems.least_squares(A, X), 3))


def test_the_line_search_needs_few_secants_on_a_smooth_ray():
    problem = cl.Problem(
        value=lambda x: np.sum(np.cosh(x - 1)) / 3, grad=lambda x: np.sinh(x - 1) / 3, x0=[3.0]
    )
    trace = cl.run(methods.exact_line_search, problem, 1)
    # Bisection would need over 30 values for these ten digits.
    assert trace.x[1] == pytest.approx([1], abs=1e-9) and trace.calls["value"][-1] <= 12


def test_a_small_thin_polytope_far_from_the_origin_keeps_its_centroid():
    corner, sides = np.array([3e4, -5e4, 2e4]), np.array([2e-3, 1e-6, 4e-5])
    box = methods.Polytope.of(cl.sets.Box(corner, corner + sides))
    tip = box.cut(corner + sides * [1, 0, 0], 1 / sides)
    assert (tip.center - corner) / sides == pytest.approx([0.25] * 3, abs=1e-3)
