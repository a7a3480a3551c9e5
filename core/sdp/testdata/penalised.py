"""Prints the least penalised objective, by cvxopt, for each program and rho on standard input."""

import json
import sys

from cvxopt import matrix, solvers


def least(program, rho):
    """Minimises c'x + rho tr N, with N and F(x) + N positive semidefinite."""
    blocks, m = program["Blocks"], len(program["Linear"])
    places = [(b, i, j) for b, block in enumerate(blocks) for i in range(block["Order"]) for j in range(i + 1)]
    cost = program["Linear"] + [rho * (i == j) for _, i, j in places]
    gs, hs = [], []
    for b, block in enumerate(blocks):
        n = block["Order"]
        g, h = matrix(0.0, (n * n, len(cost))), matrix(0.0, (n, n))
        for k, (owner, i, j) in enumerate(places):
            if owner == b:
                g[i + n * j, m + k] = -1
        gs.append(+g)
        hs.append(+h)
        for e in block["Entries"]:
            i, j = max(e["Row"], e["Col"]), min(e["Row"], e["Col"])
            if e["Matrix"] == 0:
                h[i, j] += e["Value"]
            else:
                g[i + n * j, e["Matrix"] - 1] -= e["Value"]
        gs.append(g)
        hs.append(h)
    result = solvers.sdp(matrix(cost, tc="d"), Gs=gs, hs=hs, options={"show_progress": False, "reltol": 1e-7})
    assert result["status"] == "optimal", result["status"]
    return result["primal objective"]


print(json.dumps([least(case["Program"], case["Rho"]) for case in json.load(sys.stdin)]))
