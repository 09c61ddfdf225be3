WRONG = {
    "cholesky_step": [
        (("return -scipy", "return scipy"), "uphill"),
        (("np.linalg.norm(half)", "half @ half"), "square of the decrement"),
        (("np.linalg.norm(half)", "np.linalg.norm(np.linalg.solve(H, g))"), "Euclidean length"),
        (("return None", "return -np.linalg.solve(H, g), 0.0"), "saddle"),
        (("scipy.linalg.solve_triangular(C.T, half)", "np.linalg.inv(H) @ g"), "`inv`"),
        (("np.linalg.norm(half)", "cl.barriers.decrement(g, H)"), "write it yourself"),
    ],
    "damped": [
        (("np.sqrt(g @ newton_step)", "np.linalg.norm(newton_step)"), "Euclidean norm"),
        (("np.sqrt(g @ newton_step)", "2 * np.linalg.norm(newton_step)"), "second fault"),
        (("size / 2", "size"), "damp too much"),
        (("np.sqrt(g @ newton_step)", "g @ newton_step"), "take the root"),
        ("damped = cl.methods.damped_newton", "write it yourself"),
    ],
    "newton_coordinates": [
        (("axes / np.sqrt(curvatures)", "(axes / np.sqrt(curvatures)).T"), "transpose"),
        (("axes / np.sqrt(curvatures)", "np.linalg.inv(H)"), "twice"),
        (("axes / np", "axes * np"), "square root of H"),
        (("axes / np.sqrt(curvatures)", "np.diag(np.diag(H) ** -0.5)"), "not Newton's step"),
    ],
    "best_constant": [
        (("np.min", "np.max"), "strongest wall"),
        (("np.sqrt(np.min(w))", "np.min(w)"), "scale differently"),
        (("2 / np.sqrt(np.min(w))", "np.sum(2 / np.sqrt(w))"), "do not add up"),
    ],
    "cycling_start": [
        (("np.sqrt(1 / u**2 - 1)", "0.0"), "the minimiser"),
        (("-1, mu]", "-1, 0]"), "both derivatives"),
    ],
}
RIGHT = {
    "cholesky_step": [("scipy.linalg.solve_triangular(C.T, half)", "scipy.linalg.cho_solve((C, True), g)")],
    "damped": [("np.sqrt(g @ newton_step)", "cl.barriers.decrement(g, f.hess(x))")],
    "newton_coordinates": [
        ("axes / np.sqrt(curvatures)", "axes / np.sqrt(curvatures) @ axes.T"),
        (
            "axes / np.sqrt(curvatures)",
            "scipy.linalg.solve_triangular(np.linalg.cholesky(H).T, np.eye(len(H)))",
        ),
    ],
    "best_constant": [("2 / np.sqrt(np.min(w))", "max(2 * weight**-0.5 for weight in w)")],
    "cycling_start": [
        ("np.roots([2, 0, -1, mu]).real.max()", "np.sort(np.roots([2, 0, -1, mu]).real)[1]"),
        ("return np.sqrt(1 / u**2 - 1)", "return -round(np.sqrt(1 / u**2 - 1), 5)"),
    ],
}
