"""Times a peer of the core solver on arrays in a folder, and prints JSON.

Usage: core_peers.py nnls|cvxopt FOLDER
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


def main() -> None:
    solve = {"nnls": nnls, "cvxopt": cvxopt}[sys.argv[1]](Path(sys.argv[2]))
    objective = solve()
    runs, began = 0, time.perf_counter()
    while time.perf_counter() - began < 1:
        solve()
        runs += 1
    print(json.dumps({"seconds": (time.perf_counter() - began) / runs, "objective": objective}))


if __name__ == "__main__":
    main()
