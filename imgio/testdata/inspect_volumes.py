"""Checks with mrcfile, nibabel and tifffile the copies that volumes_test.go makes.

The arguments are the folder of the copies, and then their sources. A copy is named HOW-SOURCE.FORMAT:
"same" is all of it; "crop" is [2:9, 3:15] as float32; "page" is that part of the last page, in its own type.
"""

import io
import sys
import warnings
from pathlib import Path

import mrcfile
import nibabel as nib
import numpy as np
import tifffile
from numpy.testing import assert_allclose, assert_array_equal

RECORD = "exactpath denoise v1.0.0: method=tv penalty=anisotropic noise=gaussian hot-pixels=filled rho=0.07"
AREA = np.s_[..., 2:9, 3:15]


def part(data: np.ndarray, how: str) -> np.ndarray:
    pages = data.reshape(-1, *data.shape[-2:])
    return {"same": pages, "crop": pages[AREA], "page": pages[-1:][AREA]}[how]


def open_mrc(path: Path):
    with warnings.catch_warnings(action="ignore"):
        return mrcfile.open(path, permissive=True)


def unsigned(m) -> bool:
    return m.header.mode == 0 and m.header.nversion == 0


def samples(m) -> np.ndarray:
    return m.data.view("u1") if unsigned(m) else m.data


def place(m, voxel: np.ndarray) -> np.ndarray:
    """Where a column, row and section lie in the specimen."""
    h = m.header
    origin = np.array(h.origin.item()) * (-1 if unsigned(m) else 1)  # the unsigned files have IMOD's sign
    steps = np.zeros(3)
    starts = np.array([h.nxstart, h.nystart, h.nzstart])
    steps[[h.mapc - 1, h.mapr - 1, h.maps - 1]] = voxel + (0 if origin.any() else starts)
    beta = np.radians(float(h.cellb.beta))
    edges = np.array([[1, 0, np.cos(beta)], [0, 1, 0], [0, 0, np.sin(beta)]])
    return origin + edges @ (steps * m.voxel_size.item())


def complaints(path: Path) -> set[str]:
    text = io.StringIO()
    with warnings.catch_warnings(action="ignore"):
        mrcfile.validate(path, text)
    return {line for line in text.getvalue().splitlines()[1:] if "appears to be valid" not in line}


def check_statistics(m) -> None:
    data, h = samples(m).astype("f8"), m.header
    assert_allclose([h.dmin, h.dmax, h.dmean, h.rms], [data.min(), data.max(), data.mean(), data.std()], rtol=1e-6)


def mrc_from_mrc(source: Path, path: Path, how: str) -> None:
    old, new = open_mrc(source), open_mrc(path)
    assert_array_equal(part(samples(new), "same"), part(samples(old), how))
    check_statistics(new)
    if not unsigned(new):
        assert complaints(path) <= complaints(source), complaints(path)
    for key in "ispg", "mapc", "mapr", "maps", "cellb", "exttyp":
        assert new.header[key] == old.header[key], key
    assert_allclose(np.maximum(new.voxel_size.item(), 0), np.maximum(old.voxel_size.item(), 0), rtol=1e-6)
    labels = [label.decode().rstrip() for label in new.header.label[: new.header.nlabl]]
    kept = [label.decode().rstrip() for label in old.header.label[: old.header.nlabl]]
    assert labels[: len(kept)] == kept and "".join(labels[len(kept) :]) == RECORD, labels
    extended = old.extended_header.tobytes()
    if how == "page" and old.header.exttyp == b"SERI":
        extended = extended[4:6]
    assert new.extended_header.tobytes() == extended
    if how != "page":
        assert new.data.shape[:-2] == old.data.shape[:-2]
    if source.name != "old.mrc" and not (unsigned(old) and how == "crop") and old.header.cella.x > 0:
        section = old.data.shape[-3] - 1 if how == "page" and old.header.ispg > 0 else 0
        corner = np.array([0, 0, 0] if how == "same" else [3, 2, section])
        assert_allclose(place(new, np.ones(3)), place(old, corner + 1), atol=1e-4)


