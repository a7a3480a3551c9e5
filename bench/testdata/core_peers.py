"""Times a peer of the core solver on arrays in a folder, and prints JSON.

Usage: core_peers.py nnls|cvxopt|lars|liblinear|isotonic|trend FOLDER
"""

import json
import sys
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np


def nnls(folder: Path) -> Callable[[], float]:
    from scipy.optimize import nnls as solve

    x, y = np.load(folder / "x.npy"), np.load(folder / "y.npy")
    return lambda: solve(x, y)[1] ** 2 / 2


def cvxopt(folder: Path) -> Callable[[], float]:
    from cvxopt import matrix, solvers

    data = [matrix(np.load(folder / f"{name}.npy")) for name in ("p", "q", "g", "h")]
    return lambda: solvers.qp(*data, options={"show_progress": False})["primal objective"]


def lars(folder: Path) -> Callable[[], float]:
    """The whole path. The objective is taken at the ρ in rho.npy."""
    from sklearn.linear_model import lars_path

    x, y, rho = (np.load(folder / f"{name}.npy") for name in ("x", "y", "rho"))

    def solve() -> float:
        alphas, _, path = lars_path(x, y, method="lasso", max_iter=10 * len(y))
        k = np.searchsorted(-alphas * len(y), -rho[0])
        share = (rho[0] / len(y) - alphas[k]) / (alphas[k - 1] - alphas[k])
        misfit = y - x @ (share * path[:, k - 1] + (1 - share) * path[:, k])
        return misfit @ misfit / 2

    return solve


def liblinear(folder: Path) -> Callable[[], float]:
    """A fit at each ρ in rho.npy, at the default tolerance. The loss is that of the first."""
    from sklearn.linear_model import LogisticRegression

    x, y, rhos = (np.load(folder / f"{name}.npy") for name in ("x", "y", "rho"))

    def solve() -> float:
        fits = [LogisticRegression(penalty="l1", solver="liblinear", C=1 / rho).fit(x, y) for rho in rhos]
        return float(np.logaddexp(0, (1 - 2 * y) * fits[0].decision_function(x)).sum())

    return solve


def isotonic(folder: Path) -> Callable[[], float]:
    """The end alone, not the path."""
    from sklearn.isotonic import isotonic_regression

    y = np.load(folder / "y.npy")
    return lambda: np.sum((y - isotonic_regression(y)) ** 2) / 2


def trend(folder: Path) -> Callable[[], float]:
    """Linear trend filtering at one ρ, not the path, through its dual."""
    from cvxopt import matrix, solvers, sparse, spdiag, spmatrix

    y, rho = np.load(folder / "y.npy"), np.load(folder / "rho.npy")
    m = len(y) - 2
    rows = np.repeat(np.arange(m), 3)
    d = spmatrix([1.0, -2.0, 1.0] * m, rows.tolist(), (rows + np.tile([0, 1, 2], m)).tolist())
    box = sparse([spdiag([1.0] * m), spdiag([-1.0] * m)])
    options = {"show_progress": False, "reltol": 1e-10}

    def solve() -> float:
        u = solvers.qp(d * d.T, -d * matrix(y), box, matrix(rho[0], (2 * m, 1)), options=options)["x"]
        return float(np.sum(np.array(d.T * u) ** 2) / 2)

    return solve


def main() -> None:
    peers = {peer.__name__: peer for peer in (nnls, cvxopt, lars, liblinear, isotonic, trend)}
    solve = peers[sys.argv[1]](Path(sys.argv[2]))
    objective = solve()
    runs, began = 0, time.perf_counter()
    while time.perf_counter() - began < 1:
        solve()
        runs += 1
    print(json.dumps({"seconds": (time.perf_counter() - began) / runs, "objective": objective}))


if __name__ == "__main__":
    main()
