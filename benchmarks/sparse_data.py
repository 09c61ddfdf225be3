"""Time and memory of an l1-penalised logistic regression on a sparse table of 10⁵ rows by 10⁴ columns."""

import argparse
import resource
import sys
import time

import numpy as np
from scipy.sparse import csr_array

import course_lib as cl


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--per-row", type=int, default=100, help="stored entries in each row")
    per_row, (m, n), steps = parser.parse_args().per_row, (10**5, 10**4), 100
    rng = np.random.default_rng(0)
    columns = rng.integers(n, size=m * per_row, dtype=np.int32)
    starts = np.arange(m + 1, dtype=np.int32) * per_row
    A = csr_array((rng.standard_normal(m * per_row), columns, starts), shape=(m, n))
    b = A @ (rng.standard_normal(n) * (rng.random(n) < 0.1)) + rng.logistic(size=m) > 0

    start = time.process_time()
    problem = cl.problems.logistic_regression(A, b, l1=1e-4)
    built = time.process_time()
    trace = cl.run(cl.methods.fast_proximal_gradient, problem, steps, record="ends", L=problem.L)
    finished = time.process_time()
    # macOS counts bytes, and Linux kibibytes.
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)

    print(f"{m:,} by {n:,} with {A.nnz:,} entries; dense, it would take {8 * m * n / 1e9:.0f} GB")
    print(f"checks and L: {built - start:.1f} s of CPU time")
    print(
        f"{steps} fast proximal steps: {finished - built:.1f} s, from {trace.values[0]:.4f} to {trace.values[-1]:.4f}"
    )
    print(f"peak memory of the process, with the caller's table: {peak / 1e6:.0f} MB")


if __name__ == "__main__":
    main()