def nifti_from_nifti(source: Path, path: Path, how: str) -> None:
    old, new = nib.load(source), nib.load(path)
    assert type(new) is type(old) and new.header.endianness == old.header.endianness
    assert_array_equal(part(np.asarray(new.dataobj).T, "same"), part(np.asarray(old.dataobj).T, how))
    assert new.shape[2:] == ((1,) if how == "page" else old.shape[2:]), new.shape
    if how != "crop":
        assert new.get_data_dtype() == old.get_data_dtype() and new.dataobj.slope == old.dataobj.slope
    shift = np.eye(4)
    shift[:3, 3] = {"same": (0, 0, 0), "crop": (3, 2, 0), "page": (3, 2, old.shape[2] - 1)}[how]
    assert_allclose(new.get_sform(), old.get_sform() @ shift, atol=1e-4)
    assert_allclose(new.get_qform(), old.get_qform() @ shift, atol=1e-4)
    for key in "qform_code", "sform_code", "descrip", "xyzt_units", "pixdim", "dim_info", "cal_max":
        assert_array_equal(new.header[key], old.header[key], key)
    frames = old.shape[3] if how == "page" and old.ndim > 3 else 1
    assert new.header["toffset"] == old.header["toffset"] + (frames - 1) * old.header["pixdim"][4]
    assert new.header["slice_code"] == (0 if how == "page" else old.header["slice_code"])
    before, after = ([e.get_content() for e in image.header.extensions] for image in (old, new))
    assert after == [*before, RECORD.encode()]


def conversions(folder: Path) -> None:
    stack = tifffile.imread("testdata/volumes/hyperstack.tif")  # TZCYX
    image = nib.load(folder / "same-hyperstack.tif.nii")
    assert_array_equal(image.dataobj, stack.transpose(4, 3, 1, 0, 2))
    assert image.header.get_zooms()[:4] == (0.25, 0.5, 1.5, 7) and image.header.get_xyzt_units() == ("micron", "sec")
    assert not nib.Nifti1Header.diagnose_binaryblock((folder / "same-hyperstack.tif.nii").read_bytes()[:348])

    m = open_mrc(folder / "same-hyperstack.tif.mrc")
    assert_array_equal(m.data, stack.transpose(2, 0, 1, 3, 4).reshape(4, 3, 18, 21))
    assert m.voxel_size.item() == (2500, 5000, 15000)
    for name in "same-hyperstack.tif.mrc", "page-hyperstack.tif.mrc", "same-five.nii.mrc", "crop-series.nii.gz.mrc":
        assert not complaints(folder / name), name
        check_statistics(open_mrc(folder / name))

    with tifffile.TiffFile(folder / "same-series.nii.gz.tif") as t:
        assert_array_equal(t.asarray(), np.asarray(nib.load("testdata/volumes/series.nii.gz").dataobj).T)
        said = t.imagej_metadata
        assert (t.series[0].axes, said["unit"], said["spacing"], said["finterval"]) == ("TZYX", "um", 2000, 1.5)
        assert_allclose(t.pages[0].resolution, (1 / 500, 1 / 750))


def main(folder: Path, sources: list[Path]) -> None:
    for source in sources:
        for how in "same", "crop", "page":
            print(how, source.name, flush=True)
            if source.name in ("rgb.mrc", "nibbles.mrc") or how == "crop" and source.name.startswith("rgb"):
                continue  # mrcfile reads neither, and colours cannot be floats
            if ".mrc" in source.name:
                mrc_from_mrc(source, folder / f"{how}-{source.name}.mrc", how)
            elif ".nii" in source.name:
                nifti_from_nifti(source, folder / f"{how}-{source.name}.nii.gz", how)
    if any(source.name == "hyperstack.tif" for source in sources):
        conversions(folder)


if __name__ == "__main__":
    main(Path(sys.argv[1]), [Path(name) for name in sys.argv[2:]])
