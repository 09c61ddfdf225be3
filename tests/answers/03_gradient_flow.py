WRONG = {
    "flow_at": [
        (("else t for", "else 0 for"), "drifts"),
        (
            ("-np.expm1(-rate * t) / rate if rate > 1e-12", "(1 - np.exp(-rate * t)) / rate if rate != 0"),
            "rounding",
        ),
        (("(b - A @ x0)", "(-A @ x0)"), "b = 0"),
        (
            "def flow_at(A, b, x0, t):\n    c = np.linalg.solve(A, b)\n    return c + np.exp(-t * A) @ (x0 - c)",
            "entry by entry",
        ),
    ],
    "arrival_time": [
        (("(p * gap) ** (1 / p)", "gap"), "x itself"),
        (("x0 / end)", "x0 / end) / 2"), "p = 2"),
    ],
    "lyapunov_weights": [
        (("np.exp(mu * t) * b**2, b", "t**2, t"), "b grows too fast"),
        (("np.exp(mu * t) * b**2", "2 * np.exp(mu * t) * b**2"), "a grows too fast"),
        (("np.exp(mu * t) * b**2", "b**2"), "too small"),
        (("np.exp(mu * t) * b**2, b", "0, 0"), "too small"),
        (("(1 - np.exp(-mu * t))", "1"), "0 at t = 0"),
    ],
    "worst_slope": [
        (("mu * R / np.expm1(2 * mu * t)", "R / (2 * t)"), "flatten"),
        (("2 * mu * t", "3 * mu * t"), "steepen"),
    ],
    "pl_constant": [
        (("M @ M.T", "M.T @ M"), "singular for a wide A"),
        (("slope**2", "slope"), "slope enters squared"),
        (("M.T)[0]", "M.T)[0] ** 0.5"), "values enter squared"),
        (("M.T)[0]", "M.T)[-1]"), "not the greatest"),
        (("least(B) * slope**2 * least(A)", "slope**2 * least(B @ A)"), "linear φ only"),
    ],
}
RIGHT = {
    "flow_at": [("-np.expm1(-rate * t)", "(1 - np.exp(-rate * t))")],
    "arrival_time": [("np.log(x0 / end)", "np.log(x0**2 / (2 * gap)) / 2")],
    "lyapunov_weights": [("np.exp(mu * t) * b**2", "(2 * np.sinh(mu * t / 2) / mu) ** 2")],
    "worst_slope": [("np.expm1(2 * mu * t)", "(np.exp(mu * t) ** 2 - 1)")],
    "pl_constant": [("np.linalg.eigvalsh(M @ M.T)[0]", "np.linalg.norm(M, -2) ** 2")],
}
