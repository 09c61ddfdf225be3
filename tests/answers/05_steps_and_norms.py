WRONG = {
    "armijo": [
        (("x = x - h * g", "x, step = x - h * g, h"), "starts again"),
        (("(g @ g)", "np.linalg.norm(g)"), "squared norm"),
        (("here - c", "here + c"), "lets f rise"),
        (("here - c * h * (g @ g)", "here"), "any decrease"),
        (("while f.value", "if f.value"), "only once"),
        (("(g @ g)", "(g @ f.grad(x))"), "one a step"),
        ("armijo = cl.methods.backtracking", "write it yourself"),
    ],
    "count_trials": [(("1 + max(0,", "max(1,"), "one short"), (("max(0,", "min(10**6,"), "passes at once")],
    "weighted_dual": [
        (("g / w", "g * w"), "it divides"),
        (("norm(s, q)", "norm(s, p)"), "exponent q"),
        (("z / w", "z"), "not 1"),
        (("np.sign(s) * ", ""), "sign of g"),
        (("z / w", "g / np.linalg.norm(w * g, p)"), "gains only"),
    ],
    "corner_descent": [
        (("p == 1", "p != 1"), "exchanged"),
        (("np.argmax(np.abs(g))", "np.argmax(g)"), "absolute value"),
        (("np.sum(np.abs(g)) * ", ""), "dual norm over L"),
    ],
    "corner_smoothness": [
        (("np.diag(A).max()", "np.linalg.norm(A, 1)"), "needs the dual"),
        (("max(v @ A @ v for v in corners)", "A.sum()"), "another corner"),
        (("max(v @ A @ v for v in corners)", "np.abs(A).sum()"), "upper bound"),
    ],
}
RIGHT = {
    "armijo": [("> here -", "> f.value(x) -"), ("x = x - h * g", "x -= h * g")],
    "count_trials": [
        (
            "int(np.ceil(np.log(longest / step) / np.log(shrink)))",
            "np.ceil(np.emath.logn(shrink, longest / step))",
        )
    ],
    "weighted_dual": [("return size, z / w", "return g @ (z / w), list(z / w)")],
    "corner_descent": [("np.sum(np.abs(g))", "(g @ np.sign(g))")],
    "corner_smoothness": [("np.diag(A).max()", "np.abs(A).max()")],
}
