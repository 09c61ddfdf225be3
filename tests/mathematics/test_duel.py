"""Every adversary beats every kind of deterministic method, with a function that it could have had all along."""

import math
from dataclasses import dataclass
from itertools import count, islice

import numpy as np
import pytest
from support import assert_holds

import course_lib as cl
from course_lib import lower_bounds, methods, theorems
from course_lib.lower_bounds import FlatOracle, MaxCoordinate, RotatingQuadratic

K = 12


def kick(x, k=1):
    """A fixed vector with no zero entry."""
    return np.cos(k * np.arange(1, x.size + 1))


def descent(f, x):
    for k in count(1):
        x = x - 0.3 * f.grad(x) + 1e-3 * kick(x, k)
        yield x


def signs_off_the_axes(f, x):
    for k in count(1):
        x = x - 0.02 * np.sign(f.grad(x)) + 0.01 * kick(x, k) * (np.arange(x.size) < 2 * k)
        yield x


def adam_off_the_axes(f, x):
    yield from methods.adam(f, x + 0.01 * kick(x), step=0.02, eps=1e-300)


def hashes_its_replies(f, x):
    """One wrong bit in a reply sends it somewhere else."""
    while True:
        bits = np.append(f.grad(x), f.value(x)).view(np.uint32)
        x = np.random.default_rng([*bits, *x.view(np.uint32)]).uniform(-0.3, 0.3, x.size)
        yield x


def knows_the_chain(f, x):
    while True:
        f.grad(x)
        x = lower_bounds.chain(K, R=1.7, n=max(x.size, 2 * K + 1)).x_star[: x.size]
        yield x


def guesses_after_the_last_query(f, x):
    for k in range(K):
        x = x - 0.3 * f.grad(x + 1e-3 * kick(x, k + 1))
    yield x + 0.1 * kick(x, 99)


def many_points_a_query(f, x):
    for k in count(1):
        g = f.grad(x)
        for share in np.linspace(0, 1, 20):
            yield x - share * g + 0.05 * kick(x, k + share)
        x = x - 0.3 * g + 1e-3 * kick(x, k)


def many_queries_a_point(f, x):
    for k in count(1):
        x = x - 0.1 * sum(f.grad(x + 0.1 * kick(x, 5 * k + j)) for j in range(5))
        yield x


def far_and_near(f, x):
    for k, scale in enumerate([1e8, 1e-9, 1e17, 1e-320, 1e200, 1.0, 1e-160, 1e60] * 9, start=1):
        x = x - 0.05 * np.sign(f.grad(x + scale * kick(x, k)))
        yield x


def almost_repeats(f, x):
    for k in count(1):
        x = x - 1e-14 * np.sign(f.grad(kick(x) + x)) + 10.0 ** -(8 + k % 9) * kick(x, k)
        yield x


def repeats(f, x):
    start = x.copy()
    for k in count(1):
        x = x - 0.1 * (f.grad(x) + f.grad(x) + 0.1 * f.grad(start)) + 1e-3 * kick(x, k) * (1 + f.value(x))
        yield x


def searches_a_line(f, x):
    for k in count(1):
        direction = f.grad(x) + 0.01 * kick(x, k)
        x = min((x - h * direction for h in (0.1, 0.4, 1.6)), key=f.value)
        yield x


def ends_early(f, x):
    yield from islice(descent(f, x), 3)


def only_guesses(f, x):
    yield 0.2 * kick(x)


def works_in_place(f, x):
    for k in count(1):
        g = f.grad(x)
        g *= 0.3
        x -= g + 1e-3 * kick(x, k)
        yield x


def catches_everything(f, x):
    for k in count(1):
        try:
            x = x - 0.3 * f.grad(x) + 1e-3 * kick(x, k)
        except BaseException:
            x = kick(x)
        yield x


def library_signs(f, x):
    return methods.sign_descent(f, x, step=0.03)


def library_adam(f, x):
    return methods.adam(f, x, step=0.03)


METHODS = [
    descent,
    signs_off_the_axes,
    adam_off_the_axes,
    hashes_its_replies,
    knows_the_chain,
    guesses_after_the_last_query,
    many_points_a_query,
    many_queries_a_point,
    far_and_near,
    almost_repeats,
    repeats,
    searches_a_line,
    ends_early,
    only_guesses,
    works_in_place,
    catches_everything,
    library_signs,
    library_adam,
]
ADVERSARIES = [
    (RotatingQuadratic(3, 1.7), theorems.smooth_lower_bound, 3 * 3 * 1.7**2 / (32 * 13**2)),
    (MaxCoordinate(100, 1), theorems.nonsmooth_lower_bound, 100 / (2 * math.sqrt(12))),
    (MaxCoordinate(0.2, 7), theorems.nonsmooth_lower_bound, 1.4 / (2 * math.sqrt(12))),
    (FlatOracle(3, 0.5), theorems.cube_lower_bound, 1.5 / 3),
    (FlatOracle(3, 0.5, n=3, norm=2), theorems.packing_lower_bound, 1.5 / (1 + 2 * 14 ** (1 / 3))),
]


