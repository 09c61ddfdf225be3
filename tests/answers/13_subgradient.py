WRONG = {
    "normalized": [
        ((" / np.linalg.norm(g)", ""), "not normalised"),
        (("f.project(", "("), "leave the domain"),
        (("np.sqrt(taken)", "taken"), "square root"),
        (("taken = 0", "taken = 1"), "one ahead"),
        ((".any()", ".size"), "subgradient is zero"),
    ],
    "plan": [
        (("np.ceil", "np.floor"), "take more"),
        (("(M * R / tol)", "(2 * M * R / tol)"), "more than the bound needs"),
        (("(M * np.sqrt(K))", "np.sqrt(K)"), "normalised step"),
        (("np.sqrt(K)", "K"), "too short"),
    ],
    "weighted": [
        (("(k * (k + 1) / 2)", "k**2"), "do not add up"),
        (("k * x", "k * f.project(x - 2 / (mu * (k + 1)) * f.grad(x))"), "one step late"),
    ],
    "robust_fit": [
        (("return mean", "return np.linalg.lstsq(A, b)[0]"), "least squares"),
        (("x - tol", "x + tol"), "worse than 0"),
        (("range(K)", "range(10)"), "above HiGHS"),
    ],
    "late_surprise": [
        (("-axes[-1]", "-axes[0]"), "too early"),
        (("-axes[-1], ", ""), "is only"),
        ((", -axes[-1], np.zeros(K)", ""), "negative somewhere"),
        (("np.eye(K)", "2 * np.eye(K)"), "above 1"),
    ],
}
RIGHT = {
    "normalized": [
        "def normalized(f, x, *, R):\n    for k in range(1, 10**9):\n        g = f.grad(x)\n"
        "        x = f.project(x - R / k**0.5 * g / (np.linalg.norm(g) or 1))\n        yield x"
    ],
    "plan": [("R / (M * np.sqrt(K))", "tol / M**2")],
    "weighted": [("total / (k * (k + 1) / 2)", "total / sum(range(k + 1))")],
    "robust_fit": [("return mean", "return x")],
    "late_surprise": [(", np.zeros(K)", "")],
}
