"""Fits the command's models with scikit-learn and cvxopt.

It reads a JSON list of cases, each with the command's flags and its report, and
prints for each the intercept, if there is one, and then x.
"""

import json
import sys

import numpy as np
from cvxopt import matrix, solvers
from sklearn.isotonic import isotonic_regression
from sklearn.linear_model import Lasso, LogisticRegression

solvers.options.update(show_progress=False, abstol=1e-10, reltol=1e-10, feastol=1e-9)


def penalised(x, y, d, rho, signs):
    """Minimises ½‖y − Xβ‖² + ρ Σ t, with t at least 0 and sign·Dβ for each sign."""
    m, n = d.shape
    p = np.zeros((n + m, n + m))
    p[:n, :n] = x.T @ x
    g = np.vstack([np.c_[sign * d, -np.eye(m)] for sign in signs])
    q = np.r_[-x.T @ y, np.full(m, rho)]
    return np.ravel(solvers.qp(matrix(p), matrix(q), matrix(g), matrix(np.zeros(len(g))))["x"])[:n]


def group_lasso(x, y, groups, rho):
    n, m = x.shape[1], len(groups)
    p = np.zeros((n + m, n + m))
    p[:n, :n] = x.T @ x
    q = np.r_[-x.T @ y, [rho * len(group) ** 0.5 for group in groups]]
    g = -np.eye(n + m)[[j for k, group in enumerate(groups) for j in [n + k, *group]]]
    cones = {"l": 0, "q": [1 + len(group) for group in groups], "s": []}
    found = solvers.coneqp(matrix(p), matrix(q), matrix(g), matrix(np.zeros(len(g))), cones)
    return np.ravel(found["x"])[:n]


def geometric(file, rho):
    """Minimises the objective times each violation u to the power ρ, with sum/u ≤ 1 and 1/u ≤ 1."""
    rows = np.loadtxt(file, str, delimiter=",", skiprows=1)
    cells = rows[:, 1:].astype(float)
    names = [name for name in dict.fromkeys(rows[:, 0]) if name != "objective"]
    n, sums = cells.shape[1] - 1, []

    def add(terms, powers):
        sums.append(np.c_[np.log(terms[:, 0]), terms[:, 1:], np.tile(powers, (len(terms), 1))])

    add(cells[rows[:, 0] == "objective"], np.full(len(names), rho))
    for name, over in zip(names, -np.eye(len(names))):
        terms = cells[rows[:, 0] == name]
        add(terms, over)
        add(np.c_[1 / terms[:, :1], -terms[:, 1:]] if name.endswith("=") else np.eye(1, n + 1), over)
    f = np.vstack(sums)
    return np.exp(np.ravel(solvers.gp([len(s) for s in sums], matrix(f[:, 1:]), matrix(f[:, 0]))["x"])[:n])


def regression(flags, x, y, rho):
    model, centred = flags["-model"], "-no-intercept" not in flags
    means = x.mean(0) * centred
    units = np.sqrt(np.mean((x - means) ** 2, 0)) if "-standardize" in flags else 1
    x, level = (x - means) / units, y.mean() * centred
    if model == "lasso":
        beta = Lasso(rho / len(y), fit_intercept=False, tol=1e-14, max_iter=10**6).fit(x, y - level).coef_
    elif model == "logistic":
        settings = {"solver": "saga", "tol": 1e-12, "max_iter": 20_000, "fit_intercept": centred, "random_state": 0}
        fit = LogisticRegression(penalty="l1", C=1 / rho, **settings).fit(x, y)
        beta, level = fit.coef_[0], fit.intercept_[0]
    elif model == "nnls":
        beta = penalised(x, y - level, np.eye(x.shape[1]), rho, [-1, 0])
    else:
        beta = group_lasso(x, y - level, [[0, 1], [4, 5], [2], [3]], rho)
    return np.r_[[level - means @ (beta / units)] if centred else [], beta / units]


def fit(flags, report):
    model, rho = flags["-model"], float(flags.get("-rho", "inf"))
    if model == "gp":
        return geometric(flags["-in"], rho)
    table = np.genfromtxt(flags["-in"], delimiter=",", names=True)
    if model == "nmf":
        v = np.array(report["scores"])
        return np.ravel([penalised(v, table[name], np.eye(v.shape[1]), rho, [-1, 0]) for name in table.dtype.names])
    y = table[flags["-response"]]
    same = np.eye(len(y))
    if model == "isotonic":
        return isotonic_regression(y) if rho > 1e3 else penalised(same, y, np.diff(same, axis=0), rho, [-1, 0])
    if model in ("fused", "trend"):
        return penalised(same, y, np.diff(same, int(flags.get("-order", 0)) + 1, axis=0), rho, [-1, 1])
    x = np.column_stack([table[name] for name in table.dtype.names if name != flags["-response"]])
    return regression(flags, x, y, rho)


if __name__ == "__main__":
    print(json.dumps([fit(case["flags"], case["report"]).tolist() for case in json.load(sys.stdin)]))
