"""Time exactpath.denoise beside the command on .npy files: python python/benchmark.py [SIDE]."""

import subprocess
import sys
import tempfile
import timeit
from functools import partial
from pathlib import Path

import numpy as np

import exactpath
from exactpath._locate import command

RUNS = 5


def main(side: int) -> None:
    random = np.random.default_rng(0)
    truth = np.kron(random.random((side // 16, side // 16)), np.ones((16, 16)))
    noisy = random.normal(truth, 0.1)
    for dtype, white in (("float64", 1), ("float32", 1), ("uint16", 30000)):
        array, rho = ((noisy + 1).clip(0, 2.1) * white).astype(dtype), 0.07 * white
        with tempfile.TemporaryDirectory() as folder:
            np.save(Path(folder, "in.npy"), array)
            flags = f"-quiet -units file -rho {rho} -in in.npy -out out.npy".split()
            alone = partial(subprocess.run, [command(), *flags], cwd=folder, check=True)
            both = (alone, partial(exactpath.denoise, array, rho))
            times = [[timeit.timeit(run, number=1) for run in both] for _ in range(RUNS)]
        base, call = np.min(times, axis=0)
        print(f"{dtype:8} command {base:.3f} s, call {call:.3f} s, ratio {call / base:.2f}")


if __name__ == "__main__":
    main(int(sys.argv[1]) if len(sys.argv) > 1 else 2048)
