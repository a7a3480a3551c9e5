import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import exactpath
from exactpath import denoise


@pytest.mark.parametrize("order", "<>")
@pytest.mark.parametrize("code", "bBhHiIqQefdg")
def test_rho_means_the_same_in_every_type(noisy, code, order):
    array = noisy.astype(np.dtype(code).newbyteorder(order))
    array.flags.writeable = False
    result = denoise(array, 5)
    assert result.dtype == array.dtype
    assert_allclose(result.astype(float), denoise(noisy, 5), atol=0.04 if code in "efdg" else 1)


def test_a_step_shrinks_by_rho_over_its_width():
    assert_allclose(denoise([0.0, 0, 10, 10], 2), [1, 1, 9, 9])


@pytest.mark.parametrize("axes", ["XY", "ZYX", "XYZ", "YXC", "TCYX", "TZYXC"])
def test_any_layout(noisy, axes):
    others = "".join(a for a in axes if a not in "YX")
    order = [(others + "YX").index(a) for a in axes]

    def spread(picture):
        return np.broadcast_to(picture, (2,) * len(others) + picture.shape).transpose(order)

    for array in (spread(noisy), np.asfortranarray(spread(noisy))):
        assert_allclose(denoise(array, 5, axes=axes), spread(denoise(noisy, 5)))
    hole = noisy > 95
    result = denoise(spread(noisy), 5, axes=axes, mask=hole.T if axes[0] == "X" else hole)
    assert_allclose(result, spread(denoise(noisy, 5, mask=hole)))


@pytest.mark.parametrize("dtype", ["u1", ">i8", "f4"])
def test_masked_samples_take_no_part_and_come_back(noisy, dtype):
    data = np.stack([noisy, noisy], -1).astype(dtype)
    data[3:6, 4:9, 0] = 255
    array = np.ma.masked_equal(data, 255)
    result = denoise(array, 5, axes="YXC")
    assert (result.dtype, result.fill_value) == (array.dtype, 255)
    assert_array_equal(result.mask, array.mask)
    assert not np.shares_memory(result.mask, array.mask)
    holed = denoise(np.where(array.mask[..., 0], np.nan, noisy), 5)
    assert_array_equal(np.isnan(holed), array.mask[..., 0])
    expected = np.stack([np.nan_to_num(holed, nan=255), denoise(noisy, 5)], -1)
    assert_allclose(result.data, expected, atol=0.501)
    kept = denoise(data, 5, axes="YXC", mask=~array.mask, invert_mask=True)
    assert_array_equal(kept, result.data)
    assert_array_equal(array.data[..., 1], noisy)


@pytest.mark.parametrize("dtype", [complex, bool, object, str, "m8[s]"])
def test_other_types_are_refused(dtype):
    with pytest.raises(TypeError, match="integers or real floats"):
        denoise(np.ones((4, 4), dtype))


@pytest.mark.parametrize(("array", "cause"), [(np.ones((0, 4)), "empty"), (3.0, "single"), ([1, 2**53 + 1], "beyond")])
def test_unfit_arrays_are_refused(array, cause):
    with pytest.raises(ValueError, match=cause):
        denoise(array)


def test_a_kernel_and_a_reference_may_be_arrays(noisy):
    kernel = np.outer([1, 2, 1], [1, 2, 1]) / 16
    np.save("kernel.npy", kernel)
    assert_array_equal(denoise(noisy, 5, blur=kernel), denoise(noisy, 5, blur="kernel.npy"))
    _, report = exactpath.solve(noisy.astype("u1"), 0, reference=noisy + 1)
    assert report.json["psnr"] == pytest.approx(20 * np.log10(255))


@pytest.mark.parametrize("axes", ["YX", "XY", "ZYX", "CYX", "YXC", "YXS"])
@pytest.mark.filterwarnings("ignore:rho=.* flattens")
def test_frames_and_reports_give_their_rho_back(noisy, axes):
    array = noisy[:, :24].astype("u2")
    if len(axes) > 2:
        array = np.stack([array, array.T, array[::-1]], -1 if axes[0] == "Y" else 0)
    rhos, images, _ = exactpath.path(array, axes=axes, frames=3)
    assert len(images) == 3
    for rho, image in zip(rhos, images):
        assert image.dtype == array.dtype
        assert_allclose(image.astype(int), denoise(array, rho, axes=axes), atol=1)
    image, report = exactpath.solve(array, axes=axes)
    assert_allclose(image.astype(int), denoise(array, report.rho, axes=axes), atol=1)
