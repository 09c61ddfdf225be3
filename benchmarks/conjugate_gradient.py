"""Conjugate gradient on Poisson's equation with 100,489 unknowns: its time beside SciPy's, and its memory."""

import time
import tracemalloc
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.sparse.linalg import cg

import course_lib as cl

SIDE, TOLERANCE, REPEATS = 317, 1e-8, 7


def seconds(action: Callable[[], Any]) -> float:
    start = time.process_time()
    action()
    return time.process_time() - start


def main() -> None:
    def ours() -> cl.Trace:
        return cl.run(cl.methods.conjugate_gradient, problem, 10_000, tol=TOLERANCE, record="ends")

    def theirs() -> Any:
        return cg(A, b, rtol=TOLERANCE)[0]

    tracemalloc.start()
    problem: Any = cl.problems.poisson(SIDE)
    trace = ours()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()

    A, b = problem.hess(problem.x0), -problem.grad(problem.x0)
    difference = np.linalg.norm(trace.x[-1] - theirs()) / np.linalg.norm(trace.x[-1])
    mine, scipys = np.min([(seconds(ours), seconds(theirs)) for _ in range(REPEATS)], axis=0)
    print(f"{problem.n:,} unknowns, {trace.iterations} steps, answer within {difference:.0e} of SciPy's")
    print(f"CPU time {mine:.2f} s, SciPy {scipys:.2f} s: ratio {mine / scipys:.2f}")
    print(f"peak allocation, with the building of the problem: {peak / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
