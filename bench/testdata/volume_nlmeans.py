"""dipy's non-local means on a volume, at its default radii and on all cores.

Usage: volume_nlmeans.py IN.npy OUT.npy SIGMA

It times the call alone.
"""

import json
import sys
import time

import numpy as np
from dipy.denoise.nlmeans import nlmeans


def main(source: str, destination: str, sigma: float) -> None:
    noisy = np.load(source).squeeze()
    least = noisy.min()  # it does not keep negative values
    start = time.perf_counter()
    result = nlmeans(noisy - least, sigma, rician=False, num_threads=-1)
    seconds = time.perf_counter() - start
    np.save(destination, result + least)
    print(json.dumps({"seconds": seconds}))


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(sys.argv[1], sys.argv[2], float(sys.argv[3]))
