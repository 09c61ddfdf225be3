WRONG = {
    "norm_prox": [
        (("(1 - step * weight / length) * x", "cl.prox.soft_threshold(x, step * weight)"), "by itself"),
        (("(1 - step * weight / length) * x", "x / (1 + step * weight)"), "squared norm"),
        (("1 - step * weight /", "1 - weight /"), "step scales"),
        (("length <= step * weight", "length == 0"), "through the origin"),
        (
            "def norm_prox(x, h, w): return np.maximum(1 - h * w / np.linalg.norm(x), 0) * x * x / x",
            "not finite",
        ),
        (("1 - step * weight /", "1 - 2 * step * weight /"), "should equal it"),
    ],
    "boxed_prox": [
        (
            "def boxed_prox(x, h, w, a, b): return cl.prox.soft_threshold(np.clip(x, a, b), h * w)",
            "come last",
        ),
        (("step * weight", "weight"), "costs less"),
        (("soft_threshold(x,", "soft_threshold(np.clip(x, lower, upper),"), "costs less"),
    ],
    "fista": [
        ((", 1 / L)", ", 1.0)"), "same step"),
        (("(new - x)", "(new - y)"), "not from y_k"),
        (("f.grad(y)", "f.grad(x)"), "extrapolated"),
        (("(new - x)", "0"), "no effect"),
        ("fista = cl.methods.fast_proximal_gradient", "write it yourself"),
    ],
    "killing_weight": [
        (("pull.max()", "abs(pull).max()"), "without the constraint"),
        ((" / len(b)", ""), "1/m"),
        (("A.T @ b", "-A.T @ b"), "sign"),
        (("max(pull.max(), 0.0)", "pull.max()"), "negative"),
    ],
    "common_point": [
        (("problem, enough,", "problem, 1,"), "enough steps"),
        ((" if trace.values[-1] <= 0 else None", ""), "just fail"),
        (("part(B, c) for", "part(matrices[-1], centers[-1]) for"), "outside ellipsoid"),
        ("def common_point(matrices, centers): return np.mean(centers, axis=0)", "outside ellipsoid"),
    ],
}
RIGHT = {
    "norm_prox": ["def norm_prox(x, h, w): return x - h * w * x / max(np.linalg.norm(x), h * w)"],
    "boxed_prox": [
        "def boxed_prox(x, h, w, a, b): return np.minimum(b, np.maximum(a, cl.prox.L1(w).prox(x, h)))"
    ],
    "fista": [("(t - 1) / t_new", "(t / t_new - 1 / t_new)")],
    "killing_weight": [("max(pull.max(), 0.0)", "np.linalg.norm(np.maximum(pull, 0), np.inf)")],
    "common_point": [("trace.x[-1] if", "list(trace.x[trace.values.argmin()]) if")],
}
