"""DICOM that pydicom and dcmtk write keeps its values and its place, and tells nothing of the patient."""

import gzip
import os
import re
import subprocess
import warnings
from pathlib import Path

import nibabel
import numpy as np
import pydicom
from common import TILES, denoise, main, refusal
from pydicom.dataset import Dataset, FileMetaDataset
from scipy.spatial.transform import Rotation

warnings.simplefilter("ignore")
RNG = np.random.default_rng(1)
OBLIQUE = Rotation.from_euler("xyz", [25, -40, 70], degrees=True).as_matrix()


def dataset(**attributes):
    d = Dataset()
    d.update(attributes)
    return d


def digits(numbers):
    return [f"{x:.6f}" for x in numbers]


def image(pixels, **attributes):
    d = dataset(
        SOPClassUID=pydicom.uid.CTImageStorage,
        SOPInstanceUID=pydicom.uid.generate_uid(),
        Modality="CT",
        StudyInstanceUID="1.2.3",
        SeriesInstanceUID="1.2.3.4",
        SeriesNumber=2,
        ImageType=["ORIGINAL", "PRIMARY", "AXIAL"],
        Rows=pixels.shape[-2],
        Columns=pixels.shape[-1],
        SamplesPerPixel=1,
        PhotometricInterpretation="MONOCHROME2",
        BitsAllocated=16,
        BitsStored=12,
        HighBit=11,
        PixelRepresentation=0,
        PixelData=pixels.astype("<u2").tobytes(),
    )
    d.update(attributes)
    d.file_meta = FileMetaDataset()
    d.file_meta.TransferSyntaxUID = pydicom.uid.ExplicitVRLittleEndian
    d.is_little_endian, d.is_implicit_VR = True, False
    return d


def series(folder, axes=OBLIQUE, step=(0, 0, 2.5), times=1, suffix="", amend=lambda d, z: None):
    """Writes six slices under shuffled names, and returns their samples."""
    os.makedirs(folder, exist_ok=True)
    samples, names = RNG.integers(900, 1200, (times, 6, 20, 24)), RNG.permutation(6 * times)
    for number, (t, z) in enumerate(np.ndindex(times, 6)):
        d = image(
            samples[t, z],
            InstanceNumber=6 * t + 6 - z,
            AcquisitionNumber=t + 1,
            PixelSpacing=[0.8, 0.5],
            SliceThickness=2,
            ImageOrientationPatient=digits(axes.T[:2].flat),
            ImagePositionPatient=digits([-31, 12, 140] + z * axes @ step),
            RescaleSlope=1,
            RescaleIntercept=-1024,
        )
        amend(d, z)
        d.save_as(f"{folder}/IM{names[number]}{suffix}", write_like_original=False)
    return samples


def convert(folder):
    subprocess.run(
        ["dcm2niix", "-b", "n", "-z", "n", "-f", "peer", "-o", ".", "-w", "1", folder], check=True, capture_output=True
    )
    return "peer.nii"


def assert_same_in_the_world(ours, theirs):
    a, b = nibabel.load(ours), nibabel.load(theirs)
    assert a.header["sform_code"] == 1 and np.allclose(a.get_qform(), a.affine, atol=1e-3), a.header
    values = np.atleast_3d(a.get_fdata())
    voxels = np.indices(values.shape[:3]).reshape(3, -1)
    places = nibabel.affines.apply_affine(np.linalg.inv(b.affine) @ a.affine, voxels.T).T
    assert np.abs(places - places.round()).max() < 2e-3 and places.min() > -0.5, (a.affine, b.affine)
    assert np.allclose(values[tuple(voxels)], b.get_fdata()[tuple(places.round().astype(int))], atol=1e-3)


def check_geometry():
    def rescale(d, z):
        d.RescaleSlope, d.RescaleIntercept = 0.5 + z / 4, -1000 - z

    sagittal = np.array([[0, 0, -1], [1, 0, 0], [0, -1, 0]])
    for name, how in {
        "oblique": {},
        "sagittal": {"axes": sagittal, "step": (0, 0, -3)},
        "times": {"times": 3},
        "rescaled": {"amend": rescale},
    }.items():
        series(name, **how)
        denoise(name + "/", "a.nii.gz", "-volume", "-rho", 0)
        assert_same_in_the_world("a.nii.gz", convert(name))
        assert nibabel.load("a.nii.gz").shape == nibabel.load("peer.nii").shape


def check_every_way_in():
    series("s", suffix=".dcm")
    peer = convert("s")
    for name, flags in (
        ("s", ()),
        ("s/*.dcm", ("-volume",)),
        ("s", ("-volume", *TILES)),
        ("s", ("-page", 3)),
        ("s/IM2.dcm", ()),
    ):
        assert not denoise(name, "a.nii", "-rho", 0, *flags)["warnings"]
        assert_same_in_the_world("a.nii", peer)
    denoise("s/", "whole/", "-rho", 0, "-volume")
    assert_same_in_the_world("whole/s.nii", peer)
    denoise("s/*.dcm", "slices/", "-rho", 0, "-volume")
    denoise("s/*.dcm", "batch/", "-rho", 0)
    for folder in "slices", "batch":
        assert_same_in_the_world(f"{folder}/IM4.nii", peer)
    assert np.allclose(
        nibabel.load("slices/IM4.nii").affine[:, 3], nibabel.load("batch/IM4.nii").affine[:, 3], atol=1e-3
    )


