"""Writes the cases of iterative.tsv, solved by cvxopt's interior-point method. Run it in this folder."""

import itertools

import numpy as np
from cvxopt import matrix, solvers
from scipy import ndimage

SHAPE = (4, 5, 6)
N = np.prod(SHAPE)
BASIS = np.eye(N).reshape(N, *SHAPE)
solvers.options.update(show_progress=False, abstol=1e-9, reltol=1e-11, feastol=1e-9, refinement=3)


def solve(w, kernel, poisson, isotropic, rho, beta):
    """The unknowns are the voxels, and then a bound on each term of the penalty."""
    valid = np.isfinite(w.ravel())
    free = valid | (kernel.size > 1)
    K = np.array([ndimage.convolve(e, kernel / kernel.sum(), mode="reflect").ravel() for e in BASIS]).T[valid][:, free]
    D = np.stack(
        [
            weight * np.diff(BASIS, axis=a, append=BASIS.take([-1], a)).reshape(N, N).T
            for a, weight in ((1, beta), (2, 1), (3, 1))
        ],
        1,
    )
    D[(D[:, :, ~valid] != 0).any(2)] = 0
    terms = [d for d in D[:, :, free].reshape(-1, 3 if isotropic else 1, free.sum()) if d.any()]
    n, m, w = free.sum(), len(terms), w.ravel()[valid]
    rows = [-np.eye(n, n + m)] * poisson
    for i, d in enumerate(terms):
        rows += [-np.eye(1, n + m, n + i), np.pad(d, ((0, 0), (0, m)))]
    G = np.vstack(rows)

    def objective(x=None, z=None):
        if x is None:
            return 0, matrix(np.r_[np.full(n, w.mean()), np.ones(m)])
        x = np.array(x).ravel()
        v = K @ x[:n]
        if poisson and v.min() <= 0:
            return None
        loss, slope, curve = (
            (v - w * np.log(v), 1 - w / v, w / v**2) if poisson else ((v - w) ** 2 / 2, v - w, np.ones_like(v))
        )
        first = loss.sum() + rho * x[n:].sum(), matrix(np.r_[K.T @ slope, np.full(m, rho)]).T
        return first if z is None else (*first, matrix(z[0] * np.pad(K.T * curve @ K, (0, m))))

    dims = {"l": int(n * poisson), "q": [1 + len(d) for d in terms], "s": []}
    result = solvers.cp(objective, matrix(G), matrix(np.zeros(len(G))), dims)
    assert result["status"] == "optimal", result
    u = np.full(N, np.nan)
    u[free] = np.array(result["x"]).ravel()[:n]
    return np.where(valid, u, np.nan).reshape(SHAPE)


rng = np.random.default_rng(1)
kernel = rng.uniform(0.2, 1, (3, 3, 3))
kernel[1, 1, 1] = 8
np.save("psf-volume.npy", kernel)
clean = np.where(np.indices(SHAPE).sum(0) > 5, 0.8, 0.2)
with open("iterative.tsv", "w") as table:
    print("input\tflags\texpected\tmax_abs_error", file=table)
    for poisson, holes in itertools.product((False, True), repeat=2):
        name = "wedge" + "-counts" * poisson + "-holes" * holes
        w = rng.poisson(10 * clean).astype(float) if poisson else clean + rng.normal(0, 0.1, SHAPE)
        if holes:
            w.flat[3::13] = np.nan
        np.save(name + ".npy", w)
        rho, beta = 0.08 if poisson else 0.02, 2.5 if holes else 0.4
        for isotropic, blur in ((True, False), (False, True), (True, True)):
            expected = name + "_isotropic" * isotropic + "_blur" * blur + ".npy"
            np.save(expected, solve(w, kernel if blur else np.ones((1, 1, 1)), poisson, isotropic, rho, beta))
            flags = (
                f"-volume -z-weight {beta} -rho {rho}"
                + " -noise poisson" * poisson
                + " -penalty isotropic" * isotropic
                + " -blur psf-volume.npy" * blur
            )
            print(f"{name}.npy\t{flags}\t{expected}\t{1e-3 if poisson else 1e-4}", file=table)
