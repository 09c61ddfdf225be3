WRONG = {
    "best_on_grid": [
        (("np.ceil", "np.floor"), "round p up"),
        (("np.ceil", "round"), "round p up"),
        (("-R + (2 * np.arange(p) + 1) * R / p", "np.linspace(-R, R, p)"), "centres of the cells"),
        (("M * R / eps", "2 * M * R / eps"), "more than"),
        (("return min", "return max"), "not your best"),
        (("-R + (2", "(2"), "outside the cube"),
    ],
    "count_calls": [
        (("2 * n + 3", "n + 4"), "once for each axis"),
        (("1 + K * (n + 3)", "K * (n + 4)"), "already queried"),
        (("1 + K", "K"), "the start"),
    ],
    "hide_well": [
        (("np.abs(x - center).max()", "np.linalg.norm(x - center)"), "steeper"),
        (("radius = clearance(center)", "radius = 2 * clearance(center)"), "lied"),
        (("radius = clearance(center)", "radius = clearance(center) / 3"), "promised depth"),
        (("np.linspace(-R, R, q + 1)", "np.linspace(-R, R, 2 * q + 3)[1::2]"), "boundary"),
    ],
    "lowest_possible": [
        (("[*valleys, *ends]", "valleys"), "ends of the interval"),
        (("np.argsort(xs)", "np.arange(len(xs))"), "sort them"),
        (
            ("(y[:-1] + y[1:] - M * np.diff(x)) / 2", "np.maximum(y[:-1], y[1:]) - M * np.diff(x) / 2"),
            "midway",
        ),
        (("[*valleys, *ends]", "y"), "best value seen"),
    ],
}
RIGHT = {
    "best_on_grid": [("int(np.ceil(M * R / eps))", "int(M * R / eps) + 1"), ("map(np.array,", "map(list,")],
    "count_calls": [("K * (2 * n + 3), 1 + K * (n + 3)", "[2 * n * K + 3 * K, n + 4 + (K - 1) * (n + 3)]")],
    "hide_well": [
        ("M * min(0, np.abs(x - center).max() - radius)", "-M * clearance(x)"),
        ("radius = clearance(center)", "radius = R / q"),
    ],
    "lowest_possible": [("np.argsort(xs)", "np.argsort(-xs)[::-1]")],
}
