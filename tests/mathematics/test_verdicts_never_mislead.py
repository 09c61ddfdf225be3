"""Each way in which a run could be taken for more, or less, than it shows."""

import copy
import inspect
import math
import pickle

import numpy as np
import pytest
from support import assert_broken, assert_holds

import course_lib as cl
from course_lib import methods, problems, sets, theorems

GD = methods.gradient_descent
THEOREMS = [each for each in vars(theorems).values() if type(each) is theorems.Theorem]


def bowl(center, offset=0.0, **more):
    return cl.Problem(
        lambda x: offset + np.sum((x - center) ** 2), lambda x: 2 * (x - center), L=2, mu=2, **more
    )


def idle(f, x, *, step):
    while True:
        yield x


@pytest.mark.parametrize("record", ["iterates", "values", "ends"])
@pytest.mark.parametrize(
    "domain", [sets.Ball([0, 0], 1), sets.Box([-1, -1], [1, 1]), sets.HalfSpace([1, 0], 1)]
)
def test_a_method_that_ignores_the_domain_has_not_converged(domain, record):
    problem = bowl(np.array([3.0, 0]), x0=[-0.5, 0], domain=domain, x_star=[1, 0], M=8)
    trace = cl.run(GD, problem, 30, step=0.25, record=record)
    assert trace.iterations_to(1e-6) is None
    assert "left the domain" in repr(trace) and "left the domain" in trace._repr_html_()
    assert not any(theorem.check(trace) for theorem in THEOREMS if not theorem.quantity.allows_infeasible)
    assert "left the domain" in theorems.proximal_convex.check(trace).reason
    projected = cl.run(methods.proximal_gradient, problem.replace(x0=[-4, 0]), 30, L=2, record=record)
    assert projected.iterations_to(1e-6) and "domain" not in repr(projected)


def test_passing_the_optimal_value_outside_the_domain_is_not_arriving():
    problem = bowl(np.array([3.0, 0]), x0=[0, 0.5], domain=sets.Ball([0, 0], 1), x_star=[1, 0])
    for record in ("iterates", "values"):
        trace = cl.run(lambda f, x: iter([[3, 2], [1, 0]]), problem, 2, record=record)
        assert trace.gap.tolist()[1:] == [0, 0] and trace.iterations_to(1e-9) == 2


def test_a_run_below_the_declared_optimum_proves_nothing():
    trace = cl.run(GD, bowl(0.0, x0=[4.0], x_star=[0], f_star=1.5), 30, step=0.25)
    assert "below the declared f_star at k = 2" in theorems.gd_convex.check(trace).reason
    assert "below the declared f_star" in repr(trace) and trace.iterations_to(1e-6) is None
    assert not any(theorem.check(trace) for theorem in THEOREMS)


def test_no_iterate_is_no_evidence():
    trace = cl.run(lambda f, x, step: iter(()), bowl(0.0, x0=[4.0], x_star=[0]), 9, step=0.25)
    assert "no iterate to judge" in theorems.gd_pl.check(trace).reason
    assert not any(theorem.check(trace).applies for theorem in THEOREMS)


@pytest.mark.parametrize("offset", [1e3, 1e9, 1e12, 1e13, 1e15, 1e20, -1e14])
@pytest.mark.parametrize("step", [0.5, 0.01])
def test_a_method_that_never_moves_is_never_said_to_hold(offset, step):
    verdict = theorems.gd_convex.check(cl.run(idle, bowl(0.0, offset, x0=[1.0], x_star=[0]), 500, step=step))
    assert verdict.status in (("broken",) if abs(offset) < 1e10 else ("broken", "too close to tell"))
    assert not verdict and (verdict.applies or "rounding" in verdict.reason)


FORMULAS = {
    "expanded": lambda c: (lambda x: x[0] ** 2 - 2 * c * x[0] + c * c, lambda x: 2 * (x - c), c),
    "scaled": lambda c: (
        lambda x: (0.3 * x[0] ** 2 - 0.6 * c * x[0] + 0.3 * c * c) / 0.3,
        lambda x: 2 * (x - c),
        c,
    ),
    "constant taken out": lambda c: (lambda x: (x[0] ** 2 + c * c) - c * c, lambda x: 2 * x, 0.0),
    "shifted": lambda c: (lambda x: ((x[0] + c * c) - c * c) ** 2, lambda x: 2 * ((x + c * c) - c * c), 0.0),
}


