"""The cost and the accuracy of the cubic, quartic and trust-region solvers: python benchmarks/subproblems.py"""

import timeit
from collections.abc import Callable
from functools import partial
from time import process_time
from typing import Any

import numpy as np

from course_lib.methods import QuadraticModel


def milliseconds(action: Callable[[], Any]) -> float:
    return 1e3 * min(timeit.repeat(action, timer=process_time, number=1, repeat=5))


def main() -> None:
    rng = np.random.default_rng(0)
    print(f"{'n':>5} {'decompose, ms':>14} {'each solve, ms':>15} {'worst residual':>15} {'worst gap':>10}")
    for n in (2, 30, 300, 1000):
        basis = np.linalg.qr(rng.standard_normal((n, n)))[0]
        A = (basis * np.linspace(-1, 5, n)) @ basis.T
        residual = gap = 0.0
        for first in (1, 1e-6, 1e-12, 1e-18, 0):
            g = basis @ np.append(first, rng.standard_normal(n - 1) / n**2)
            model = QuadraticModel(g, A)
            for best in (model.cubic(1), model.quartic(1), model.trust_region(2)):
                error = A @ best.step + best.shift * best.step + g
                residual = max(residual, float(np.linalg.norm(error)) / best.length)
                gap = max(gap, abs(1 - best.dual_value / best.value))
        decompose, solve = milliseconds(partial(QuadraticModel, g, A)), milliseconds(partial(model.cubic, 1))
        print(f"{n:5} {decompose:14.2f} {solve:15.2f} {residual:15.0e} {gap:10.0e}")


if __name__ == "__main__":
    main()
