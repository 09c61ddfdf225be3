"""A program written against a release keeps working: every name is still there, and takes the same calls.

`names_N.json` was written by `public_names.py` in the release with stored format N, and is never edited.
"""

import inspect
import json
from functools import reduce
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from promises.public_names import describe, parameters

import course_lib as cl
from course_lib._core.spellings import former_names
from course_tools.cli import parser

RELEASED = {
    path: described
    for file in sorted(Path(__file__).parent.glob("names_*.json"))
    for path, described in json.loads(file.read_text(encoding="utf-8")).items()
}
# These now take L before mu, like everything else. They are symmetric in the two, so either order is right.
SYMMETRIC = {"course_lib.methods:contraction_factor", "course_lib.methods:heavy_ball_rate"}


def breaks(then, now, renamed):
    """What a call that fitted the parameters `then` would now do differently."""

    def split(listed, renamed):
        pairs = [each.partition("=")[::2] for each in listed]
        names = [renamed.get(name, name) for name, _ in pairs]
        by_position = names[: next((i for i, name in enumerate(names) if name.startswith("*")), None)]
        return by_position, {name: default for name, (_, default) in zip(names, pairs) if name != "*"}

    (old_order, old), (new_order, new) = split(then, renamed), split(now, {})
    if new_order[: len(old_order)] != old_order:
        yield "the order has changed"
    yield from (f"{name} is gone" for name in old if name not in new)
    yield from (
        f"the default of {name} has changed"
        for name in old
        if old[name] and new.get(name, old[name]) != old[name]
    )
    yield from (
        f"{name} is now required" for name in new if name not in old and not new[name] and name[0] != "*"
    )


@pytest.mark.parametrize("module", sorted({path.split(":")[0] for path in RELEASED}))
def test_every_released_name_takes_the_same_calls(module):
    for path, then in RELEASED.items():
        if not path.startswith(f"{module}:"):
            continue
        top, *member = path.split(":")[1].split(".")
        owner = getattr(import_module(module), top)
        assert path in dict(describe(f"{module}:{top}", owner)) or hasattr(owner, *member), f"{path} is gone"
        if then is not None:
            thing = reduce(getattr, member, owner)
            renamed = (
                {"mu": "L", "L": "mu"}
                if path in SYMMETRIC
                else former_names(thing.__init__ if inspect.isclass(thing) else thing)
            )
            assert not list(breaks(then, parameters(thing), renamed)), path


@pytest.mark.parametrize(
    "now",
    [
        ["b", "a", "*", "c=1"],
        ["a", "b"],
        ["a", "b", "*", "c=2"],
        ["a", "b", "*", "c"],
        ["a", "b", "*", "d", "c=1"],
    ],
)
def test_each_kind_of_break_would_be_seen(now):
    assert list(breaks(["a", "b", "*", "c=1"], now, {}))
    assert not list(breaks(["a", "b", "*", "c=1"], ["a", "b=0", "c=1", "*", "d=2"], {}))


def test_earlier_spellings_give_the_same_results():
    methods, problem = cl.methods, cl.problems.quadratic(7, L=3)
    assert methods.contraction_factor(0.1, 2, 17) == methods.contraction_factor(0.1, mu=2, L=17) == 0.8
    assert methods.heavy_ball_rate(0.1, 0.3, 2, 17) == methods.heavy_ball_rate(0.1, 0.3, mu=2, L=17)
    assert methods.mirror_step_size(D=3, M=2, K=25) == methods.mirror_step_size(3, 2, horizon=25) == 0.3
    assert cl.flows.gradient_flow(problem, 2, tolerance=1e-7).tolerance == 1e-7
    ball = cl.run(methods.heavy_ball, problem, 9, step=0.1, momentum=0.6)
    assert np.allclose(cl.run(methods.averaged_gradient_form, problem, 9, alpha=0.25, gamma=0.6).x, ball.x)
    assert np.allclose(
        cl.pictures.run_with(methods.averaged_gradient_form, problem, 9, alpha=0.25, gamma=0.6).x, ball.x
    )
    assert cl.pictures.colour("heavy_ball") == cl.pictures.colour(methods.heavy_ball) == "#E69F00"
    with pytest.raises(cl.CourseError, match="another name"):
        methods.mirror_step_size(3, 2, K=25, horizon=25)


@pytest.mark.parametrize(
    "words",
    [
        "init DIR",
        "open DIR",
        "export DIR",
        "assign 04 mine.ipynb --out DIR",
        "grade DIR PILE --out g.csv --timeout 5 --memory 900 --jobs 2 --again",
    ],
)
def test_released_commands_are_understood(words):
    assert parser().parse_args(words.split()).command == words.split()[0]