def check_tilt():
    series("s", step=(0, 1, 2.5))
    assert "21.8°" in denoise("s", "a.nii", "-rho", 0)["notes"]
    assert np.allclose(nibabel.load("a.nii").affine[:3, 2], OBLIQUE @ (0, 1, 2.5) * (-1, -1, 1), atol=1e-4)


def check_enhanced():
    samples, order = series("s")[0], RNG.permutation(6)
    frames = [
        dataset(PlanePositionSequence=[dataset(ImagePositionPatient=digits([-31, 12, 140] + z * 2.5 * OBLIQUE[:, 2]))])
        for z in order
    ]
    shared = dataset(
        PlaneOrientationSequence=[dataset(ImageOrientationPatient=digits(OBLIQUE.T[:2].flat))],
        PixelMeasuresSequence=[dataset(PixelSpacing=[0.8, 0.5])],
        PixelValueTransformationSequence=[dataset(RescaleSlope=1, RescaleIntercept=-1024, RescaleType="HU")],
    )
    image(
        samples[order],
        NumberOfFrames=6,
        SharedFunctionalGroupsSequence=[shared],
        PerFrameFunctionalGroupsSequence=frames,
    ).save_as("e.dcm", write_like_original=False)
    denoise("e.dcm", "a.nii", "-rho", 0)
    assert_same_in_the_world("a.nii", convert("s"))


def check_syntaxes():
    samples = RNG.integers(0, 4096, (3, 40, 50))
    image(samples, NumberOfFrames=3).save_as("a.dcm", write_like_original=False)
    for command in [
        "dcmconv +ti",
        "dcmconv +tb",
        "dcmconv +td",
        "dcmconv -F +ti",
        "dcmcrle",
        "dcmcjpeg +fs 1 -ot",
        *(f"dcmcjpeg +el +sv {predictor}" for predictor in range(2, 8)),
        "dcmcjpeg +el +pt 2",
    ]:
        subprocess.run([*command.split(), "a.dcm", "b.dcm"], check=True)
        denoise("b.dcm", "b.npy", "-rho", 0)
        assert np.array_equal(np.load("b.npy"), samples & ~3 if "+pt" in command else samples), command


def check_padding_and_white_as_zero():
    samples = RNG.integers(900, 1200, (20, 24))
    samples[:, :8] = 4000
    d = image(samples, PhotometricInterpretation="MONOCHROME1")
    d.add_new("PixelPaddingValue", "US", 4000)
    d.save_as("a.dcm", write_like_original=False)
    denoise("a.dcm", "a.nii", "-rho", 100)
    result = nibabel.load("a.nii").get_fdata().T
    assert (result[:, :8] == 4000).all() and np.abs(result[:, 8:] - samples[:, 8:].mean()).max() <= 0.5


def check_folders():
    for k in range(2):
        os.makedirs("films", exist_ok=True)
        image(RNG.integers(0, 99, (20, 24 + k)), Modality="DX", SeriesInstanceUID=f"1.{k}").save_as(
            f"films/F{k}", write_like_original=False
        )
    assert re.search(r"-series .* 2 \(DX, 25×20, 1 image\).* pattern", refusal("films", "a.nii"))
    denoise("films", "a.nii", "-series", 2, "-rho", 0)
    assert nibabel.load("a.nii").shape[:2] == (25, 20)
    denoise("films/*", "each/", "-rho", 0)
    assert {"F0.nii", "F1.nii"} <= set(os.listdir("each"))
    series("mixed", suffix=".dcm")
    np.save("mixed/a.npy", np.zeros((4, 4)))
    denoise("mixed", "batch/", "-rho", 0)
    assert [name for name in os.listdir("batch") if name[0] != "."] == ["a.npy"]


def check_privacy():
    markers = {"DA": "19470321", "DT": "19470321", "TM": "194703", "AS": "047Y", "UI": "1.9.4.7.0.3.2.1"}
    markers |= dict.fromkeys(["AE", "CS", "LO", "LT", "PN", "SH", "ST", "UC", "UR", "UT"], "QXZMARK")
    planted = Dataset()
    for tag, (vr, *_) in pydicom.datadict.DicomDictionary.items():
        if vr in markers and 0x0008_0006 < tag < 0x7FE0_0000:
            planted.add_new(tag, vr, markers[vr])
    del planted.PhotometricInterpretation
    planted.add_new(0x0029_1010, "OB", b"QXZMARK ")

    def run(*arguments, fails=False):
        done = subprocess.run(["denoise", *arguments], capture_output=True, check=False)
        assert done.returncode == fails, done
        Path(f"out/said{len(os.listdir('out'))}").write_bytes(done.stdout + done.stderr)

    os.mkdir("out")
    series("s", amend=lambda d, z: d.update(planted))
    for name in "a.nii.gz", "a.tif", "a.ome.tif", "a.fits", "a.mrc":
        run("-in", "s", "-volume", "-rho", "9", "-out", "out/" + name, "-json")
    run("-in", "s", "-rho", "9", "-out", "out/b.nii", *TILES)
    run("-in", "s", "-volume", "-snapshots", "out/frames", "-frames", "2")
    for attribute in "PhotometricInterpretation", "SeriesInstanceUID":
        d = pydicom.dcmread("s/IM0")
        setattr(d, attribute, "QXZMARK")
        d.save_as("s/IM0")
        run("-in", "s", "-out", "out/c.nii", fails=True)
    for path in filter(Path.is_file, Path("out").rglob("*")):
        data = gzip.decompress(path.read_bytes()) if path.suffix == ".gz" else path.read_bytes()
        assert not re.search(rb"QXZMARK|19470321|1\.9\.4\.7\.0", data, re.IGNORECASE), path


main(globals())
