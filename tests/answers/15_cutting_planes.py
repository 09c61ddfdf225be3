WRONG = {
    "update": [
        (("x - reach", "x + reach"), "discarded"),
        (("np.sqrt(g @ A @ g)", "(g @ A @ g)"), "length of g"),
        (("n**2 / (n**2 - 1) * ", ""), "widen"),
        (("np.outer(reach, reach)", "(reach @ reach)"), "outer product"),
    ],
    "cuts_needed": [
        (("-n * digits", "-digits"), "for the volume"),
        (("np.log10(ratio)", "np.log10(np.exp(-0.5 / n))"), "the guarantee"),
    ],
    "separate": [
        (("else S", "else -S"), "change its sign"),
        (("vectors[:, -1]", "vectors[-1]"), "removes part of Q"),
        (("values[-1]", "values[0]"), "largest eigenvalue"),
        (("<= 1", "<= 0"), "return None there"),
    ],
    "solve_lp": [
        (("radius * np.eye(n)", "np.eye(n) / radius"), "not feasible"),
        (("else c)", "else -c)"), "too high"),
        (("1e-6", "1e-2"), "too high"),
    ],
    "deep_cut": [
        (("1 - depth**2", "(1 - depth) ** 2"), "check the rim"),
        (("1 - depth**2", "1"), "times the least"),
        (("return 1 - a,", "return 0.9 - a,"), "pole"),
    ],
}
RIGHT = {
    "update": [("np.outer(reach, reach)", "A @ np.outer(g, g) @ A / (g @ A @ g)")],
    "cuts_needed": [("int(np.ceil(", "(np.ceil(")],
    "separate": [("S @ top @ top", "[5 * top @ each @ top for each in S]")],
    "solve_lp": [("excess.argmax()", "(excess > 0).argmax()")],
    "deep_cut": [("return 1 - a,", "return (1 + n * depth) / (n + 1),")],
}
