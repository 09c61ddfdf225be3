"""The cost of a cut, of a projection, and of moving the first slider of chapter 15."""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

import course_lib as cl
from course_lib import sets
from course_lib.explorers.cutting_planes import ellipsoids


def cpu_ms(action: Callable[[], Any]) -> float:
    start = time.process_time()
    action()
    return 1e3 * (time.process_time() - start)


def main() -> None:
    explorer = ellipsoids()
    times = [cpu_ms(partial(explorer.set, iteration=k)) for k in range(101)]
    print(f"ellipsoids explorer: median {np.median(times):.1f} ms, worst {max(times):.1f} ms")
    for n in (2, 10, 100):
        problem, steps = cl.problems.random_max_affine(n, seed=0), 100 * n
        ms = cpu_ms(partial(cl.run, cl.methods.ellipsoid, problem, steps, radius=2.0, record="ends"))
        print(f"ellipsoid, n = {n}: {1e3 * ms / steps:.0f} µs a cut")
    rng = np.random.default_rng(0)
    for region in (
        sets.Simplex(10**6),
        sets.Polyhedron(rng.normal(size=(500, 100)), np.ones(500)),
        sets.PSDCone(300),
    ):
        x = 3 * rng.normal(size=region.shape)
        print(f"projection onto {region}: {min(cpu_ms(partial(region.project, x)) for _ in range(3)):.1f} ms")


if __name__ == "__main__":
    main()
