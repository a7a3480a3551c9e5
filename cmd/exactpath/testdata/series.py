"""Fits each series on standard input with scikit-learn or cvxopt, row by row and without weights."""

import json
import sys
from typing import Any

import numpy as np
from cvxopt import matrix, solvers
from sklearn.isotonic import IsotonicRegression


def trend(x: Any, y: Any, order: int, rho: float) -> Any:
    """Minimises ½‖y − Sβ‖² + ρ Σ t over |Dβ| ≤ t, where S gives each row its position's β."""
    at, place = np.unique(x, return_inverse=True)
    n = len(at)
    select, d = np.eye(n)[place], np.diff(np.eye(n), axis=0)
    for k in range(1, order + 1):
        d = np.diff((k / (at[k:] - at[:-k]))[:, None] * d, axis=0)
    m = len(d)
    hessian = np.zeros((n + m, n + m))
    hessian[:n, :n] = select.T @ select
    linear = np.concatenate([-select.T @ y, np.full(m, rho)])
    rows = np.block([[d, -np.eye(m)], [-d, -np.eye(m)]])
    options = {"show_progress": False, "abstol": 1e-11, "reltol": 1e-12, "feastol": 1e-10}
    found = solvers.qp(matrix(hessian), matrix(linear), matrix(rows), matrix(np.zeros(2 * m)), options=options)
    return select @ np.ravel(found["x"])[:n]


def fit(case: dict[str, Any]) -> Any:
    x, y = np.array(case["X"], float), np.array(case["Y"], float)
    if case["Order"] < 0:
        return IsotonicRegression().fit_transform(x, y)
    return trend(x, y, case["Order"], case["Rho"])


json.dump([fit(case).tolist() for case in json.load(sys.stdin)], sys.stdout)
