"""OME-TIFF, as tifffile and ImageJ see it."""

import numpy as np
import tifffile
from numpy.testing import assert_array_equal

from common import TILES, denoise, imagej, main

SIZES = {"T": 2, "Z": 3, "C": 2, "E": 4, "A": 2, "R": 3, "H": 2, "Y": 9, "X": 11, "S": 3}


def array(axes):
    return np.random.default_rng(1).integers(0, 4096, [SIZES[a] for a in axes], dtype="u2")


def series(path, axes):
    """Returns the OME image of a file with its axes in the given order, and its Pixels."""
    with tifffile.TiffFile(path) as file:
        image = file.series[0]
        assert image.kind.lower() == "ome" and sorted(image.axes) == sorted(axes), (image.kind, image.axes, axes)
        return image.asarray().transpose([image.axes.index(a) for a in axes]), tifffile.xml2dict(file.ome_metadata)["OME"]["Image"]["Pixels"]


def check_any_axes():
    for axes in ("YX", "TCZYX", "ZTYXS", "ZSYX", "ZYXC", "EZYX", "RTZCYX", "AERZTYX"):
        tifffile.imwrite("in.tif", array(axes), photometric="rgb" if "S" in axes else "minisblack", metadata={"axes": axes},
                         planarconfig="contig" if axes[-1] in "SC" else "separate" if "S" in axes else None)
        for way in ((), TILES)[:1 + (axes == "ZYXC")]:
            denoise("in.tif", "out.ome.tif", "-rho", 0, *way)
            assert_array_equal(series("out.ome.tif", axes)[0], array(axes))
    tifffile.imwrite("in.tif", array("AERHYX"), photometric="minisblack", metadata={"axes": "AERHYX"})
    assert "axis H, which is folded into A" in denoise("in.tif", "out.ome.tif", "-rho", 0)["notes"]


def check_imagej_becomes_ome():
    ramp = np.arange(256, dtype="u1")
    luts = [np.stack([0 * ramp, ramp, ramp]), np.stack([ramp, 0 * ramp, 0 * ramp])]
    metadata = {"axes": "TZCYX", "unit": "nm", "spacing": 1500, "finterval": 7, "Labels": ["DAPI <&>", "GFP µ"] * 6, "LUTs": luts}
    tifffile.imwrite("in.tif", array("TZCYX"), imagej=True, byteorder=">", resolution=((1, 200), (1, 250)), metadata=metadata)
    denoise("in.tif", "out.ome.tif", "-rho", 0)
    data, pixels = series("out.ome.tif", "TZCYX")
    assert_array_equal(data, array("TZCYX"))
    assert [pixels[key] for key in ("PhysicalSizeX", "PhysicalSizeY", "PhysicalSizeZ", "PhysicalSizeZUnit", "TimeIncrement")] == [0.2, 0.25, 1.5, "µm", 7]
    assert [(c["Name"], c["Color"]) for c in pixels["Channel"]] == [("DAPI <&>", 0x00FFFFFF), ("GFP µ", 0xFF0000FF - 2**32)]
    assert imagej("out.ome.tif") == imagej("in.tif")

    denoise("out.ome.tif", "one.ome.tif", "-rho", 0, "-page", 3)
    data, pixels = series("one.ome.tif", "YX")
    assert_array_equal(data, array("TZCYX")[0, 1, 1])
    assert (pixels["Channel"]["Name"], pixels["PhysicalSizeY"]) == ("GFP µ", 0.25)


def check_imagej_opens_a_new_description():
    metadata = {"axes": "ZCYX", "spacing": 1.5, "unit": "um", "channel_names": ["a", "b"], "channel_colors": [[0, 255, 0], [255, 0, 255]]}
    tifffile.imwrite("in.tif", array("ZCYX"), resolution=(5e4, 5e4), resolutionunit="centimeter", metadata=metadata)
    denoise("in.tif", "out.ome.tif", "-rho", 0)
    found = imagej("out.ome.tif")
    assert (found["czt"], found["dx"], found["dz"]) == ((2, 3, 1), 0.2, 1.5), found
    assert [c["Name"] for c in series("out.ome.tif", "ZCYX")[1]["Channel"]] == ["a", "b"]
    assert [list(lut[:, 255]) for lut in tifffile.TiffFile("out.ome.tif").pages[0].tags["IJMetadata"].value["LUTs"]] == metadata["channel_colors"]


main(globals())
