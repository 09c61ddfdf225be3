"""What `run` adds to each iteration of a bare two-dimensional loop."""

import timeit

import numpy as np

import course_lib as cl

ITERATIONS = 20_000


def main() -> None:
    spectrum = np.array([1e-4, 1.0])
    problem = cl.Problem(lambda x: 0.5 * x.dot(spectrum * x), lambda x: spectrum * x, x0=[3.0, 2.0])

    def bare() -> None:
        x = problem.x0
        for _ in range(ITERATIONS):
            x = x - 1.0 * (spectrum * x)

    def recorded() -> None:
        cl.run(cl.methods.gradient_descent, problem, ITERATIONS, step=1.0)

    base, ours = (
        1e6 * min(timeit.repeat(loop, number=1, repeat=9)) / ITERATIONS for loop in (bare, recorded)
    )
    print(f"bare loop {base:.1f} us, run {ours:.1f} us: run adds {ours - base:.1f} us an iteration")


if __name__ == "__main__":
    main()
