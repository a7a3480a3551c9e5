"""FITS files, as astropy sees them."""

import itertools
import warnings

import numpy as np
from astropy.io import fits
from astropy.nddata import CCDData
from astropy.wcs import WCS
from common import FAULTS, TILES, denoise, main, refusal, rms, run_page_command, truth
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image

warnings.simplefilter("ignore")


def units(path):
    found = fits.open(path, memmap=False)
    found.verify("exception")
    return found


def changed(name, out):
    before, after = units(FAULTS / name), units(out)
    assert [u.name for u in before] == [u.name for u in after]
    return [a.name for a, b in zip(before, after) if not fits.HDUDiff(a, b).identical]


def check_bayer():
    for way in ((), TILES):
        assert denoise("bayer.fits", "out.fits", *way)["bayer"] == "RGGB"
        assert rms(fits.getdata("out.fits"), truth("bayer")) < 6.8
    before = fits.getdata(FAULTS / "bayer.fits")
    for way in ((), TILES):
        assert denoise("bayer.fits", "odd.fits", "-crop", "1,0,31,21", "-rho", 0, *way)["missing"] == 0
        assert_array_equal(fits.getdata("odd.fits"), before[:21, 1:32])
        assert fits.getval("odd.fits", "BAYERPAT") == "GRBG"
    denoise("bayer.fits", "blue.fits", "-rho", "0,0,0.001", "-crop", "1,1,20,20")
    assert_array_equal(np.unique(np.argwhere(fits.getdata("blue.fits") != before[1:21, 1:21]) % 2), [0])

    Image.fromarray(before).save("plain.png")
    assert "-bayer" in denoise("plain.png", "erased.png")["warnings"]
    assert not denoise("plain.png", "kept.png", "-bayer", "rggb")["warnings"]
    assert rms(Image.open("kept.png"), truth("bayer")) < 6.8
    assert not denoise("plain.png", "erased.png", "-bayer", "none")["warnings"]
    assert "bayer" not in denoise("bayer.fits", "none.fits", "-bayer", "none")
    denoise("bayer.fits", "both.fits", "-snapshots", "frames")
    run_page_command("frames")
    assert_array_equal(fits.getdata("bayer-denoised.fits"), fits.getdata("both.fits"))


def check_only_pictures_are_denoised():
    for name in ("side_tables.fits", "distortion.fits"):
        report = denoise(name, "out.fits", "-rho", 8)
        assert changed(name, "out.fits") == ["SCI"] and "SCI" in report["notes"] and len(report["hdus"]) == 1
    denoise("side_tables.fits", "out.fits", "-rho", 8, "-hdu", "area,ERR")
    assert changed("side_tables.fits", "out.fits") == ["AREA", "ERR"]
    assert "SEGMAP" in refusal("side_tables.fits", "no.fits", "-hdu", "SKY")

    report = denoise("icc_extension.fits", "out.fits")
    assert changed("icc_extension.fits", "out.fits") == ["PRIMARY"] and (
        report["pages"],
        len(report["plane_rhos"]),
    ) == (1, 3)
    denoise("icc_extension.fits", "crop.fits", "-crop", "0,0,9,9")
    assert [u.name for u in units("crop.fits")] == ["PRIMARY", "ICCProfile"] and "THUMBIMG" not in fits.getheader(
        "crop.fits"
    )

    chip = np.random.default_rng(1).normal(size=(8, 8)).astype("f4")
    names = ("S29", "N4", "N4_WHT", "MODEL")
    fits.HDUList([fits.PrimaryHDU(), *(fits.ImageHDU(chip, name=name) for name in names)]).writeto("chips.fits")
    assert denoise("chips.fits", "out.fits")["hdus"] == ["S29", "N4"]


def check_companions_follow_a_page():
    before = units(FAULTS / "two_chips.fits")
    for page in (0, 1):
        denoise("two_chips.fits", "out.fits", "-page", page)
        after = units("out.fits")
        assert [(u.name, u.ver) for u in after[1:]] == [(name, page + 1) for name in ("SCI", "ERR", "DQ")]
        assert_array_equal(after["ERR"].data, before["ERR", page + 1].data)
    cube = units(FAULTS / "cube.fits")
    cube.append(fits.ImageHDU(cube[0].data + 1, name="ERR"))
    cube.writeto("errors.fits")
    denoise("errors.fits", "plane.fits", "-page", 4, "-rho", 0, "-crop", "2,3,9,8")
    assert_allclose(
        WCS(fits.getheader("plane.fits")).wcs_pix2world(0, 0, 0, 0),
        WCS(cube[0].header).wcs_pix2world(2, 3, 4, 0),
        rtol=1e-12,
    )
    assert_array_equal(fits.getdata("plane.fits", "ERR"), fits.getdata("plane.fits") + 1)


