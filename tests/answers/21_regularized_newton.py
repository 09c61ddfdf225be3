WRONG = {
    "regularised": [
        ((" * np.eye(len(x))", ""), "on the diagonal"),
        ((" ** power", ""), "ignore `power`"),
        (("np.linalg.norm(g)", "(g @ g)"), "squared norm"),
        (("not g.any()", "False"), "end when the gradient is 0"),
        ("regularised = cl.methods.regularized_newton", "write it yourself"),
    ],
    "classify": [
        (("t * constant", "constant"), "Stretching"),
        (("t * constant", "c * t * constant"), "cancels"),
        (("np.sqrt(6)", "np.inf"), "is bounded"),
        (("np.sqrt(6)", "12"), "too large"),
        (("(np.inf, True)", "(3, True)"), "is unbounded"),
        (("(np.inf, True)", "(np.inf, False)"), "self-concordance"),
    ],
    "step_in_norm": [
        (("np.linalg.solve(B, g)", "B @ g"), "dual norm"),
        (("dual * B", "dual * np.eye(3)"), "multiple of B"),
        (("np.linalg.solve(B, g)", "g"), "Euclidean norm"),
        (("dual * B", "np.sqrt(g @ B @ g) * np.eye(3)"), "Both bugs"),
    ],
    "outside": [
        (("a * f.grad", "a / gamma * f.grad"), "chain rule"),
        ((" + y - v)", ")"), "divergence's term"),
        (("y = v\n", "y = x\n"), "start from v"),
        (("yield x", "yield v"), "yield v"),
    ],
    "fastest_weights": [
        (("return weights", "return np.arange(1, K + 1) ** p"), "over the limit"),
        (("return weights", "return (np.arange(1, K + 1) / p) ** p"), "could be larger"),
        (("return weights", "return [0, *weights]"), "K = "),
    ],
}
RIGHT = {
    "regularised": [("            return\n", "            yield x\n            continue\n")],
    "classify": [("np.sqrt(6)", "2.4495")],
    "step_in_norm": [
        ("np.sqrt(g @ np.linalg.solve(B, g))", "np.linalg.norm(np.linalg.solve(np.linalg.cholesky(B), g))")
    ],
    "outside": [("x = gamma * v + (1 - gamma) * x", "x = x + gamma * (v - x)")],
    "fastest_weights": [("weights[-1] / (1 - gamma)", "gamma**-p")],
}
