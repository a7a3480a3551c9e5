"""Times tifffile on a 16-bit TIFF file, and prints the best times as JSON.

Usage: time_tifffile.py FILE COMPRESSION, where COMPRESSION is "none" or "zlib".

It writes FILE again, so that both readers get the file that tifffile makes.
"raw" times leave the samples as integers; the others convert from and to
float64, as a program that computes with them must.
"""

import json
import os
import sys
import time
from collections.abc import Callable

import numpy as np
import tifffile


def best(work: Callable[[], object], before: Callable[[], None] = lambda: None) -> float:
    times = []
    for _ in range(3):
        before()
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def main(path: str, compression: str) -> None:
    options = {} if compression == "none" else {"compression": compression, "predictor": True}
    samples = tifffile.imread(path)
    plane = samples / 65535

    def write(array: np.ndarray) -> None:
        tifffile.imwrite(path, array, **options)

    def quantised() -> np.ndarray:
        scaled = plane * 65535
        return np.rint(np.clip(scaled, 0, 65535, out=scaled), out=scaled).astype(np.uint16)

    print(
        json.dumps(
            {
                "write": best(lambda: write(quantised()), before=lambda: os.remove(path)),
                "rawWrite": best(lambda: write(samples), before=lambda: os.remove(path)),
                "read": best(lambda: tifffile.imread(path) / 65535),
                "rawRead": best(lambda: tifffile.imread(path)),
            }
        )
    )


if __name__ == "__main__":
    main(*sys.argv[1:])
