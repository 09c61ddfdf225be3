"""The time of a 100-query duel, and the time and memory of the chain with a million coordinates."""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import course_lib as cl

QUERIES, HORIZON, STEPS = 100, 500_000, 100


def shaken(f: cl.Oracle, x: Any) -> Any:
    """Leaves the span at every step, so that the adversary has all its work to do."""
    rng = np.random.default_rng(0)
    while True:
        x = x - 0.1 * f.grad(x) + 0.01 * rng.standard_normal(x.size)
        yield x


def cpu_seconds(action: Callable[[], Any]) -> float:
    start = time.process_time()
    action()
    return time.process_time() - start


def main() -> None:
    hard = cl.lower_bounds
    for adversary in (hard.RotatingQuadratic(), hard.MaxCoordinate(), hard.FlatOracle()):
        best = min(cpu_seconds(partial(cl.duel, shaken, adversary, QUERIES)) for _ in range(5))
        print(f"{QUERIES} queries against {adversary}: {1e3 * best:.0f} ms")

    tracemalloc.start()
    seconds = cpu_seconds(
        lambda: cl.run(cl.methods.nesterov, hard.chain(HORIZON), STEPS, record="values", L=1)
    )
    peak = tracemalloc.get_traced_memory()[1]
    print(
        f"{STEPS} steps of Nesterov's method on a chain of {2 * HORIZON + 1:,}: {seconds:.1f} s, {peak / 1e6:.0f} MB"
    )


if __name__ == "__main__":
    main()
