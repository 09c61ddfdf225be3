WRONG = {
    "cone_barrier": [
        ((">= x[-1]", "> x[-1]"), "equals z"),
        ((">= x[-1]", ">= abs(x[-1])"), "very negative z"),
        (("-2 * signs", "2 * signs"), "wrong sign"),
        (("-2 * signs", "-signs"), "factor 2"),
        (("np.outer(gradient, gradient) - 2", "-2"), "lacks the rank-one"),
        (("gradient) - 2", "gradient) + 2"), "own Hessian has the wrong sign"),
    ],
    "path_step": [
        (("later * c", "t * c"), "old t"),
        (("+ B.sum", "- B.sum"), "wrong sign"),
        (("np.sqrt(c @ np.linalg.solve(H, c))", "np.linalg.norm(c)"), "Euclidean"),
        (("np.linalg.solve(H, c)", "H @ c"), "as a step"),
        (("np.sqrt(c @", "(c @"), "take the root"),
    ],
    "certificate": [
        (("(1 + B @ d)", "1"), "exactly on the path"),
        (("1 + B @ d", "1 - B @ d"), "must be zero"),
        (("(1 + B @ d) / (t * slack)", "np.linalg.lstsq(A.T, -c)[0]"), "negative entry"),
    ],
    "inner_point": [
        (("[-1, :n]", "[-1]"), "without z"),
        (("tol=1e-4", "tol=10"), "tolerance"),
        (("last, rows, limits", "last, rows[:-1], b"), "unbounded"),
    ],
    "best_diagonal": [
        (("above + ceiling", "above"), "unbounded"),
        (("tol=1e-4", "tol=1e-1"), "Lower tol"),
        (("x[-1]", "values[-1]"), "not its sum"),
        ("def best_diagonal(W): return np.full(len(W), np.linalg.eigvalsh(W)[-1])", "need not be equal"),
        ("def best_diagonal(W): return np.diag(W)", "not feasible"),
    ],
}
RIGHT = {
    "cone_barrier": [("return -np.log(slack), gradient,", "return np.log(1 / slack), list(gradient),")],
    "path_step": [("B.sum(axis=0)", "A.T @ (1 / (b - A @ x))")],
    "certificate": [
        "def certificate(c, A, b, x, t):\n"
        "    from scipy.optimize import linprog\n"
        "    return -linprog(c, A, b, bounds=(None, None)).ineqlin.marginals"
    ],
    "inner_point": [("2 * z", "z + 5")],
    "best_diagonal": [("long_step_path_following, problem, 1000", "path_following, problem, 10_000")],
}