def check_companions_follow_a_crop():
    denoise("ccddata.fits", "out.fits", "-crop", "4,4,16,16")
    before, after = CCDData.read(FAULTS / "ccddata.fits")[4:20, 4:20], CCDData.read("out.fits")
    assert_array_equal(after.mask, before.mask)
    assert_array_equal(after.uncertainty.array, before.uncertainty.array)

    for crop, want in (("10,7,20,20", ["[1:20,1:20]", None]), ("2,0,20,30", ["[3:20,1:30]", "[1:2,1:30]"])):
        denoise("adu16.fits", "out.fits", "-crop", crop)
        assert [fits.getheader("out.fits").get(key) for key in ("DATASEC", "BIASSEC")] == want

    denoise("distortion.fits", "out.fits", "-crop", "5,9,12,12")
    before, after = units(FAULTS / "distortion.fits"), units("out.fits")
    assert_allclose(
        WCS(after[1].header, after).all_pix2world(3, 4, 0),
        WCS(before[1].header, before).all_pix2world(8, 13, 0),
        rtol=1e-12,
    )


def check_colour_cube():
    assert "-axes SYX" in denoise("rgb3.fits", "gray.fits")["notes"]
    for way in ((), TILES):
        denoise("rgb3.fits", "out.fits", "-axes", "SYX", *way)
        assert all(rms(fits.getdata("out.fits"), truth("rgb3"), (1, 2)) < [50, 28, 48])
    denoise("rgb3.fits", "out.png", "-axes", "SYX")
    assert Image.open("out.png").mode == "RGB"


def check_tile_compression():
    denoise("sky.fits.fz", "out.fits", "-rho", 0)
    assert_array_equal(fits.getdata("out.fits"), fits.getdata(FAULTS / "sky.fits.fz"))
    random = np.random.default_rng(1)
    codes, tiles = ("RICE_1", "GZIP_1", "GZIP_2"), (None, (16, 7, 2), (45, 37, 3))
    for i, (kind, code) in enumerate(itertools.product(("u1", "i2", "u2", "i4", "f4", "f8"), codes)):
        image = random.normal(100, 9, (3, 37, 45))
        image[0, :9] = 77  # blocks without a difference, and floats that cannot be quantised
        image[1, 5] = random.integers(0, 2 ** min(30, 8 * np.dtype(kind).itemsize - 1), 45)
        if kind[0] == "f":
            image[2, 3, 4], image[2, 8, 8] = np.nan, 0
        options = {
            "compression_type": code,
            "tile_size": tiles[(i + i // 3) % 3],
            "quantize_method": (1, 2, -1)[(i + i // 3) % 3],
            "dither_seed": 9990,
        }
        if (kind, code) == ("f8", "GZIP_2"):
            options["quantize_level"] = 0
        name = f"{kind}-{code}.fits.fz"
        fits.HDUList(
            [fits.PrimaryHDU(), *(fits.CompImageHDU(image.astype(kind), name=n, **options) for n in ("SCI", "ERR"))]
        ).writeto(name)
        for crop, part in (((), np.s_[:]), (("-crop", "5,6,30,20"), np.s_[:, 6:26, 5:35])):
            denoise(name, "out.fits", "-rho", 0, *crop)
            for got, want in zip(units("out.fits")[1:], fits.open(name)[1:], strict=True):
                assert type(got) is fits.ImageHDU and got.data.dtype.str[1:] == kind
                assert_array_equal(got.data, want.data[part], name)
    fits.CompImageHDU(np.ones((20, 20), "i2"), compression_type="HCOMPRESS_1").writeto("h.fits.fz")
    assert "HCOMPRESS_1" in refusal("h.fits.fz", "no.fits")


def check_refined_stars_keep_their_flux():
    stars, before = np.loadtxt(FAULTS / "truth" / "stars.tsv", skiprows=1), fits.getdata(FAULTS / "stars.fits")
    y, x = np.indices(before.shape)
    distances = np.hypot(y - stars[:, 0, None, None], x - stars[:, 1, None, None])
    denoise("stars.fits", "out.fits", "-refine")
    kept = ((fits.getdata("out.fits") - before[(distances > 10).all(0)].mean()) * (distances <= 6)).sum((1, 2)) / stars[
        :, 2
    ]
    shares = [kept[stars[:, 2] == flux].mean() for flux in (300, 1000, 3000, 10000)]
    assert 0.87 < shares[1] < 1 and 0.96 < shares[2] < 1, shares


def check_history():
    denoise("adu16.fits", "once.fits", "-rho", 0.001)
    denoise("once.fits", "twice.fits", "-rho", 0.002, "-penalty", "isotropic")
    text = " ".join(fits.getheader("twice.fits")["HISTORY"])
    assert (
        text.index("made for a test")
        < text.index("exactpath denoise")
        < text.index("rho=0.001")
        < text.index("penalty=isotropic")
    )


main(globals())
