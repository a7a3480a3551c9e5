"""Writes the files beside it: two channels, cyan and then magenta."""

import numpy as np
import tifffile

pixels, ramp = np.zeros((2, 6, 6), "uint8"), np.arange(256, dtype="uint8")
tables = [np.stack([0 * ramp, ramp, ramp]), np.stack([ramp, 0 * ramp, ramp])]
for name, order in ("imagej.tif", "<"), ("imagej_be.tif", ">"):
    metadata = {"axes": "CYX", "mode": "composite", "Labels": ["a", "b"], "LUTs": tables}
    tifffile.imwrite(name, pixels, imagej=True, byteorder=order, metadata=metadata)
metadata = {"axes": "CYX", "Channel": {"Color": [0x00FFFFFF, -0xFF0001]}}
tifffile.imwrite("ome.tif", pixels, ome=True, metadata=metadata)
