"""The time that `worst_case` takes at each horizon, and how close a run on its function comes."""

import time

import course_lib as cl


def main() -> None:
    for label, horizon in [
        ("first call, with imports", 1),
        *(("", K) for K in (5, 10, 20, 32)),
        ("again", 10),
    ]:
        start = time.process_time()
        worst = cl.worst_case(cl.methods.nesterov, cl.SmoothConvex(L=1), horizon, L=1)
        seconds, miss = time.process_time() - start, abs(worst.trace.gap[-1] / worst.value - 1)
        print(
            f"K = {horizon:2}: {seconds:5.2f} s of CPU, the run misses the value by {miss:.0e} of it  {label}"
        )


if __name__ == "__main__":
    main()
