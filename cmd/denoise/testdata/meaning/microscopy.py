"""Axes and channels, as tifffile, NumPy and ImageJ see them."""

import itertools
import shutil
import struct
from pathlib import Path

import numpy as np
import tifffile
from common import FAULTS, TILES, denoise, imagej, main, refusal, rms, run_page_command, truth
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image


def check_page_command_harms_no_channel():
    denoise("three_dyes.tif", "auto.tif", "-snapshots", "frames")
    assert "auto" in run_page_command("frames")[-1]
    assert_array_equal(tifffile.imread("three_dyes-denoised.tif"), tifffile.imread("auto.tif"))
    dim = truth("three_dyes")[:, 2]
    assert tifffile.imread("auto.tif")[:, 2][dim > dim.max() - 2].mean() - np.median(dim) > 15.5
    denoise("four_dyes.npy", "auto.npy", "-axes", "YXC", "-snapshots", "dyes")
    assert run_page_command("dyes")[-1].count(",") == 3
    assert_allclose(np.load("four_dyes-denoised.npy"), np.load("auto.npy"), atol=1)


def check_a_strength_for_each_channel():
    before = tifffile.imread(FAULTS / "three_dyes.tif")
    auto = denoise("three_dyes.tif", "auto.tif")["stack_channels"]
    for way in ((), TILES):
        report = denoise("three_dyes.tif", "out.tif", "-rho", "0,auto,0.5", *way)
        assert [c["rho"] for c in report["stack_channels"]] == [0, auto[1]["rho"], 0.5]
        after = tifffile.imread("out.tif")
        assert_array_equal(after[:, 0], before[:, 0])
        assert_allclose(after[:, 1], tifffile.imread("auto.tif")[:, 1].astype(int), atol=1)
        assert after[:, 2].std() < 1 + before[:, 2].mean((1, 2)).std()

        denoise("four_dyes.npy", "out.npy", "-axes", "YXC", "-rho", "0,0.001,0,auto", *way)
        assert list((np.load("out.npy") != np.load(FAULTS / "four_dyes.npy")).any((0, 1))) == [False, True, False, True]
    assert "(3, 3, 64, 64)" in refusal("three_dyes.tif", "no.tif", "-rho", "0.1,0.2")
    assert "(3, 3, 64, 64)" in refusal("three_dyes.tif", "no.tif", "-axes", "ZYX")


def check_scanimage():
    report = denoise("scanimage_2ch.tif", "out.tif")
    after = np.array([page.asarray() for page in tifffile.TiffFile("out.tif", is_scanimage=False).pages])
    errors = [rms(after[c::2], truth("scanimage")[c::2]) for c in (0, 1)]
    assert report["axes"] == "TCYX" and max(errors) < 62 and min(errors) < 2.6, errors


def check_arrays_keep_their_shape():
    for name, way in itertools.product(("planar3.tif", "default4.tif"), ((), TILES)):
        assert "-axes" in denoise(name, "out.tif", "-rho", 0, *way)["notes"]
        assert_array_equal(tifffile.imread("out.tif"), tifffile.imread(FAULTS / name))
    for axes in ("CYX", "ZYX"):
        denoise("default4.tif", "out.tif", "-axes", axes, "-rho", 0.01)
        assert (tifffile.imread("out.tif") != tifffile.imread(FAULTS / "default4.tif")).any((1, 2)).all()
        assert tifffile.TiffFile("out.tif").series[0].axes == axes == denoise("out.tif", "again.tif")["axes"]


def check_any_order_gives_the_same_pictures():
    array = np.random.default_rng(1).normal(size=(2, 3, 9, 11)).astype("f4")
    np.save("plain.npy", array)
    denoise("plain.npy", "want.npy", "-axes", "ZCYX", "-rho", "0.2,0.4,0.6", "-crop", "1,2,8,6")
    for i, order in enumerate(itertools.permutations(range(4))):
        letters, turned = "".join("ZCYX"[axis] for axis in order), array.transpose(order)
        name, save, load = (("in.npy", np.save, np.load), ("in.tif", tifffile.imwrite, tifffile.imread))[i % 2]
        save(name, np.asfortranarray(turned) if i % 4 == 0 else turned.copy())
        denoise(
            name,
            "out-" + name,
            "-axes",
            letters,
            "-rho",
            "0.2,0.4,0.6",
            "-crop",
            "1,2,8,6",
            *(TILES if i % 3 == 0 else ()),
        )
        assert_allclose(load("out-" + name), np.load("want.npy").transpose(order), atol=2e-5, err_msg=letters)


def check_unnamed_axes():
    assert "-axes" in denoise("tcyx.npy", "guess.npy")["warnings"]
    report = denoise("tcyx.npy", "out.tif", "-axes", "TCYX")
    assert not report["warnings"] and len(report["stack_channels"]) == 3 and imagej("out.tif")["czt"] == (3, 1, 2)
    assert_array_equal(tifffile.imread("out.tif"), np.load("guess.npy"))

    assert "-axes YXC" in denoise("four_dyes.npy", "guess.npy")["warnings"]
    for way in ((), TILES):
        report = denoise("four_dyes.npy", "out.npy", "-axes", "YXC", *way)
        assert all(
            rms(np.load("out.npy"), truth("dyes"), (0, 1))
            < 0.6 * rms(np.load(FAULTS / "four_dyes.npy"), truth("dyes"), (0, 1))
        )
        assert len(report["stack_channels"]) == 4