@pytest.mark.parametrize("formula", FORMULAS)
def test_rounding_in_the_users_formula_breaks_nothing_and_excuses_nothing(formula):
    for c in 10 ** np.random.default_rng(3).uniform(0.5, 4, 25):
        value, grad, least = FORMULAS[formula](c)
        problem = cl.Problem(value, grad, x0=[least + 1.3], L=2, mu=2, x_star=[least])
        trace = cl.run(GD, problem, 200, step=0.3)
        for theorem in (
            theorems.gd_pl,
            theorems.descent_lemma,
            theorems.gd_contraction,
            theorems.gd_strongly_convex,
        ):
            assert_holds(theorem, trace)
        assert "f_star" not in repr(trace) and trace.iterations_to(1e-3) == 5
        assert assert_broken(theorems.gd_pl, cl.run(GD, problem, 200, step=0.01), step=0.3).broken_at == 1


@pytest.mark.parametrize("seed", range(4))
def test_where_a_bound_breaks_does_not_depend_on_how_long_the_run_goes_on(seed):
    rng, seen = np.random.default_rng(seed), 0
    true = problems.quadratic(10, L=rng.uniform(3, 9), n=3, seed=seed, x_star=rng.normal(size=3))
    problem = true.replace(L=true.L / rng.uniform(2.5, 4), mu=true.mu / 2)
    runs = [
        (GD, {"step": 1 / problem.L}),
        (methods.nesterov, {"L": problem.L}),
        (methods.steepest_descent, {"L": problem.L}),
    ]
    for method, parameters in runs:
        traces = [cl.run(method, problem, length, **parameters) for length in (30, 60, 150, 2000)]
        for theorem in (theorem for theorem in THEOREMS if theorem.method is method):
            places = [theorem.check(trace).broken_at for trace in traces]
            assert len(set(places) - {None}) <= 1 and (places[0] is None or None not in places), theorem.name
            seen += places[-1] is not None
    assert seen >= 10


def secant_steps(f, x, number=np.float64):
    g, step = f.grad(x), 0.25
    while True:
        y = x - step * g
        h = f.grad(y)
        step, x, g = number((y - x) @ (y - x)) / number((y - x) @ (h - g)), y, h
        yield x


@pytest.mark.parametrize("number", [np.float64, float])
@pytest.mark.parametrize("known", [{"x_star": [1, 1]}, {}])
def test_zero_over_zero_at_the_minimiser_is_not_divergence(number, known):
    trace = cl.run(secant_steps, bowl(1.0, x0=[5.0, 3.0], **known), 20, number=number)
    assert trace.status == "stopped" and trace.x[-1].tolist() == [1, 1]
    assert "reached the minimiser, and then divided 0 by 0" in repr(trace)


def test_zero_over_zero_elsewhere_is_still_a_failure():
    problem = bowl(1.0, x0=[5.0, 3.0], x_star=[1, 1])
    assert cl.run(lambda f, x: iter([x / 2, x * math.nan]), problem, 5).status == "diverged"
    with pytest.raises(ZeroDivisionError):
        cl.run(lambda f, x: (x * (1 / k) for k in (1, 0)), problem, 5)


@pytest.mark.parametrize(
    ("method", "parameters", "words"),
    [
        (methods.proximal_gradient, {"L": 3}, "no regulariser, so the number is gradient descent's"),
        (
            methods.sgd,
            {"step": 1 / 3},
            "exact gradients and no regulariser, so the number is gradient descent's",
        ),
        (methods.subgradient, {"step": 1 / 3}, "no constraint, so the number is gradient descent's"),
        (
            methods.fast_proximal_gradient,
            {"L": 3},
            "no regulariser, so the number is that of the method on plain",
        ),
    ],
)
def test_a_worst_case_says_what_its_class_leaves_out(method, parameters, words):
    assert words in repr(cl.worst_case(method, cl.SmoothConvex(L=3), 4, **parameters))
    assert "\n" not in repr(cl.worst_case(GD, cl.SmoothConvex(L=3), 4, step=1 / 3))


def test_asking_for_a_domain_that_is_not_there_gets_a_sentence():
    def corners(f, x):
        while True:
            yield (x := (x + f.domain.linear_min(f.grad(x))) / 2)

    for play, owner in [
        (
            lambda: cl.duel(corners, cl.lower_bounds.RotatingQuadratic(L=2, R=3), 5),
            "this adversary's functions have",
        ),
        (lambda: cl.run(corners, problems.quadratic(3), 5), "this problem has"),
        (lambda: cl.worst_case(corners, cl.SmoothConvex(L=2), 5), "this class's functions have"),
    ]:
        with pytest.raises(cl.CourseError, match=f"{owner} no domain"):
            play()
    with pytest.raises(cl.CourseError, match="no regularizer"):
        cl.run(lambda f, x: iter([f.regularizer.prox(x, 1)]), problems.quadratic(3), 5)


