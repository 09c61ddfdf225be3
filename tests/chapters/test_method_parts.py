"""The pieces that several methods share, each against a closed form."""

import numpy as np
import pytest

import course_lib as cl
from course_lib import methods, problems

A, X = np.array([[3.0, 1.0], [1.0, 2.0]]), np.array([2.0, -5.0])


def gradients_only():
    return cl.Oracle(cl.Problem(value=lambda x: x @ A @ x / 2, grad=lambda x: A @ x, x0=X))


@pytest.mark.parametrize("step", [0.05, 0.4, 0.5, 0.9])
def test_the_contraction_factor_is_the_norm_of_the_iteration_matrix(step):
    mu, L = np.linalg.eigvalsh(A)
    assert methods.contraction_factor(step, mu, L) == pytest.approx(np.linalg.norm(np.eye(2) - step * A, 2))


def test_a_hessian_product_can_come_from_gradients_alone():
    direction = np.array([0.3, 7.0])
    assert np.allclose(methods.hessian_product(gradients_only(), X, A @ X)(direction), A @ direction)


def test_the_mean_of_exact_gradients_is_the_gradient():
    assert np.allclose(methods.sample_gradient(gradients_only(), X, np.random.default_rng(0), 3), A @ X)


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
