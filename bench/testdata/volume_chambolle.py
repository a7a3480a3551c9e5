"""Times scikit-image's denoise_tv_chambolle on a volume.

Usage: volume_chambolle.py NOISY.npy WEIGHT
"""

import json
import sys
import time

import numpy as np
from skimage.restoration import denoise_tv_chambolle

noisy = np.load(sys.argv[1])
start = time.perf_counter()
denoise_tv_chambolle(noisy, weight=float(sys.argv[2]))
print(json.dumps({"seconds": time.perf_counter() - start}))