@pytest.mark.parametrize(
    "slip",
    ["gard grad", "gradient grad", "Grad grad", "hessian hess", "val value", "proj project", "notes note"],
)
def test_a_misspelt_query_gets_the_right_one(slip):
    typed, meant = slip.split()
    with pytest.raises(cl.CourseError, match=rf"did you mean f\.{meant}\?"):
        cl.run(lambda f, x: iter([getattr(f, typed)(x)]), problems.quadratic(10), 3)


def test_results_survive_pickling():
    data = np.random.default_rng(0).normal(size=(9, 3))
    adversary = cl.lower_bounds.RotatingQuadratic(L=2, R=3)
    for result in [
        cl.run(GD, problems.quadratic(10), 3, step=methods.decaying_steps(0.5)),
        cl.run(methods.preconditioned(GD, np.eye(3)), problems.least_squares(data, data[:, 0]), 3, step=0.1),
        cl.flows.gradient_flow(problems.huber(2.0), 1.5),
        cl.duel(GD, adversary, 4, step=0.5),
        cl.worst_case(GD, cl.SmoothConvex(L=2), 2, step=0.5),
    ]:
        again = pickle.loads(pickle.dumps(result))
        before, after = (getattr(each, "trace", each) for each in (result, again))
        assert repr(again) == repr(result) and np.array_equal(after.grad_norm, before.grad_norm)
    runs = pickle.loads(pickle.dumps(cl.run_many(methods.sgd, problems.quadratic(4), 3, runs=2, step=0.5)))
    assert runs.traces[0].problem is runs.traces[1].problem
    problem = problems.quadratic(4)
    assert copy.copy(problem).x0 is problem.x0 is not copy.deepcopy(problem).x0


@pytest.mark.parametrize("size", [1e-12, 1e-3, 1e6])
@pytest.mark.parametrize("center", [0.0, 2.0])
def test_a_set_of_any_size_holds_its_own_points_and_no_others(size, center):
    middle, square = np.full(2, center), np.array([[1, 1], [1, -1], [-1, 1], [-1, -1]])
    shapes = [
        sets.Ball(middle, size),
        sets.L1Ball(middle, size),
        sets.Box(middle - size, middle + size),
        sets.Ellipsoid(middle, np.diag([1, 4]) / size**2),
        sets.ConvexHull(middle + size * square),
        *([] if center else [sets.Polyhedron(square, np.full(4, size))]),
    ]
    for shape in shapes:
        assert shape.contains(middle) and not shape.contains(middle + [100 * size, 0]), shape
        assert shape.separate(middle + [100 * size, 0]) is not None
        for point in (
            middle + np.random.default_rng(1).normal(size=(20, 2)) * np.geomspace(size, 50, 20)[:, None]
        ):
            assert shape.contains(shape.project(point)), shape


SIZES = {"n", "m", "pieces", "count", "side", "horizon", "order", "hidden"}
NEEDS = {"seed": 0, "kappa": 10, "mu": 0.1, "A": np.eye(2), "b": [0, 1], "n": 3, "horizon": 3}
MAKERS = [
    (maker, size)
    for module in (problems, cl.lower_bounds, sets, cl.barriers)
    for maker in vars(module).values()
    if maker in (sets.Simplex, sets.PSDCone, sets.Spectraplex, cl.barriers.semidefinite_cone)
    or (inspect.isfunction(maker) and maker.__annotations__.get("return") is cl.Problem)
    for size in sorted(SIZES & inspect.signature(maker).parameters.keys())
]


@pytest.mark.parametrize(("maker", "size"), MAKERS, ids=lambda each: getattr(each, "__name__", each))
def test_a_size_beyond_any_memory_is_refused_by_name(maker, size):
    parameters = inspect.signature(maker).parameters
    needed = {
        name: NEEDS[name]
        for name in NEEDS
        if name in parameters and (name == "kappa" or parameters[name].default is inspect.Parameter.empty)
    }
    with pytest.raises(cl.CourseError, match=r"000,000,000|e\+12"):
        maker(**needed | {size: 10**12})


def test_an_empty_column_is_to_be_dropped_and_not_its_rows():
    table = np.arange(12.0).reshape(4, 3)
    for empty, advice in [(4, "leave that column out"), (3, "leave that column out"), (1, "drop that row")]:
        holed = table.copy()
        holed[:empty, 2] = math.nan
        with pytest.raises(cl.CourseError, match=f"Column 2 .*{advice}"):
            problems.least_squares(holed, table[:, 0])
