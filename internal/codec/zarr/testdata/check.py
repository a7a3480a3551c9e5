"""Checks the stores of TestZarrPythonReadsWhatIsWritten: OME-Zarr 0.4, and 0.5 if this zarr can read it."""

import importlib.util
import sys

import numpy as np
import zarr

z, y, x = np.indices((2, 6, 600))
want = ((31 * z + 7 * y + 3 * x) % 127).reshape(1, 1, 2, 6, 600)
halved = np.floor(want.reshape(1, 1, 2, 3, 2, 300, 2).mean(axis=(4, 6)) + 0.5)
for path in sys.argv[1:2] if zarr.__version__.startswith("2.") else sys.argv[1:]:
    group = zarr.open_group(path, mode="r")
    ome = group.attrs.get("ome", group.attrs)
    levels = [group[level["path"]] for level in ome["multiscales"][0]["datasets"]]
    np.testing.assert_array_equal(levels[0][:], want)
    np.testing.assert_array_equal(levels[1][:], halved)
    if importlib.util.find_spec("ome_zarr"):
        from ome_zarr.io import parse_url
        from ome_zarr.reader import Reader

        image = next(Reader(parse_url(path))())
        assert len(image.data) == len(levels) and image.metadata["channel_names"] == ["GFP"], image.metadata
        np.testing.assert_array_equal(image.data[0], want)
