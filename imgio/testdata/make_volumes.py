"""Makes the small files in volumes/ with mrcfile, nibabel and tifffile.

Run it in this folder. What mrcfile cannot write is patched into its files.
The pixels follow the formula of make.py.
"""

import gzip
import os
import struct
from pathlib import Path

import mrcfile
import nibabel as nib
import numpy as np
import tifffile
from make import pattern
from nibabel.eulerangles import euler2mat

IMOD = 1146047817


def mrc(name: str, data: np.ndarray, voxel=(1.5, 2, 6), stack=False, extended=None, **fields) -> None:
    with mrcfile.new(name, data, overwrite=True) as m:
        if stack:
            m.set_image_stack()
        if extended is not None:
            m.set_extended_header(np.frombuffer(extended, "V1"))
        m.voxel_size = voxel
        m.header.label[0] = b"a specimen"
        for key, value in fields.items():
            m.header[key] = value


def patch(name: str, *changes: tuple, body: bytes | None = None) -> None:
    data = bytearray(Path(name).read_bytes())
    for at, kind, *values in changes:
        struct.pack_into("<" + kind, data, at, *values)
    Path(name).write_bytes(data if body is None else data[:1024] + body)


def mrcs() -> None:
    i1, u1 = pattern(256, "i1", pages=2, low=-128), pattern(256, "u1", pages=2)
    i2 = pattern(65536, "i2", pages=3, low=-32768)
    mrc("volume.mrc", pattern(1024, "f4", pages=3), origin=(10, -20, 30))
    mrc("big_endian.mrc", i2.astype(">i2"), nxstart=-4, nystart=5, nzstart=6)
    mrc(
        "crystal.mrc",
        i2,
        mapc=3,
        mapr=1,
        maps=2,
        ispg=4,
        cellb=(90, 110, 90),
        mx=18,
        my=3,
        mz=21,
        cella=(36, 18, 31.5),
        origin=(1, 2, 3),
        extended=b"X,Y,Z".ljust(80),
        exttyp=b"CCP4",
    )
    mrc("half.mrc", pattern(1024, "f2"))
    mrc("series.mrc", pattern(256, "i1", pages=6, low=-128).reshape(3, 2, 18, 21))
    mrc("signed.mrc", i1)
    Path("signed.mrc.gz").write_bytes(gzip.compress(Path("signed.mrc").read_bytes(), mtime=0))
    os.remove("signed.mrc")
    tilts = struct.pack("<4h", -300, 0, 300, 0)
    mrc("tilts.mrc", pattern(65536, "u2", pages=3), stack=True, extended=tilts, exttyp=b"SERI")
    patch("tilts.mrc", (128, "2h", 2, 1))
    mrc("imod.mrc", u1.view("i1"), origin=(10, -20, 30), nversion=0)
    patch("imod.mrc", (152, "2i", IMOD, 0))
    mrc("old.mrc", u1.view("i1"), ispg=0, nversion=0, dmin=0, dmax=255)
    patch("old.mrc", (208, "3f", 30, 10, -20))
    mrc("rgb.mrc", i1)
    patch("rgb.mrc", (12, "i", 16), body=pattern(256, "u1", 3, 2).tobytes())
    mrc("nibbles.mrc", i1, stack=True)
    padded = np.pad(pattern(16, "u1", pages=2), ((0, 0), (0, 0), (0, 1)))
    patch("nibbles.mrc", (12, "i", 101), body=(padded[..., ::2] | padded[..., 1::2] << 4).tobytes())


def nifti(name: str, data: np.ndarray, kind=nib.Nifti1Image, order="<", units=("mm", "msec"), scaling=None) -> None:
    affine = np.eye(4)
    affine[:3] = np.c_[euler2mat(0.3, -0.5, 2) * [0.5, 0.75, -2], [10, -20, 30]]
    image = kind(data.T, None, kind.header_class(endianness=order), dtype=data.dtype)
    image.set_qform(affine, "scanner")
    sheared = affine + np.eye(4, k=1) / 8
    image.set_sform(sheared, "mni")
    h = image.header
    h.set_xyzt_units(*units)
    h.set_dim_info(slice=2)
    h["pixdim"][4], h["toffset"], h["descrip"], h["cal_max"] = 1500, 100, b"a scan", 200
    h["slice_code"], h["slice_end"] = 1, 1
    h.extensions.append(nib.nifti1.Nifti1Extension("comment", b"taken at rest"))
    if scaling:
        h.set_slope_inter(*scaling)
    image.to_filename(name)


def niftis() -> None:
    def colors(n: int) -> np.ndarray:
        return np.ascontiguousarray(pattern(256, "u1", n, 2)).view([(c, "u1") for c in "RGBA"[:n]])[..., 0]

    nifti("series.nii.gz", pattern(65536, "i2", pages=6, low=-32768).reshape(3, 2, 18, 21))
    nifti("five.nii", pattern(256, "u1", pages=12).reshape(2, 3, 2, 18, 21), units=("micron", "sec"))
    nifti("second.nii", pattern(1024, "f8", pages=2), nib.Nifti2Image, ">")
    nifti("scaled.nii", pattern(1024, "i2", pages=2, low=-512), scaling=(1 / 1024, 0.5))
    nifti("scaled_unsigned.nii", pattern(1024, "u2", pages=2), order=">", scaling=(1 / 1024, 0))
    nifti("no_unit.nii", pattern(65536, "u2", pages=2), units=("unknown", "unknown"))
    nifti("wide.nii", pattern(65536, "i4", pages=2), units=("unknown", "unknown"))
    nifti("rgb.nii", colors(3))
    nifti("rgba.nii", colors(4))


if __name__ == "__main__":
    os.chdir("volumes")
    mrcs()
    niftis()
    tifffile.imwrite(
        "hyperstack.tif",
        pattern(65536, "u2", pages=12).reshape(2, 3, 2, 18, 21),
        imagej=True,
        resolution=(4, 2),
        metadata={"axes": "TZCYX", "unit": "um", "spacing": 1.5, "finterval": 7},
    )
