"""Fits a table of numbers, words and gaps, with an indicator for every word.

It reads a JSON object with the table's rows and each case's flags, and prints
each case's fitted values for the complete rows. The response is the last column.
"""

import json
import sys

import numpy as np
from peers import group_lasso, regression
from sklearn.preprocessing import OneHotEncoder

given = json.load(sys.stdin)
cells = np.array([row for row in given["rows"] if "" not in row and "NA" not in row])
blocks = [
    OneHotEncoder().fit_transform(c[:, None]).toarray() if c[0].isalpha() else c[:, None].astype(float)
    for c in cells.T[:-1]
]
x, y = np.hstack(blocks), cells[:, -1].astype(float)
ends = np.cumsum([block.shape[1] for block in blocks])


def fitted(flags: dict[str, str]) -> np.ndarray:
    rho = float(flags["-rho"])
    if flags["-model"] == "group-lasso":
        groups = [list(range(start, end)) for start, end in zip([0, *ends], ends)]
        centred = x - x.mean(0)
        return y.mean() + centred @ group_lasso(centred, y - y.mean(), groups, rho)
    beta = regression(flags, x, y, rho)
    return x @ beta if "-no-intercept" in flags else beta[0] + x @ beta[1:]


print(json.dumps([fitted(flags).tolist() for flags in given["cases"]]))
