"""What the searches of chapters 02, 03 and 05 cost, in oracle calls and in processor time."""

import time
from collections.abc import Callable
from typing import Any

import course_lib as cl


def milliseconds(action: Callable[[], Any]) -> float:
    times = []
    for _ in range(3):
        start = time.process_time()
        action()
        times.append(time.process_time() - start)
    return 1e3 * min(times)


def main() -> None:
    problem = cl.problems.random_log_sum_exp(50, smoothing=0.5, seed=0)
    print("Log-sum-exp in 50 variables, to a gap of 1e-8")
    for method, settings in [
        (cl.methods.gradient_descent, {"step": 1 / (problem.L or 1.0)}),
        (cl.methods.exact_line_search, {}),
        (cl.methods.backtracking, {"step": 10.0}),
        (cl.methods.adaptive_gradient, {}),
    ]:
        trace = cl.run(method, problem, 5000, record="values", **settings)  # type: ignore[arg-type]
        k = trace.iterations_to(1e-8)
        cost = "not within 5000 steps" if k is None else f"{k} steps, {trace.total_calls[k]} calls"
        print(f"  {trace.name:<20}{cost}")
    large, stiff = cl.problems.quadratic(100, n=1000), cl.problems.quadratic(1e6, L=1e6, n=50, seed=0)
    for label, action in [
        ("refute L and mu, n = 1000", lambda: cl.inequalities.refute(large)),
        ("check a gradient, n = 1000", lambda: cl.derivatives.check_gradient(large)),
        ("gradient flow, kappa = 1e6, n = 50", lambda: cl.flows.gradient_flow(stiff, 5)),
    ]:
        print(f"{label:<38}{milliseconds(action):.0f} ms")


if __name__ == "__main__":
    main()
