"""Missing samples and physical values, as GDAL, astropy and Pillow see them."""

import numpy as np
import tifffile
from astropy.io import fits
from common import FAULTS, TILES, denoise, main, refusal, rms, truth
from numpy.testing import assert_allclose, assert_array_equal
from osgeo import gdal
from PIL import Image

gdal.UseExceptions()
gdal.SetConfigOption("GDAL_PAM_ENABLED", "NO")


def band(path):
    """Returns the first band's physical values, masked where GDAL takes them for missing."""
    dataset = gdal.Open(str(path))
    b = dataset.GetRasterBand(1)
    values = b.ReadAsArray().astype(float) * (b.GetScale() or 1) + (b.GetOffset() or 0)
    return np.ma.array(values, mask=b.GetMaskBand().ReadAsArray() == 0)


def check_no_data_is_as_nan():
    denoise("nodata_nan.tif", "nan.tif")
    want = band("nan.tif")
    assert round(100 * want.count() / want.size, 2) == 90.91 and round(want.mean()) == 312
    for name, allowed in (("nodata_f32.tif", 1e-3), ("nodata_fltmin.tif", 1e-3), ("nodata_zero.tif", 1.5)):
        for way in ((), TILES):
            denoise(name, "out.tif", *way)
            assert_array_equal(band("out.tif").mask, want.mask)
            assert_allclose(band("out.tif").compressed(), want.compressed(), atol=allowed)
            assert_array_equal(tifffile.imread("out.tif")[want.mask], tifffile.imread(FAULTS / name)[want.mask])


def check_no_valid_sample_becomes_no_data():
    checker = np.indices((16, 16)).sum(0) % 2 * 2 - 1  # it flattens to exactly 0
    for kind, value in (("i2", 0), ("u1", 100), ("f4", 0), ("f4", -9999), ("f8", 5), ("f2", 3)):
        image = (checker + value).astype(kind)
        image[:2] = value
        tifffile.imwrite("in.tif", image, extratags=[(42113, "s", 0, str(value))])
        for way in ((), TILES):
            denoise("in.tif", "out.tif", "-rho", 100, *way)
            assert_array_equal(band("out.tif").mask, image == value)
    denoise("nodata_f32.tif", "clipped.tif", "-depth", 8)
    assert_array_equal(band("clipped.tif").mask, band(FAULTS / "nodata_f32.tif").mask)


def check_masks():
    before = band(FAULTS / "internal_mask.tif")
    for way in ((), TILES):
        assert denoise("internal_mask.tif", "out.tif", "-rho", 0.1, *way)["missing"] == before.mask.sum() > 0
        assert_array_equal(band("out.tif").mask, before.mask)
        assert_array_equal(band("out.tif").data[before.mask], before.data[before.mask])
    denoise("internal_mask.tif", "crop.tif", "-crop", "3,5,41,30")
    assert_array_equal(band("crop.tif").mask, before.mask[5:35, 3:44])
    assert "no place for" in denoise("internal_mask.tif", "out.png")["notes"] and Image.open("out.png").mode == "L"


def check_flags():
    before = fits.getdata(FAULTS / "zero_border.fits")
    fits.writeto("nan.fits", np.where(before == 0, np.nan, before))
    denoise("nan.fits", "want.fits")
    Image.fromarray(before == 0).save("mask.png")
    for flags in (("-nodata", 0), ("-mask", "mask.png")):
        for way in ((), TILES):
            denoise("zero_border.fits", "out.fits", *flags, *way)
            assert_array_equal(fits.getdata("out.fits") == 0, before == 0)
            assert_allclose(fits.getdata("out.fits"), np.nan_to_num(fits.getdata("want.fits")), atol=2e-3)
    assert "(96, 96)" in refusal("nodata_f32.tif", "no.tif", "-mask", "mask.png")
    assert "no uint16 sample can be -1" in refusal("nodata_zero.tif", "no.tif", "-nodata", -1)


def check_alpha():
    before = np.array(Image.open(FAULTS / "alpha_junk.png"))
    visible = before[..., 3] > 0
    np.save("nan.npy", np.where(visible[..., None], before[..., :3] / 255, np.nan))
    denoise("nan.npy", "want.npy")
    for way in ((), TILES):
        denoise("alpha_junk.png", "out.png", *way)
        after = np.array(Image.open("out.png"))
        assert_allclose(after[..., :3][visible], 255 * np.load("want.npy")[visible], atol=0.5 + 1e-6)
        assert (
            round(rms(after[..., :3][visible], truth("alpha")[visible]), 1) <= 1.2
        )  # no ρ gives less from these pixels
        assert_array_equal(after[~visible], before[~visible])
    denoise("alpha_junk.png", "gray.png", "-color", "gray")
    assert_allclose(
        np.array(Image.open("gray.png"))[..., 0][~visible], before[~visible][:, :3] @ [0.299, 0.587, 0.114], atol=0.51
    )


def check_physical_values_survive_depth():
    for depth, share in (("32f", 1e-6), ("64f", 1e-12), ("16", 1e-12), ("8", 1 / 250)):
        for name in ("scale_u16.tif", "nodata_zero.tif"):
            denoise(name, "out.tif", "-rho", 0, "-depth", depth)
            assert_array_equal(band("out.tif").mask, band(FAULTS / name).mask)
            assert_allclose(
                band("out.tif").compressed(),
                band(FAULTS / name).compressed(),
                atol=share * (224 if "scale" in name else 65535),
            )
            assert not any(
                key.startswith("STATISTICS")
                for key in gdal.Info("out.tif", format="json")["bands"][0]["metadata"].get("", {})
            )
        denoise("adu16.fits", "out.fits", "-rho", 0, "-depth", depth)
        assert_allclose(fits.getdata("out.fits"), fits.getdata(FAULTS / "adu16.fits"), atol=share * 65535)
        assert fits.getval("out.fits", "BUNIT") == "ADU"


def check_advice_works():
    assert "-depth" not in refusal("int32.fits", "no.png")
    assert "leave out -depth, with a .tif" in denoise("int32.fits", "black.png", "-depth", 16)["warnings"]
    assert not denoise("int32.fits", "out.tif")["warnings"]
    assert_allclose(tifffile.imread("out.tif").mean(), fits.getdata(FAULTS / "int32.fits").mean(), atol=1)


main(globals())
