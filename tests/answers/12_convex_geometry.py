WRONG = {
    "onto_simplex": [
        ("def onto_simplex(x): return np.exp(x) / np.exp(x).sum()", "not rescaled"),
        ("def onto_simplex(x): return x - (x.sum() - 1) / len(x)", "negative entry"),
        (("shifts[largest_first > shifts][-1]", "shifts[-1]"), "add up to"),
        ("def onto_simplex(x): return cl.sets.Simplex(len(x)).project(x)", "write it yourself"),
    ],
    "worst_row_subgradient": [
        (("np.sign(residual[worst]) * ", ""), "changes sign"),
        ((" + weight * np.sign(x)", ""), "is missing"),
        (
            ("np.sign(residual[worst]) * A[worst]", "np.sign(residual) * (abs(residual) == 3) @ A"),
            "rows that tie",
        ),
        (("np.abs(residual)", "residual"), "absolute residual"),
    ],
    "onto_quarter_ball": [
        ("def onto_quarter_ball(x, r): return np.maximum(x * min(1, r / np.linalg.norm(x)), 0)", "use up"),
        (("max(radius, np.linalg.norm(clipped))", "np.linalg.norm(clipped)"), "no rescaling"),
        (("radius / max(radius, np.linalg.norm(clipped))", "1"), "not in the set"),
    ],
    "refute": [(("r / (1 + g**2)", "0.001"), "nearer to r"), (("r - r / (1 + g**2)", "r"), "are equal")],
    "shortest_subgradient": [
        (("x == 0, cancelling", "x == 0, 0"), "not the shortest"),
        (("weight * np.sign(x)", "cancelling"), "no choice"),
    ],
}
RIGHT = {
    "onto_simplex": [("shifts[largest_first > shifts][-1]", "shifts.max()")],
    "worst_row_subgradient": [
        ("weight * np.sign(x)", "weight * np.where(x >= 0, 1, -1)"),
        (
            "np.sign(residual[worst]) * A[worst]",
            "(np.sign(residual)[:, None] * A)[abs(residual) == 3].mean(0)",
        ),
    ],
    "onto_quarter_ball": [("np.maximum(x, 0)", "(x + abs(x)) / 2")],
    "refute": [("r / (1 + g**2)", "r / (2 + abs(g)) ** 2")],
    "shortest_subgradient": [
        ("np.clip(-grad, -weight, weight)", "-np.sign(grad) * np.minimum(abs(grad), weight)")
    ],
}
