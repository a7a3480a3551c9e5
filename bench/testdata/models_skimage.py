"""scikit-image as the peer of the benchmarks on the isotropic and blurred models.

Usage: models_skimage.py chambolle NOISY.npy OURS.npy
       models_skimage.py deblur NOISY.npy CLEAN.npy SIGMA

chambolle times denoise_tv_chambolle at its defaults, and gives the objective of
its result and of ours. deblur gives the best PSNR of wiener and of
richardson_lucy on a Gaussian blur of SIGMA pixels.
"""

import json
import sys
import time
from collections.abc import Callable

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.signal.windows import gaussian
from skimage.restoration import denoise_tv_chambolle, richardson_lucy, wiener

DEFAULT_WEIGHT = 0.1
MARGIN = 32


def objective(u: np.ndarray, noisy: np.ndarray) -> float:
    dx, dy = np.diff(u, axis=1, append=u[:, -1:]), np.diff(u, axis=0, append=u[-1:])
    return float(np.sum((u - noisy) ** 2) / 2 + DEFAULT_WEIGHT * np.hypot(dx, dy).sum())


def chambolle(noisy: np.ndarray, ours: np.ndarray) -> dict[str, float]:
    times = []
    for _ in range(3):
        start = time.perf_counter()
        theirs = denoise_tv_chambolle(noisy)
        times.append(time.perf_counter() - start)
    return {"seconds": min(times), "theirs": objective(theirs, noisy), "ours": objective(ours, noisy)}


def deblur(noisy: np.ndarray, clean: np.ndarray, sigma: float) -> dict[str, float]:
    line = gaussian(2 * int(4 * sigma + 0.5) + 1, sigma)
    psf = np.outer(line, line) / line.sum() ** 2
    # Neither peer mirrors the border, so a mirrored margin spares them its ringing.
    padded = np.pad(noisy, MARGIN, mode="symmetric")

    def psnr(restore: Callable[[np.ndarray], np.ndarray]) -> float:
        inside = restore(padded)[MARGIN:-MARGIN, MARGIN:-MARGIN]
        return float(-10 * np.log10(np.mean((inside - clean) ** 2)))

    found = minimize_scalar(
        lambda log_balance: -psnr(lambda w: wiener(w, psf, np.exp(log_balance))),
        bounds=np.log([1e-4, 1]),
        method="bounded",
        options={"xatol": 0.03},
    )
    lucy = max(
        psnr(lambda w, count=count: richardson_lucy(np.maximum(w, 0), psf, count))
        for count in (2, 3, 4, 5, 6, 8, 10, 13, 17, 22, 30)
    )
    return {"wiener": -found.fun, "lucy": lucy}


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["chambolle", noisy_name, ours_name]:
            print(json.dumps(chambolle(np.load(noisy_name), np.load(ours_name))))
        case ["deblur", noisy_name, clean_name, width]:
            print(json.dumps(deblur(np.load(noisy_name), np.load(clean_name), float(width))))
        case _:
            sys.exit(__doc__)
