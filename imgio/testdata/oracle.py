"""Reads images with other programs than ours.

Usage: oracle.py FOLDER FILE...

Page p of the i-th file is saved as FOLDER/i-p.npy: upright float64 of the shape
(1, rows, columns, channels), with integers divided by their maximum. Where
ImageMagick did the reading, the channels are always red, green, blue and alpha.
Of a large page, only the top left CORNER pixels a side are saved.
"""

import subprocess
import sys

import numpy as np
import tifffile
from astropy.io import fits
from PIL import Image, ImageOps

CORNER = 600


def normalised(a: np.ndarray) -> np.ndarray:
    a = a[:CORNER, :CORNER]
    return a / float(np.iinfo(a.dtype).max) if a.dtype.kind in "ui" else a.astype("f8")


def magick(path: str, page: int = 0) -> np.ndarray:
    command = ["convert", f"{path}[{page}]", "-auto-orient", "-set", "colorspace", "sRGB", "-alpha", "set"]
    out = subprocess.run(
        [*command, "-strip", "-type", "TrueColorAlpha", "-depth", "16", "pam:-"], check=True, capture_output=True
    ).stdout
    head, pixels = out.split(b"ENDHDR\n", 1)
    fields = dict(line.split(None, 1) for line in head.splitlines()[1:])
    return normalised(np.frombuffer(pixels, ">u2").reshape(int(fields[b"HEIGHT"]), int(fields[b"WIDTH"]), -1))


def tiff_page(path: str, page: tifffile.TiffPage) -> np.ndarray:
    if page.bitspersample == 1 and page.photometric < 2:
        return normalised(np.asarray(Image.open(path)))
    if page.photometric not in (1, 2, 5) or page.compression == 7 or page.bitspersample % 8:
        return magick(path, page.index)
    if page.compression in (1, 8):
        a = page.asarray()
    else:  # tifffile needs a further package for the other kinds of compression
        plain = f"{sys.argv[1]}/plain.tif"
        subprocess.run(["tiffcp", "-c", "none", f"{path},{page.index}", plain], check=True, capture_output=True)
        a = tifffile.imread(plain, key=0)
    return normalised(np.moveaxis(a, 0, 2) if page.axes == "SYX" else a)


def pages(path: str) -> list[np.ndarray]:
    kind = path.rsplit(".", 1)[1]
    if kind in ("tif", "tiff"):
        with tifffile.TiffFile(path) as f:
            return [tiff_page(path, page) for page in f.pages]
    if kind in ("jpg", "webp"):
        return [normalised(np.asarray(ImageOps.exif_transpose(Image.open(path))))]
    if kind == "fits":
        with fits.open(path, do_not_scale_image_data=True) as f:
            data, header = f[0].data, f[0].header
            if data.dtype.kind == "f":  # astropy would scale these in single precision
                return [data.astype("f8") * header.get("BSCALE", 1) + header.get("BZERO", 0)]
        return [normalised(fits.getdata(path))]
    if kind == "npy":
        return [normalised(np.load(path))]
    return [magick(path)]


if __name__ == "__main__":
    for i, name in enumerate(sys.argv[2:]):
        for p, plane in enumerate(pages(name)):
            np.save(f"{sys.argv[1]}/{i}-{p}.npy", np.atleast_3d(plane)[None])