def check_an_empty_channel_stays_empty():
    for way in ((), TILES):
        denoise("merge.png", "out.png", *way)
        after = np.array(Image.open("out.png"))
        assert not after[..., 0].any() and rms(after, truth("merge")) < 0.6 * rms(
            Image.open(FAULTS / "merge.png"), truth("merge")
        )


def check_imagej_reads_the_same_numbers():
    for name in ("white_is_zero16.tif", "lzw16.tif"):
        denoise(name, "out.tif", "-rho", 0)
        assert imagej("out.tif") == imagej(FAULTS / name)
        before, after = (tifffile.TiffFile(path).pages[0] for path in (FAULTS / name, "out.tif"))
        assert (after.photometric, after.predictor) == (before.photometric, 1)


def check_palettes():
    denoise("sem_palette_unused.tif", "out.tif", "-rho", 0)
    assert_array_equal(tifffile.imread("out.tif"), tifffile.imread(FAULTS / "sem_palette_unused.tif"))
    for kind in ("png", "gif", "bmp"):
        Image.open(FAULTS / "sem_palette_unused.tif").save(f"in.{kind}", optimize=False)
        denoise(f"in.{kind}", "out.png", "-rho", 0)
        assert_array_equal(Image.open("out.png"), tifffile.imread("out.tif"))


def check_makers_formats():
    array = np.random.default_rng(1).integers(0, 4096, (3, 2, 16, 20), dtype="u2")
    info = bytearray(512)
    struct.pack_into("<2I5i", info, 0, 0x0400494C, 512, 20, 16, 3, 2, 1)
    struct.pack_into("<3d", info, 40, 2e-7, 2e-7, 1.5e-6)
    tifffile.imwrite(
        "two.lsm",
        array,
        photometric="minisblack",
        planarconfig="separate",
        metadata=None,
        extratags=[(34412, "B", 512, bytes(info), True)],
    )
    Path("in").mkdir()
    shutil.move("two.lsm", "in")
    for name in ("short_palette.lsm", "five_planes.stk", "sky.fits.fz"):
        shutil.copy(FAULTS / name, Path("in") / name.upper())
    denoise("in", "out/", "-rho", 0)
    assert sorted(p.name for p in Path("out").glob("[!.]*")) == [
        "FIVE_PLANES.tif",
        "SHORT_PALETTE.tif",
        "SKY.fits",
        "two.tif",
    ]
    assert_array_equal(tifffile.imread("out/FIVE_PLANES.tif"), tifffile.imread(FAULTS / "five_planes.stk"))
    assert_array_equal(tifffile.imread("out/two.tif"), array)
    assert tifffile.imread("out/SHORT_PALETTE.tif").tobytes() == (FAULTS / "short_palette.lsm").read_bytes()[8:8200]
    stk, lsm = imagej("out/FIVE_PLANES.tif"), imagej("out/two.tif")
    assert (stk["czt"], stk["dz"], lsm["czt"], lsm["dx"], lsm["dz"]) == ((1, 5, 1), 0.5, (2, 3, 1), 0.2, 1.5)


def check_ome():
    denoise("two_descriptions.ome.tif", "out.ome.tif")
    found = imagej("out.ome.tif")
    assert (found["czt"], found["dz"]) == ((2, 3, 1), 0.5) and tifffile.TiffFile("out.ome.tif").series[
        0
    ].kind.lower() == "ome"

    report = denoise("ome_roi.ome.tif", "crop.ome.tif", "-crop", "8,8,12,12")
    assert [c["name"] for c in report["stack_channels"]] == ["DAPI <&>", "GFP"]
    assert 'X="4" Y="4" Width="4"' in tifffile.TiffFile("crop.ome.tif").ome_metadata

    denoise("ome_set", "set/", "-rho", 0.01, "-crop", "0,0,20,30")
    planes = [tifffile.imread(f"set/z{z}.ome.tif", is_ome=False) for z in (0, 1)]
    for z in (0, 1):
        assert_array_equal(tifffile.imread(f"set/z{z}.ome.tif"), planes)
    denoise("ome_set/z0.ome.tif", "set/alone.ome.tif")
    assert tifffile.imread("set/alone.ome.tif").shape == (32, 32)


def check_record_displaces_nothing():
    denoise("scanimage_2ch.tif", "out.tif", "-rho", "0.01,0.002")
    before, after = (
        tifffile.TiffFile(path, is_scanimage=False).pages[0] for path in (FAULTS / "scanimage_2ch.tif", "out.tif")
    )
    assert (after.software, after.description) == (before.software, before.description)
    assert (
        after.tags["ImageHistory"].value.startswith("exactpath denoise ")
        and "rho=0.01,0.002" in after.tags["ImageHistory"].value
    )


main(globals())
