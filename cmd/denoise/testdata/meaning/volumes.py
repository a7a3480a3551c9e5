"""Which pages -volume joins, as tifffile and NumPy see them."""

import numpy as np
import tifffile
from common import TILES, denoise, main, refusal
from numpy.testing import assert_allclose

GIVEN = ("-volume", "-z-weight", 0.7, "-rho", 0.1)


def noise(*shape):
    return np.random.default_rng(1).random(shape, dtype=np.float32)


def alone(volume):
    np.save("alone.npy", np.ascontiguousarray(volume))
    denoise("alone.npy", "solved.npy", "-axes", "ZYX", *GIVEN)
    return np.load("solved.npy")


def check_each_channel_and_time_is_a_volume():
    stack = noise(2, 5, 3, 9, 11)
    tifffile.imwrite("in.tif", stack, imagej=True, metadata={"axes": "TZCYX"})
    want = np.empty_like(stack)
    for t, c in np.ndindex(2, 3):
        want[t, :, c] = alone(stack[t, :, c])
    for way in ((), TILES):
        assert denoise("in.tif", "out.tif", *GIVEN, *way)["slices"] == 5
        assert_allclose(tifffile.imread("out.tif"), want, atol=1e-6)
    np.save("fortran.npy", np.asfortranarray(stack.transpose(3, 1, 4, 0, 2)))
    denoise("fortran.npy", "out.npy", "-axes", "YZXTC", *GIVEN)
    assert_allclose(np.load("out.npy").transpose(3, 1, 4, 0, 2), want, atol=1e-6)


def check_time_serves_where_there_is_no_z():
    stack = noise(6, 2, 9, 11)
    tifffile.imwrite("in.tif", stack, imagej=True, metadata={"axes": "TCYX"})
    assert "joined along T" in denoise("in.tif", "out.tif", *GIVEN)["notes"]
    assert_allclose(tifffile.imread("out.tif")[:, 1], alone(stack[:, 1]), atol=1e-6)


def check_appended_pages():
    stack = noise(5, 9, 11)
    for page in stack:
        tifffile.imwrite("in.tif", page, append=True)
    denoise("in.tif", "out.tif", *GIVEN)
    assert_allclose([page.asarray() for page in tifffile.TiffFile("out.tif").pages], alone(stack), atol=1e-6)
    tifffile.imwrite("in.tif", stack[0, :8], append=True)
    assert "page 0 is 11×9 with 1 channel, and page 5 is 11×8" in refusal("in.tif", "no.tif", "-volume")


def check_the_spacing_is_the_weight_where_there_is_no_noise():
    stack = np.zeros((5, 32, 32), np.uint8)
    stack[1:3, 8:20, 8:20] = 200
    tifffile.imwrite(
        "in.tif", stack, imagej=True, resolution=(2, 2), metadata={"axes": "ZYX", "unit": "um", "spacing": 2}
    )
    assert denoise("in.tif", "out.tif", "-volume", "-rho", 0.1)["z_weight"] == 0.25


main(globals())
