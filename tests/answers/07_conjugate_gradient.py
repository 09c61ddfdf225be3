OVERFLOWING = """
def minimax(k, lam, mu, L):
    T = np.polynomial.Chebyshev.basis(k, domain=[L, mu])
    return T(lam) / T(0)
"""
DENSE = """
def solve_poisson(source):
    m = len(source)
    line = (m + 1) ** 2 * (2 * np.eye(m) - np.eye(m, k=1) - np.eye(m, k=-1))
    return np.linalg.solve(np.kron(line, np.eye(m)) + np.kron(np.eye(m), line), source.ravel()).reshape(m, m)
"""
BY_EIGENVECTORS = """
def solve_poisson(source):
    m = len(source)
    waves, U = np.linalg.eigh((m + 1) ** 2 * (2 * np.eye(m) - np.eye(m, k=1) - np.eye(m, k=-1)))
    return U @ (U.T @ source @ U / np.add.outer(waves, waves)) @ U.T
"""
WRONG = {
    "cg": [
        (("(r @ r) / (old @ old)", "0"), "exact line search"),
        (("(r @ r) / (old @ old)", "(old @ old) / (r @ r)"), "upside down"),
        (("p = r + ", "p = r - "), "wrong sign"),
        (("(old @ old)", "(r @ r)"), "overwritten"),
        (("r - h * Ap", "f.grad(x - h * p)"), "oracle calls"),
        (("r.any()", "True"), "0 by 0"),
        ("cg = cl.methods.conjugate_gradient", "write it yourself"),
    ],
    "minimax": [(OVERFLOWING, "overflow"), (("return now", "return then"), "one too high")],
    "solve_poisson": [
        ((" / (m + 1) ** 2", ""), "lost that factor"),
        (("4 * u", "5 * u"), "stencil"),
        (("10 * m", "30"), "more steps"),
        (DENSE, "no dense matrix"),
    ],
    "preconditioned": [
        (("p, size = r / diagonal,", "p, size = r,"), "first direction"),
        (("r @ (r / diagonal)", "r @ r"), "not r @ r"),
    ],
    "hardest": [
        (("np.sqrt(squared_gradient) / spectrum", "np.ones(k + 1)"), "weigh the start"),
        (("np.cos(np.arange(k + 1) * np.pi / k)", "np.linspace(-1, 1, k + 1)"), "largest"),
        ("def hardest(k, mu, L):\n    return [mu, L], [1, 1]", "use more"),
        (("(L + mu) / 2 +", "L +"), "within"),
    ],
}
RIGHT = {
    "cg": [("+ (r @ r) / (old @ old) * p", "- (r @ Ap) / (p @ Ap) * p")],
    "minimax": [("1 / (2 * s0 - ratio)", "0.5 / (s0 - ratio / 2)")],
    "solve_poisson": [BY_EIGENVECTORS],
    "preconditioned": [("h = size /", "h = (r @ p) /")],
    "hardest": [("return spectrum, np.sqrt", "return list(spectrum), -7 * np.sqrt")],
}
