WRONG = {
    "find_shift": [
        (("return high", "return 2 * high / H"), "length of the step"),
        (("2 * tau / H", "tau / H"), "lost the 2"),
        (("max(0.0, -eigenvalues[0])", "0.0"), "indefinite"),
        (("while too_long(high):\n        high *= 2", "high += 100"), "too small"),
        (
            ("return high", "return cl.methods.QuadraticModel(g, np.diag(eigenvalues)).cubic(H).shift"),
            "write it yourself",
        ),
    ],
    "degenerate_step": [
        (("np.sqrt((2 * tau / H) ** 2 - s @ s)", "0"), "least eigenvector"),
        (("np.sqrt((2 * tau / H) ** 2 - s @ s)", "2 * tau / H"), "too long"),
        (("np.sqrt((2 * tau / H) ** 2 - s @ s)", "2 * tau / H - np.linalg.norm(s)"), "add as squares"),
        (("-g[stiff]", "g[stiff]"), "does not solve"),
        (("eigenvalues > eigenvalues[0]", "slice(1, None)"), "NaN"),
    ],
    "is_global": [
        (
            ("np.linalg.eigvalsh(A)[0] + tau > -1e-8", "g @ s + s @ A @ s / 2 + tau * s @ s / 3 <= 0"),
            "deeper",
        ),
        (("[0] + tau", "[0]"), "may be indefinite"),
        (("[0] + tau", "[0] + 2 * tau"), "deeper"),
        (("> -1e-8", "> 1e-8"), "degenerate"),
        (("solves and ", ""), "not even stationary"),
    ],
    "decoy": [
        (("-1.5", "-1.2"), "lower a"),
        (("-1.5", "-2.5"), "raise a"),
        (("abs(s)", "s"), "3|s|s"),
    ],
    "settle": [
        ((" and model.eigenvalues[0] >= -1.5 * np.sqrt(H * tol)", ""), "at a saddle"),
        (("-1.5 * np.sqrt(H * tol)", "0"), "you go on"),
        (("np.linalg.norm(g) <= tol", "g @ g <= tol"), "still"),
        (("cubic(H)", "cubic(2 * H)"), "does not minimise"),
    ],
}
RIGHT = {
    "find_shift": [("range(100)", "range(40)")],
    "degenerate_step": [("s[0] = np.sqrt", "s[np.sum(~stiff) - 1] = -np.sqrt")],
    "is_global": [("np.linalg.eigvalsh(A)[0] + tau", "np.linalg.eigvalsh(A + tau * np.eye(len(s))).min()")],
    "decoy": [("-1.5", "-1.9")],
    "settle": [("model.cubic(H).step", "model.cubic(H).step * (1 if g.any() else -1)")],
}
