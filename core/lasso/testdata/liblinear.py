"""Reads X, Y and Rhos as JSON, and prints scikit-learn's L1 logistic coefficients at each ρ."""

import json
import sys

from sklearn.linear_model import LogisticRegression


def main() -> None:
    asked = json.load(sys.stdin)
    model = LogisticRegression(
        penalty="l1", solver="liblinear", fit_intercept=False, tol=1e-11, max_iter=1000, random_state=0
    )
    fits = [model.set_params(C=1 / rho).fit(asked["X"], asked["Y"]).coef_[0].tolist() for rho in asked["Rhos"]]
    print(json.dumps(fits))


if __name__ == "__main__":
    main()
