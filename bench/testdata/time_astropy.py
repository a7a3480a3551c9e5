"""Writes a tile-compressed sky of the given type and side, and times astropy's best of three reads."""

import json
import sys
import timeit

import numpy as np
from astropy.io import fits

name, sample, side = sys.argv[1], sys.argv[2], int(sys.argv[3])
fits.CompImageHDU(np.random.default_rng(1).normal(2000, 15, (side, side)).astype(sample)).writeto(name)
print(json.dumps({"read": min(timeit.repeat(lambda: fits.getdata(name), number=1, repeat=3))}))
