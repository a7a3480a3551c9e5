"""OME-TIFF and the other dialects of TIFF, as tifffile, ImageJ and GDAL see them."""

import itertools
import shutil
from pathlib import Path

import numpy as np
import tifffile
from common import FAULTS, TILES, denoise, imagej, main, refusal
from numpy.testing import assert_allclose, assert_array_equal
from osgeo import gdal

SIZES = {"T": 2, "Z": 3, "C": 2, "E": 4, "A": 2, "R": 3, "H": 2, "Y": 9, "X": 11, "S": 3}


def array(axes):
    return np.random.default_rng(1).integers(0, 4096, [SIZES[a] for a in axes], dtype="u2")


def series(path, axes):
    """Returns the OME image of a file with its axes in the given order, and its Pixels."""
    with tifffile.TiffFile(path) as file:
        image = file.series[0]
        assert image.kind.lower() == "ome" and sorted(image.axes) == sorted(axes), (image.kind, image.axes, axes)
        return image.asarray().transpose([image.axes.index(a) for a in axes]), tifffile.xml2dict(file.ome_metadata)[
            "OME"
        ]["Image"]["Pixels"]


def check_any_axes():
    for axes in ("YX", "TCZYX", "ZTYXS", "ZSYX", "ZYXC", "EZYX", "RTZCYX", "AERZTYX"):
        tifffile.imwrite(
            "in.tif",
            array(axes),
            photometric="rgb" if "S" in axes else "minisblack",
            metadata={"axes": axes},
            planarconfig="contig" if axes[-1] in "SC" else "separate" if "S" in axes else None,
        )
        for way in ((), TILES)[: 1 + (axes == "ZYXC")]:
            denoise("in.tif", "out.ome.tif", "-rho", 0, *way)
            assert_array_equal(series("out.ome.tif", axes)[0], array(axes))
    tifffile.imwrite("in.tif", array("AERHYX"), photometric="minisblack", metadata={"axes": "AERHYX"})
    assert "axis H, which is folded into A" in denoise("in.tif", "out.ome.tif", "-rho", 0)["notes"]


def check_imagej_becomes_ome():
    ramp = np.arange(256, dtype="u1")
    luts = [np.stack([0 * ramp, ramp, ramp]), np.stack([ramp, 0 * ramp, 0 * ramp])]
    metadata = {
        "axes": "TZCYX",
        "unit": "nm",
        "spacing": 1500,
        "finterval": 7,
        "Labels": ["DAPI <&>", "GFP µ"] * 6,
        "LUTs": luts,
    }
    tifffile.imwrite(
        "in.tif", array("TZCYX"), imagej=True, byteorder=">", resolution=((1, 200), (1, 250)), metadata=metadata
    )
    denoise("in.tif", "out.ome.tif", "-rho", 0)
    data, pixels = series("out.ome.tif", "TZCYX")
    assert_array_equal(data, array("TZCYX"))
    assert [
        pixels[key] for key in ("PhysicalSizeX", "PhysicalSizeY", "PhysicalSizeZ", "PhysicalSizeZUnit", "TimeIncrement")
    ] == [0.2, 0.25, 1.5, "µm", 7]
    assert [(c["Name"], c["Color"]) for c in pixels["Channel"]] == [
        ("DAPI <&>", 0x00FFFFFF),
        ("GFP µ", 0xFF0000FF - 2**32),
    ]
    assert imagej("out.ome.tif") == imagej("in.tif")

    denoise("out.ome.tif", "one.ome.tif", "-rho", 0, "-page", 3)
    data, pixels = series("one.ome.tif", "YX")
    assert_array_equal(data, array("TZCYX")[0, 1, 1])
    assert (pixels["Channel"]["Name"], pixels["PhysicalSizeY"]) == ("GFP µ", 0.25)


def check_imagej_opens_a_new_description():
    metadata = {
        "axes": "ZCYX",
        "spacing": 1.5,
        "unit": "um",
        "channel_names": ["a", "b"],
        "channel_colors": [[0, 255, 0], [255, 0, 255]],
    }
    tifffile.imwrite("in.tif", array("ZCYX"), resolution=(5e4, 5e4), resolutionunit="centimeter", metadata=metadata)
    denoise("in.tif", "out.ome.tif", "-rho", 0)
    found = imagej("out.ome.tif")
    assert (found["czt"], found["dx"], found["dz"]) == ((2, 3, 1), 0.2, 1.5), found
    assert [c["Name"] for c in series("out.ome.tif", "ZCYX")[1]["Channel"]] == ["a", "b"]
    assert [
        list(lut[:, 255]) for lut in tifffile.TiffFile("out.ome.tif").pages[0].tags["IJMetadata"].value["LUTs"]
    ] == metadata["channel_colors"]


