"""Deconvolves a volume by 30 steps of scikit-image's richardson_lucy, in float32.

Usage: richardson_lucy.py BLURRED.npy KERNEL.npy OUT.npy
"""

import sys

import numpy as np
from skimage.restoration import richardson_lucy

blurred, kernel = (np.load(name).astype(np.float32) for name in sys.argv[1:3])
np.save(sys.argv[3], richardson_lucy(blurred, kernel / kernel.sum(), num_iter=30, clip=False))
