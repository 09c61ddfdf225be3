"""The time to certify a large game, and the cost of one sampled step on dense and sparse data."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy.sparse import random_array

import course_lib as cl


def timed(action: Callable[[], Any]) -> tuple[Any, float]:
    start = time.process_time()
    return action(), time.process_time() - start


def main() -> None:
    rng, tol = np.random.default_rng(0), 0.05
    A = rng.uniform(-1, 1, (500, 500))
    game, entropy = cl.problems.matrix_game(A), cl.mirrors.Entropy()
    certify = partial(cl.methods.certified_mirror_descent, step=tol, mirror=entropy, tol=tol)
    trace, ours = timed(lambda: cl.run(certify, game, 10**5, record="ends"))
    (value, _, _), theirs = timed(lambda: cl.problems.solve_game(A))
    print(
        f"500-by-500 game: certified to {tol} in {trace.iterations} steps and {ours:.2f} s, "
        f"true gap {trace.values[-1] - value:.3f}; HiGHS is exact in {theirs:.2f} s"
    )

    wide = random_array((100_000, 10_000), density=1e-3, format="csr", random_state=rng)
    tables = {
        "breast cancer": cl.datasets.breast_cancer(),
        "sparse 1e5 by 1e4": (wide, rng.random(100_000) < 0.5),
    }
    for name, (features, labels) in tables.items():
        model = cl.problems.finite_sum(features, labels, l2=1e-3)
        _, sampled = timed(partial(cl.run, cl.methods.sgd, model, 2000, step=0.1, batch=32, record="ends"))
        _, full = timed(partial(cl.run, cl.methods.gradient_descent, model, 200, step=0.1, record="ends"))
        print(
            f"{name}: {sampled / 2000 * 1e6:.0f} us a step with a batch of 32, {full / 200 * 1e6:.0f} us with all rows"
        )


if __name__ == "__main__":
    main()
