"""Writes the guides' inputs into the current folder.

    python3 make.py astronaut.png

The argument is NASA's portrait of Eileen Collins (public domain), as scikit-image ships it.
Its noise is simulated, and the other inputs are wholly synthetic.
"""

import sys

import nibabel
import numpy as np
import tifffile
from astropy.io import fits
from PIL import Image
from scipy.ndimage import gaussian_filter


def waves(random: np.random.Generator, shape: tuple[int, ...], width: float) -> np.ndarray:
    """Returns a smooth random field of variance 1."""
    field = gaussian_filter(random.normal(size=shape), width, mode="wrap")
    return field / field.std()


def portrait(source: str) -> None:
    random = np.random.default_rng(1)
    clean = np.asarray(Image.open(source).convert("RGB"))[16:272, 96:352]
    noisy = random.normal(clean, 18).round().clip(0, 255).astype(np.uint8)
    Image.fromarray(noisy).save("portrait.jpg", quality=95, subsampling=0)


def cells() -> None:
    """Photon counts of two dyes, in nuclei and in membranes."""
    random = np.random.default_rng(2)
    z, y, x = np.mgrid[:6, :112, :112].astype(float)
    y, x = y + 1.2 * waves(random, z.shape, 7), x + 1.2 * waves(random, z.shape, 7)
    centres = [(30 * i - 3, 34 * j + 17 * (i % 2) - 8) + random.normal(0, 3.5, 2) for i in range(5) for j in range(5)]
    distances = np.sort([np.hypot(y - cy, x - cx) for cy, cx in centres], axis=0)
    inside = np.hypot(distances[0], 1.2 * (z - 3)) < 8.5
    nuclei = 0.7 + gaussian_filter(inside * (11 + 1.5 * waves(random, z.shape, 2.5)), 0.8)
    membranes = 1 + 10 * np.exp(-(((distances[1] - distances[0]) / 3) ** 2))
    counts = random.poisson(np.stack([nuclei, membranes], axis=1)).astype(np.uint8)
    ramp, dark = np.arange(256, dtype=np.uint8), np.zeros(256, np.uint8)
    colours = [np.stack([ramp, dark, ramp]), np.stack([dark, ramp, dark])]
    metadata = {"axes": "ZCYX", "unit": "um", "spacing": 0.5, "mode": "composite", "LUTs": colours}
    tifffile.imwrite("cells.tif", counts, imagej=True, resolution=(2.5, 2.5), metadata=metadata, compression="zlib")


def head() -> None:
    """One phantom, as a CT in Hounsfield units with padding, and as the magnitude of an MRI."""
    random = np.random.default_rng(3)
    x, y, z = np.mgrid[-55.5:56, -55.5:56, -4:4]
    radius = np.sqrt((x / 42) ** 2 + (y / 51) ** 2 + (z / 40) ** 2)
    angle = np.arctan2(y, x)
    folds = 0.66 + 0.07 * np.sin(13 * angle + 2 * np.sin(3 * angle) + z / 6)
    ventricles = np.hypot((abs(x) - 5 - y**2 / 70) / 3.5, y / (18 - abs(z) / 2)) < 1
    lesion = np.sqrt((x - 17) ** 2 + (y + 12) ** 2 + (2 * z) ** 2) < 4.5
    parts = [lesion, ventricles, radius < folds, radius < 0.83, radius < 0.86, radius < 0.94, radius < 1]

    def scan(values: list[int], air: int) -> np.ndarray:
        return gaussian_filter(np.select(parts, values, air).astype(float), (0.4, 0.4, 0))

    def save(name: str, voxels: np.ndarray) -> None:
        image = nibabel.Nifti1Image(voxels.round().astype(np.int16), np.diag([2, 2, 3, 1]))
        image.header.set_xyzt_units("mm")
        nibabel.save(image, name)

    ct = random.normal(scan([65, 5, 25, 42, 8, 900, 30], -1000), 12)
    save("ct.nii.gz", np.where(np.hypot(x, y) < 56, ct, -3024))
    real, imaginary = random.normal(0, 14, (2, *x.shape))
    save("mri.nii.gz", np.hypot(scan([55, 25, 110, 75, 25, 10, 120], 0) + real, imaginary))


def stars() -> None:
    """A spiral galaxy among stars, with photon noise, read noise and hot pixels."""
    random = np.random.default_rng(4)
    y, x = np.mgrid[:256, :256]
    along, across = 0.8 * (x - 132) + 0.6 * (y - 124), (0.8 * (y - 124) - 0.6 * (x - 132)) / 0.62
    radius = np.hypot(along, across)
    arms = np.cos(np.arctan2(across, along) - 2.6 * np.log(radius + 6)) ** 4
    light = 400 + 250 * np.exp(-radius / 6) + 190 * np.exp(-radius / 38) * (0.2 + arms) * np.exp(-((radius / 105) ** 4))
    for cy, cx, peak in zip(*random.uniform(0, 256, (2, 90)), 50 * (1 + random.pareto(1.1, 90))):
        light += peak * np.exp(-((y - cy) ** 2 + (x - cx) ** 2) / (2 * 1.4**2))
    frame = random.normal(random.poisson(light), 5)
    frame.flat[random.choice(frame.size, 60, replace=False)] += random.uniform(500, 5000, 60)
    fits.writeto("galaxy.fits", frame.round().astype(np.uint16), overwrite=True)


portrait(sys.argv[1])
cells()
head()
stars()
