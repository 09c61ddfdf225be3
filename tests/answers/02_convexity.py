WRONG = {
    "logistic": [
        (("return A.T @ p,", "return p,"), "chain rule"),
        (("1 + np.tanh", "1 - np.tanh"), "sign in the exponent"),
        (("(p * (1 - p))", "p"), "not p"),
        (("** 2 / 4", "** 2"), "how large can"),
        (("norm(A, 2)", "norm(A)"), "largest singular value"),
        (("** 2 / 4", "/ 4"), "squared"),
    ],
    "soft_max": [
        (("x.max()", "0"), "overflow"),
        (("x.max()", "x.mean()"), "others near -2000"),
        (("x.max()", "x.min()"), "others near -2000"),
        (("return x.max() + ", "return "), "add it back"),
        ((", p, (", ", p / s, ("), "cancels"),
        (("np.outer(p, p)", "np.diag(p * p)"), "diagonal"),
        (("p)) / s", "p))"), "factor 1/s"),
    ],
    "sharpest_point": [
        (("1 / (2 * s)", "1 / s"), "not the least"),
        (("1 / (2 * s)", "1 / (4 * s)"), "curve more"),
        (("30 * s", "0"), "move x"),
    ],
    "affine_constants": [
        (("L * stretch[-1]", "L * stretch[-1] ** 0.5"), "square its norm"),
        (("np.linalg.eigvalsh(A.T @ A)", "np.linalg.svd(A)[1][::-1] ** 2"), "wide A"),
    ],
    "nearby_refutation": [
        (("v0 / t), (u0 / t, v0 * t)", "v0 * t), (u0 / t, v0 / t)"), "refutes nothing"),
        (("(u0 * t, v0 / t), (u0 / t, v0 * t)", "(u0, v0), (u0, v0)"), "refutes nothing"),
        (("radius / (2 * np.hypot(u0, v0))", "1"), "outside the radius"),
        (("radius / (2 * np.hypot(u0, v0))", "0.01"), "outside the radius"),
    ],
}
RIGHT = {
    "logistic": [("(1 + np.tanh(A @ x / 2)) / 2", "1 / (1 + np.exp(-A @ x))")],
    "soft_max": [("np.outer(p, p)", "p[:, None] * p")],
    "sharpest_point": [("x[:2], v[:2] = 30 * s, (1, -1)", "x[-2:], v[-2:] = 12 * s, (-3, 3)")],
    "affine_constants": [("max(stretch[0], 0)", "stretch[0]")],
    "nearby_refutation": [("(u0 / t, v0 * t)", "np.array([u0, v0])")],
}
