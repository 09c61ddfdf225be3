TEXTBOOK = """
def weights(f, x, *, step):
    while True:
        g = step * f.grad(x)
        x = x * np.exp({})
        x = x / x.sum()
        yield x
"""
PRODUCT = """
from scipy.linalg import expm
def matrix_step(X, G, step):
    Y = X @ expm(-step * G)
    return Y / np.trace(Y)
"""
WRONG = {
    "weights": [
        (TEXTBOOK.format("-g"), "overflows"),
        (("logs = logs - step * f.grad(x)", "logs = np.log(x) - step * f.grad(x)"), "come back"),
        (("logs - logs.max()", "np.maximum(logs - logs.max(), -700)"), "come back"),
        (("- step *", "+ step *"), "larger losses"),
        (("np.log(x)", "0 * x"), "forget the start"),
        (
            "def weights(f, x, *, step):\n"
            "    return cl.methods.mirror_descent(f, x, step=step, mirror=cl.mirrors.Entropy())",
            "write it yourself",
        ),
    ],
    "certificate": [
        (("mean(axis=0).min()", "min(axis=1).mean()"), "new y in each round"),
        (("mean(axis=0).min()", "mean(axis=0).max()"), "worst corner"),
        (("return gap,", "return gap * len(points),"), "regret"),
        (("values.mean()", "values.min()"), "mean value"),
    ],
    "budget": [
        (("/ eps**2))", "/ eps**2)) + 1"), "fewer steps"),
        (("prior.min()", "1 / len(prior)"), "farthest"),
        (("-2 * np.log", "-np.log"), "D²/2"),
        (("eps / M**2,", "eps / M,"), "alone is too large"),
        (("-2 * np.log", "-4 * np.log"), "fewer steps"),
    ],
    "matrix_step": [
        (("logs.max()", "logs.min()"), "far apart"),
        (("logs.max()", "logs.mean()"), "far apart"),
        (PRODUCT, "commute"),
        ((" - logs.max()", ""), "shift the eigenvalues"),
        (("- step * G", "+ step * G"), "uphill"),
        ((" / shares.sum()", ""), "trace"),
        ("def matrix_step(X, G, step):\n    return cl.mirrors.VonNeumann().step(X, step * G)", "yourself"),
    ],
    "ambush": [
        (("if steady", "if True"), "overreacts"),
        (("if steady", "if False"), "learns slowly"),
        (("[1, -1]", "[5, -5]"), "between -1 and 1"),
    ],
}
RIGHT = {
    "weights": [("logs = logs - logs.max()", "logs -= np.logaddexp.reduce(logs)")],
    "certificate": [("(points * gradients).sum(axis=1).mean()", "np.vdot(points, gradients) / len(points)")],
    "budget": [("int(np.ceil(squared_radius * M**2 / eps**2))", "squared_radius * M**2 // eps**2 + 1")],
    "matrix_step": [("logs - logs.max()", "logs - logs[-1] + 1")],
    "ambush": [
        (
            "return np.outer(signs, [1, -1])",
            "return [[(-1) ** k, -((-1) ** k)] if k < rounds - 2 / step else [1, -1] for k in range(rounds)]",
        )
    ],
}
