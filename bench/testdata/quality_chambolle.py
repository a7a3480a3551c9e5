"""scikit-image's denoise_tv_chambolle as the peer of the quality benchmarks.

Usage: quality_chambolle.py folder
       quality_chambolle.py best CLEAN.png NOISY.png
       quality_chambolle.py calibrate NOISY.png

folder prints where scikit-image keeps its photographs. best gives the PSNR at
the best weight. calibrate times calibrate_denoiser over ten weights.
"""

import json
import os
import sys
import time

import numpy as np
import skimage.data
from scipy.optimize import minimize_scalar
from skimage import img_as_float, io
from skimage.restoration import calibrate_denoiser, denoise_tv_chambolle


def read(name: str) -> np.ndarray:
    return img_as_float(io.imread(name))


def best(clean: np.ndarray, noisy: np.ndarray) -> dict[str, float]:
    def error(log_weight: float) -> float:
        result = denoise_tv_chambolle(noisy, weight=np.exp(log_weight), channel_axis=-1)
        return float(np.mean((result - clean) ** 2))

    found = minimize_scalar(error, bounds=np.log([0.02, 1]), method="bounded", options={"xatol": 0.03})
    return {"psnr": -10 * np.log10(found.fun)}


def calibrate(noisy: np.ndarray) -> dict[str, float]:
    start = time.perf_counter()
    calibrate_denoiser(noisy, denoise_tv_chambolle, {"weight": np.geomspace(0.02, 0.4, 10)})
    return {"calibrating": time.perf_counter() - start}


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["folder"]:
            print(json.dumps(os.path.dirname(skimage.data.__file__)))
        case ["best", clean_name, noisy_name]:
            print(json.dumps(best(read(clean_name), read(noisy_name))))
        case ["calibrate", noisy_name]:
            print(json.dumps(calibrate(read(noisy_name))))
        case _:
            sys.exit(__doc__)