class Witness:
    """Writes down every reply that a method gets."""

    def __init__(self, f, log):
        self.f, self.log = f, log

    def ask(self, kind, x):
        reply = getattr(self.f, kind)(x)
        self.log.append((kind, x.copy(), np.copy(reply)))
        return reply

    def value(self, x):
        return self.ask("value", x)

    def grad(self, x):
        return self.ask("grad", x)

    def __getattr__(self, name):
        return getattr(self.f, name)


def assert_in_class(adversary, problem):
    """Checked from values and gradients alone, and not from what the problem declares."""
    rng, n = np.random.default_rng(0), problem.n
    assert problem.value(problem.x_star) == pytest.approx(problem.f_star)
    if isinstance(adversary, RotatingQuadratic):
        slope = problem.grad(problem.x0)
        A = np.array([problem.grad(axis) - slope for axis in np.eye(n)])
        eigenvalues = np.linalg.eigvalsh(A)
        assert np.allclose(A, A.T) and np.allclose(A, problem.hess(problem.x0))
        assert eigenvalues[0] > -1e-12 and eigenvalues[-1] <= adversary.L
        nearest = -np.linalg.pinv(A, 1e-10) @ slope
        assert np.allclose(nearest, problem.x_star) and np.linalg.norm(nearest) == pytest.approx(adversary.R)
        x = rng.normal(size=n)
        assert problem.value(x) == pytest.approx(x @ A @ x / 2 + slope @ x)
        return
    assert problem.domain.contains(problem.x_star)
    for spread in np.geomspace(1e-4, 1, 20):
        x, y = (
            problem.domain.project(problem.x_star + spread * adversary.R * rng.normal(size=n)) for _ in "xy"
        )
        rise = problem.value(y) - problem.value(x)
        assert problem.value(x) >= problem.f_star
        assert abs(rise) <= adversary.M * np.linalg.norm(x - y, getattr(adversary, "norm", 2)) + 1e-12
        assert isinstance(adversary, FlatOracle) or rise >= problem.grad(x) @ (y - x) - 1e-12


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("adversary", "theorem", "floor"), ADVERSARIES, ids=[repr(a[0]) for a in ADVERSARIES]
)
def test_the_adversary_wins_honestly(adversary, theorem, floor, method):
    log = []
    result = cl.duel(lambda f, x: method(Witness(f, log), x), adversary, K)
    problem, trace = result.problem, result.trace
    assert result.lower_bound == pytest.approx(floor)
    assert result.gap == problem.value(result.answer) - problem.f_star >= result.lower_bound
    assert_holds(theorem, trace)
    assert_in_class(adversary, problem)
    assert len({(x + 0.0).tobytes() for _, x, _ in log}) == len(result.asked) <= K
    with np.errstate(all="ignore"):
        for kind, x, reply in log:
            assert np.array_equal(getattr(problem, kind)(x), reply, equal_nan=True)
    again = cl.run(method, problem, trace.iterations)
    assert np.array_equal(again.x, trace.x) and np.array_equal(again.values, trace.values)
    assert np.array_equal(again.total_calls, trace.total_calls)


@pytest.mark.parametrize("method", [hashes_its_replies, adam_off_the_axes, almost_repeats])
@pytest.mark.parametrize("queries", [1, 2, 100])
def test_short_and_long_duels_repeat_to_the_last_bit(method, queries):
    for adversary in (
        RotatingQuadratic(0.01, 30),
        MaxCoordinate(0.01, 30),
        FlatOracle(n=1),
        FlatOracle(n=60),
    ):
        result = cl.duel(method, adversary, queries)
        assert result.gap >= result.lower_bound
        assert np.array_equal(cl.run(method, result.problem, result.trace.iterations).x, result.trace.x)


@pytest.mark.parametrize("adversary", [each[0] for each in ADVERSARIES], ids=repr)
def test_a_method_that_has_seen_the_last_duel_still_loses(adversary):
    first = cl.duel(descent, adversary, K)

    def remembers(f, x):
        yield from islice(descent(f, x), K)
        yield first.problem.x_star

    assert cl.run(remembers, first.problem, K + 1).gap[-1] == pytest.approx(0, abs=1e-12)
    second = cl.duel(remembers, adversary, K)
    assert np.array_equal(second.asked, first.asked) and second.gap >= second.lower_bound
    assert np.array_equal(cl.duel(descent, adversary, K).trace.x, first.trace.x)


def test_the_budget_counts_distinct_points():
    def both(f, x):
        while True:
            f.value(x), f(-1 * -x)
            x = x - f.grad(x)
            f.note(size=x.size)
            yield x

    result = cl.duel(both, RotatingQuadratic(), 7)
    assert (result.trace.iterations, len(result.asked), result.trace.status) == (7, 7, "finished")
    assert result.trace.calls["value"][-1] == 14 and result.trace.notes["size"] == [None] + [23] * 7
    assert np.array_equal(result.asked, result.trace.x[:-1])
    assert cl.duel(many_queries_a_point, RotatingQuadratic(), 14).trace.iterations == 2
    assert cl.duel(many_points_a_query, RotatingQuadratic(), 3).trace.iterations == 60
    assert cl.duel(methods.conjugate_gradient, RotatingQuadratic(), 7).trace.iterations == 6


