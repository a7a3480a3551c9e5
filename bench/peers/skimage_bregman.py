"""scikit-image's anisotropic split-Bregman solver as a peer of `denoise bench`.

Usage: skimage_bregman.py IN.npy OUT.npy RHO

It runs at its default tolerance, on one thread, and times the call alone.
"""

import json
import sys
import time

import numpy as np
from skimage.restoration import denoise_tv_bregman


def main(source: str, destination: str, rho: float) -> None:
    if rho <= 0:
        sys.exit("denoise_tv_bregman needs a positive rho")
    noisy = np.load(source)
    start = time.perf_counter()
    # Its weight multiplies the loss, where rho multiplies the penalty.
    result = denoise_tv_bregman(noisy, weight=1 / rho, isotropic=False)
    seconds = time.perf_counter() - start
    np.save(destination, result.reshape(noisy.shape))
    print(json.dumps({"seconds": seconds}))


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(sys.argv[1], sys.argv[2], float(sys.argv[3]))
