"""Checks with tifffile, astropy and Pillow the copies that peers_test.go wrote.

Usage: inspect_copies.py FOLDER

A copy of files/NAME is FOLDER/HOW-NAME.FORMAT. "same" changes nothing, "crop"
cuts out CROP and stores floats, "page" takes the last page, "zip" compresses.
"""

import gzip
import logging
import sys
import warnings
from pathlib import Path

import numpy as np
import tifffile
from astropy.io import fits
from make import COLS, PROFILE, ROWS, pattern
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

FILES = Path(__file__).parent / "files"
CROP = np.s_[..., 2:9, 3:15]


def copy(name: str) -> Path:
    return Path(sys.argv[1]) / name


def assert_same(got: np.ndarray, want: np.ndarray) -> None:
    assert (got.dtype.str[1:], got.shape) == (want.dtype.str[1:], want.shape), (got.dtype, got.shape)
    assert_array_equal(got, want)


def samples() -> None:
    for name in ("signed", "half", "cmyk", "extra", "big_be_tiles", "imagej", "imagej_one_directory", "ome", "shaped"):
        want = tifffile.imread(FILES / f"{name}.tif")
        assert_same(tifffile.imread(copy(f"same-{name}.tif.tif")), want)
        assert_same(tifffile.imread(copy(f"zip-{name}.tif.tif")), want)
        assert_same(np.load(copy(f"same-{name}.tif.npy")).reshape(want.shape), want)
    assert_same(np.load(copy("same-fortran.npy.npy")), np.load(FILES / "fortran.npy"))
    assert_same(fits.getdata(copy("same-signed.tif.fits")), pattern(65536, "i2", low=-32768))
    assert_same(fits.getdata(copy("same-planar.tif.fits")), tifffile.imread(FILES / "planar.tif"))
    for kind in ("png", "tif"):
        assert_array_equal(Image.open(copy(f"zip-lzw.tif.{kind}")), pattern(65536, "u2"))
        assert_array_equal(Image.open(copy(f"same-gray_alpha.png.{kind}")), pattern(256, "u1", 2))
    assert_array_equal(Image.open(copy("same-rgb.bmp.pnm")), pattern(256, "u1", 3))
    assert_array_equal(Image.open(copy("same-bits.pbm.pbm")), pattern(2, "bool"))


def imagej() -> None:
    with tifffile.TiffFile(FILES / "imagej.tif") as old, tifffile.TiffFile(copy("same-imagej.tif.tif")) as new:
        assert new.imagej_metadata == old.imagej_metadata, new.imagej_metadata
        assert_allclose(new.pages[0].get_resolution(), old.pages[0].get_resolution(), rtol=1e-14)
        assert new.series[0].dataoffset is not None, "ImageJ needs the pages back to back"
    with tifffile.TiffFile(copy("crop-imagej.tif.tif")) as f:
        meta = f.imagej_metadata
        assert (meta["spacing"], meta["xorigin"], meta["yorigin"], meta["Info"]) == (0.3, -3, -2, "a note"), meta
        assert "Ranges" not in meta and "max" not in meta, meta
        assert_allclose(f.asarray(), tifffile.imread(FILES / "imagej.tif")[CROP] / 255, atol=1e-7)
    with tifffile.TiffFile(copy("page-imagej.tif.tif")) as f:
        assert f.asarray().shape == (ROWS, COLS) and f.imagej_metadata["unit"] == "um"
    with tifffile.TiffFile(FILES / "imagej_lut.tif") as old, tifffile.TiffFile(copy("same-imagej_lut.tif.tif")) as new:
        assert_array_equal(new.pages[0].colormap, old.pages[0].colormap)
    assert_allclose(Image.open(copy("page-imagej.tif.png")).info["dpi"], 25400 / 0.13, rtol=1e-6)


def ome() -> None:
    for how, shape, kind in (
        ("same", (3, 2, ROWS, COLS), "uint8"),
        ("crop", (3, 2, 7, 12), "float"),
        ("page", (ROWS, COLS), "uint8"),
    ):
        with tifffile.TiffFile(copy(f"{how}-ome.tif.tif")) as f:
            pixels = tifffile.xml2dict(f.ome_metadata)["OME"]["Image"]["Pixels"]
            assert (pixels["PhysicalSizeX"], pixels["Type"], pixels["SizeX"]) == (0.5, kind, shape[-1]), pixels
            assert f.series[0].kind.lower() == "ome" and f.asarray().shape == shape
    with tifffile.TiffFile(copy("crop-shaped.tif.tif")) as f:
        assert f.shaped_metadata[0] == {"shape": [3, 2, 7, 12], "axes": "TCYX", "who": "me"}, f.shaped_metadata


def fits_files() -> None:
    for name in ("unsigned", "extension", "scaled", "blank"):
        with fits.open(copy(f"same-{name}.fits.fits"), checksum=True) as f:
            f.verify("exception")
        ignored = ["CHECKSUM", "DATASUM", "EXTEND"]
        raw = {"do_not_scale_image_data": True}
        with fits.open(FILES / f"{name}.fits", **raw) as old, fits.open(copy(f"same-{name}.fits.fits"), **raw) as new:
            for unit in (*old, *new):
                for key in ignored:
                    unit.header.remove(key, ignore_missing=True)
            diff = fits.FITSDiff(old, new, ignore_comments=["*"])
            assert diff.identical, diff.report()
    assert (
        gzip.decompress(copy("same-unsigned.fits.fits.gz").read_bytes()) == copy("same-unsigned.fits.fits").read_bytes()
    )
    data, header = fits.getdata(copy("crop-unsigned.fits.fits"), header=True)
    assert (header["CRPIX1"], header["CRPIX2"], header["CRPIX1A"], header.comments["CRPIX1"]) == (
        7.5,
        7,
        0,
        "reference",
    )
    assert "DATAMAX" not in header and "BZERO" not in header
    assert_allclose(data, pattern(65536, "u2")[CROP] / 65535, atol=1e-7)


def photographs() -> None:
    for source in ("turned.png", "lossy_turned.jpg"):
        for kind in ("png", "tif", "jpg"):
            image = Image.open(copy(f"same-{source}.{kind}"))
            exif = image.getexif()
            details = exif.get_ifd(34665)
            assert image.size == (COLS, ROWS) and image.info["icc_profile"][36:] == PROFILE[36:]
            assert (exif.get(274, 1), exif[271], details[33437], details[40962]) == (1, "Maker", 2.8, COLS), (
                source,
                kind,
            )
            assert_allclose([float(x) for x in image.info["dpi"]], (150, 300), rtol=1e-3)
    info = Image.open(copy("same-turned.png.png")).info
    assert (info["gamma"], info["Title"]) == (0.45455, "a pattern")
    assert Image.open(copy("same-lossy_turned.jpg.jpg")).info["comment"] == b"a remark"


class Strict(logging.Handler):
    """Fails on what tifffile only logs."""

    def emit(self, record: logging.LogRecord) -> None:
        raise AssertionError(record.getMessage())


if __name__ == "__main__":
    warnings.simplefilter("error", UserWarning)
    logging.getLogger("tifffile").addHandler(Strict(logging.WARNING))
    for check in (samples, imagej, ome, fits_files, photographs):
        check()