def test_the_answer_is_the_last_of_thousands_of_unqueried_points():
    def scans(f, x):
        g = f.grad(x)
        for length in np.linspace(0, 3, 2500):
            yield x - length * g

    assert cl.duel(scans, MaxCoordinate(), 1).answer.tolist() == [-3, 0]


def test_other_endings():
    stuck = cl.duel(methods.gradient_descent, FlatOracle(), 9, step=1.0)
    assert (stuck.trace.iterations, stuck.trace.status) == (1, "stopped") and "nothing new" in repr(stuck)
    assert "3 of 9, and then the method ended" in repr(cl.duel(ends_early, FlatOracle(), 9))
    silent = cl.duel(methods.ellipsoid, FlatOracle(), 9, radius=2)
    assert "its answer is the start" in repr(silent) and silent.gap >= silent.lower_bound
    for step in (1e30, math.inf):
        wild = cl.duel(methods.gradient_descent, RotatingQuadratic(), 30, step=step)
        assert wild.trace.status == "diverged" and wild.gap >= wild.lower_bound

    def asks_about_nan(f, x):
        yield x - f.grad(x)
        yield x - f.grad(x * math.nan)

    assert "method diverged" in repr(cl.duel(asks_about_nan, MaxCoordinate(), 5))


def never_queries(f, x):
    while True:
        x = x + 1
        yield x


def never_yields(f, x):
    while True:
        x = x - f.grad(x)
    yield x


def yields_nothing(f, x):
    yield from ()


def returns(f, x):
    return x - f.grad(x)


def assumes_the_plane(f, x):
    yield x - f.grad(np.ones(2))


@pytest.mark.parametrize(
    ("method", "words"),
    [
        (never_queries, "without one query"),
        (never_yields, "without yielding"),
        (yields_nothing, "ended without yielding"),
        (returns, "in place of `return`"),
        (assumes_the_plane, "take the dimension from x"),
        (methods.newton, "first-order"),
        (methods.gradient_descent, "step"),
    ],
)
def test_a_broken_method_gets_a_sentence(method, words):
    with pytest.raises(cl.CourseError, match=words):
        cl.duel(method, RotatingQuadratic(), 5)


def test_asking_the_same_thing_for_ever_is_no_hang(monkeypatch):
    monkeypatch.setattr("course_lib._core.oracle.PATIENCE", 500)
    with pytest.raises(cl.CourseError, match="without yielding"):
        cl.duel(never_yields, FlatOracle(), 5)


@pytest.mark.parametrize(
    ("request_", "words"),
    [
        (lambda: cl.duel(descent, RotatingQuadratic, 5), "made with its constants"),
        (lambda: cl.duel(descent, cl.problems.huber(), 5), "use cl.run"),
        (lambda: cl.duel(descent, FlatOracle(), 0), "at least 1"),
        (lambda: cl.duel(descent, FlatOracle(), 2.5), "whole"),
        (lambda: cl.duel(descent, FlatOracle(), 10**12), "too long"),
        (lambda: cl.duel(descent, RotatingQuadratic(), 10**6), "at most 1000"),
        (lambda: cl.duel(descent, MaxCoordinate(), 10**6), "at most 5000"),
        (lambda: RotatingQuadratic(L=0), "greater than 0"),
        (lambda: MaxCoordinate(R=math.nan), "finite"),
        (lambda: FlatOracle(norm=1), "2 or np.inf"),
    ],
)
def test_a_bad_request_gets_a_sentence(request_, words):
    with pytest.raises(cl.CourseError, match=words):
        request_()


def test_the_display_is_escaped_and_tells_the_truth():
    result = cl.duel(lambda f, x, tag: descent(f, x), RotatingQuadratic(2, 3), 5, tag="<b>")
    assert repr(result).startswith("<lambda>(tag=<b>) against RotatingQuadratic(L=2, R=3)")
    for text in (repr(result), result._repr_html_()):
        assert "5 of 5" in text and "0.0469" in text and "The adversary wins" in text
    assert "&lt;lambda&gt;(tag=&lt;b&gt;)" in result._repr_html_() and "<b>" not in result._repr_html_()

    @dataclass(frozen=True)
    class Boaster(RotatingQuadratic):
        def lower_bound(self, queries):
            return 1.0

    assert "The method wins" in repr(cl.duel(descent, Boaster(), 5))


def test_a_revealed_function_says_nothing_of_other_runs():
    problem = cl.duel(descent, RotatingQuadratic(), 5).problem
    assert "revealed against" in theorems.smooth_lower_bound.check(cl.run(library_adam, problem, 5)).reason
    assert_holds(theorems.smooth_lower_bound, cl.run(descent, problem, 9))
    assert_holds(theorems.smooth_lower_bound, cl.run(descent, problem, 5, record="values"))