def check_planes_out_of_order():
    name, given = FAULTS / "files/ome-order.ome.tif", ("-volume", "-z-weight", 1, "-rho", 0.01)
    tifffile.imwrite("ordered.tif", tifffile.imread(name), imagej=True, metadata={"axes": "TZYX"})
    denoise("ordered.tif", "want.tif", *given)
    assert denoise(name, "out.tif", *given)["slices"] == 3
    assert_array_equal(series("out.tif", "TZYX")[0], tifffile.imread("want.tif"))
    denoise(name, "out.nii", *given)
    denoise("out.nii", "back.ome.tif", "-rho", 0)
    data, pixels = series("back.ome.tif", "TZYX")
    assert_array_equal(data, tifffile.imread("want.tif"))
    assert_allclose(pixels["PhysicalSizeZ"], 1.5)


def check_sets():
    for kind in ("set", "nouuid"):
        Path(kind).mkdir()
        names = [shutil.copy(FAULTS / f"files/ome-{kind}-t{t}.ome.tif", kind) for t in (0, 1)]
        for t, name in enumerate(names):
            assert "only its own pages" in denoise(name, "alone.tif", "-rho", 0)["notes"]
            assert_array_equal(series("alone.tif", "ZCYX")[0], tifffile.imread(names[0])[t])
        denoise(kind, f"{kind}-out/", "-rho", 0)
        assert_array_equal(tifffile.imread(f"{kind}-out/{Path(names[1]).name}"), tifffile.imread(names[0]))
    shutil.move(names[0], "renamed.ome.tif")
    denoise("renamed.ome.tif", "alone.tif", "-rho", 0)
    assert tifffile.imread("alone.tif").size == 6 * 32 * 32


def check_spellings():
    denoise("files/ome-bom.ome.tif", "out.tif", "-rho", 0, "-crop", "0,0,16,16")
    assert series("out.tif", "ZCYX")[0].shape == (3, 2, 16, 16)
    for name, want in (("ome-inch.ome.tif", [5080, 38100]), ("imagej-z1.tif", [0.2, 1])):
        denoise(f"files/{name}", "out.nii", "-rho", 0)
        denoise("out.nii", "out.ome.tif", "-rho", 0)
        assert_allclose([series("out.ome.tif", "ZYX")[1][f"PhysicalSize{a}"] for a in "XZ"], want, rtol=1e-6)


def check_a_turned_map_stays_in_place():
    def place(path, value, method):
        image = gdal.Open(path)
        ((y, x),) = np.argwhere(image.ReadAsArray() == value)
        return gdal.Transformer(image, None, [f"METHOD={method}"]).TransformPoint(0, x + 0.5, y + 0.5)[1]

    def doubles(tag, *values):
        return tag, "d", len(values), values, True

    terms = np.eye(20)
    ways = {
        "GEOTRANSFORM": [doubles(33550, 10, 20, 0), doubles(33922, 1, 2, 0, 5e5, 4e6, 0)],
        "GCP_POLYNOMIAL": [doubles(33922, 0, 0, 0, 5, 4, 0, 9, 0, 0, 25, 7, 0, 0, 8, 0, 3, 44, 0)],
        "RPC": [
            doubles(
                50844,
                0,
                0,
                3,
                4,
                50,
                10,
                0,
                5,
                6,
                1,
                1,
                1,
                *(-terms[2] + 0.1 * terms[1]),
                *terms[0],
                *terms[1],
                *terms[0],
            )
        ],
    }
    for (method, tags), (orientation, raster) in itertools.product(
        ways.items(), zip(range(2, 9), itertools.cycle((1, 2)))
    ):
        keys = (34735, "H", 8, (1, 1, 0, 1, 1025, 0, 1, raster), True)
        tifffile.imwrite(
            "in.tif",
            np.arange(99, dtype="u2").reshape(9, 11),
            extratags=[*tags, keys, (274, "H", 1, orientation, True)],
        )
        denoise("in.tif", "out.tif", "-rho", 0, "-crop", "1,2,7,6")
        for value in tifffile.imread("out.tif")[::5, ::6].flat:
            assert_allclose(
                place("out.tif", value, method),
                place("in.tif", value, method),
                atol=1e-4,
                rtol=0,
                err_msg=f"{method} {orientation}",
            )


def check_raw_files():
    def camera(preview, marked):
        with tifffile.TiffWriter("in.tif") as file:
            file.write(np.zeros((*preview, 3), "u1"), subfiletype=marked, subifds=1, metadata=None)
            file.write(np.zeros((64, 96), "u2"), photometric=32803, metadata=None)
        return "in.tif"

    for marked in (0, 1):
        assert "raw camera file, which is not read; LibRaw converts it: dcraw_emu" in refusal(
            camera((16, 24), marked), "no.tif"
        )
    denoise(camera((60, 92), 0), "out.tif", "-rho", 0)


main(globals())
