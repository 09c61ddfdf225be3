"""The three verdicts, and what they say."""

from functools import partial

import pytest

import course_lib as cl
from course_lib.methods import gradient_descent
from course_lib.theorems import gd_convex

PROBLEM = cl.problems.quadratic(10, L=4, x0=[3, 2])


def mine(f, x, *, h=0.25):
    while True:
        x = x - h * f.grad(x)
        yield x


def test_a_students_method_can_name_its_step_as_it_likes():
    trace = cl.run(mine, PROBLEM, 30)
    assert "check(trace, step=...)" in gd_convex.check(trace).reason
    assert gd_convex.check(trace, step=0.25)


def test_a_step_fixed_by_partial_is_found():
    assert gd_convex.check(cl.run(partial(gradient_descent, step=0.2), PROBLEM, 30)).holds


@pytest.mark.parametrize(
    ("changes", "step", "words"),
    [
        ({}, 0.3, "step ≤ 1/L, but step = 0.3 and L = 4"),
        ({}, lambda k: 0.1, "constant"),
        ({"mu": None}, 0.2, "mu=0 declares it convex"),
        ({"L": None}, 0.2, "declares no `L`"),
        ({"x_star": None}, 0.2, "declares no `x_star`"),
    ],
)
def test_an_unmet_hypothesis_is_named(changes, step, words):
    verdict = gd_convex.check(cl.run(gradient_descent, PROBLEM.replace(**changes), 5, step=step))
    assert not verdict and not verdict.applies and words in verdict.reason


def test_a_broken_bound_gives_the_first_k_and_blames_the_method():
    def idle(f, x, *, step):
        while True:
            yield x

    # The gap stays at 9.8, and the bound is 26 / k.
    verdict = gd_convex.check(cl.run(idle, PROBLEM, 10, step=0.25))
    assert verdict.broken_at == 3 and "this run leaves it at k = 1" in repr(verdict)


def test_a_run_that_overflows_at_once_does_not_count_as_holding():
    def wild(f, x, *, step):
        yield x * 1e300

    assert gd_convex.check(cl.run(wild, PROBLEM, 10, step=0.25)).broken_at == 1
