"""JPEG and PNG files and their metadata, as Pillow sees them."""

import io
import itertools
import struct
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import tifffile
from common import FAULTS, denoise, main, rms
from numpy.testing import assert_allclose, assert_array_equal
from PIL import Image, JpegImagePlugin

PICTURE = Image.open(FAULTS / "alpha_junk.png").convert("RGB").crop((0, 0, 83, 69))


def check_restart_markers():
    denoise("progressive_restart.jpg", "out.png", "-rho", 0)
    assert_allclose(np.array(Image.open("out.png"), int), Image.open(FAULTS / "progressive_restart.jpg"), atol=3)
    Path("apart.txt").write_text("0;\n1;\n2;\n")
    Path("steps.txt").write_text(
        "".join(f"{c}: {band};\n" for band in ("0-0, 0, 1", "1-63, 0, 1", "0-0, 1, 0", "1-63, 1, 0") for c in range(3))
    )
    for subsampling in (1, 2):
        PICTURE.save("plain.jpg", subsampling=subsampling, quality=85)
        denoise("plain.jpg", "want.png", "-rho", 0, "-color", "channels")
        for scans, restart in itertools.product(
            (["-progressive"], ["-scans", "apart.txt"], ["-scans", "steps.txt"]), ("1", "1B", "7B")
        ):
            subprocess.run(["jpegtran", *scans, "-restart", restart, "-outfile", "in.jpg", "plain.jpg"], check=True)
            denoise("in.jpg", "out.png", "-rho", 0, "-color", "channels")
            assert_array_equal(Image.open("out.png"), Image.open("want.png"), str((subsampling, scans, restart)))


def check_quality():
    for subsampling in (0, 2):
        PICTURE.save("in.jpg", subsampling=subsampling, quality=100)
        errors = []
        for quality in (30, 100):
            denoise("in.jpg", "out.jpg", "-rho", 0, "-quality", quality)
            assert JpegImagePlugin.get_sampling(Image.open("out.jpg")) == subsampling
            errors.append(rms(Image.open("out.jpg"), Image.open("in.jpg")))
        assert errors[1] < errors[0] / 3 and (subsampling or errors[1] < 1), errors


def xmp(path):
    data = Path(path).read_bytes()
    text = data[data.index(b"<x:xmpmeta") : data.index(b"</x:xmpmeta>")] + b"</x:xmpmeta>"
    ElementTree.fromstring(text)
    return text


def second_picture(path):
    data = Path(path).read_bytes()
    return data[data.index(b"MPF\0") + 4 + Image.open(path).mpinfo[0xB002][1]["DataOffset"] :]


def check_attached_parts():
    for name, part, claim in (
        ("gain_map.jpg", (FAULTS / "gain_map.jpg").read_bytes()[-337:], b"GainMap"),
        ("extended_xmp.jpg", b"kept in the extension", b"HasExtendedXMP"),
    ):
        denoise(name, "out.jpg")
        assert part in Path("out.jpg").read_bytes() and claim in xmp("out.jpg")
        for out, flags in (("crop.jpg", ("-crop", "0,0,16,16")), ("out.png", ())):
            assert "attached" in denoise(name, out, *flags)["notes"]
            assert part not in Path(out).read_bytes() and claim not in xmp(out) and b"hdrgm" not in xmp(out)

    second = PICTURE.resize((20, 17))
    PICTURE.save("two.jpg", "MPO", save_all=True, append_images=[second])
    denoise("two.jpg", "out.jpg")
    assert (
        second_picture("out.jpg") == second_picture("two.jpg")
        and Image.open(io.BytesIO(second_picture("out.jpg"))).size == second.size
    )


def check_no_thumbnail_survives():
    denoise("ps_thumb.jpg", "out.jpg", "-crop", "0,0,10,10")
    assert Path("out.jpg").read_bytes().count(b"\xff\xd8") == 1


def check_iptc():
    denoise("iptc_be.tif", "out.tif")
    assert (
        tifffile.TiffFile("out.tif").pages[0].tags[33723].value
        == tifffile.TiffFile(FAULTS / "iptc_be.tif").pages[0].tags[33723].value
    )


def chunks(path):
    found, stream = {}, io.BytesIO(Path(path).read_bytes()[8:])
    while head := stream.read(8):
        found[head[4:].decode()] = stream.read(struct.unpack(">I", head[:4])[0] + 4)[:-4]
    return found


def check_png_chunks():
    names = ("sBIT", "mDCV", "cLLI", "sCAL", "pCAL", "oFFs")
    denoise("chunks.png", "out.png")
    assert all(chunks("out.png")[name] == chunks(FAULTS / "chunks.png")[name] for name in names)
    notes = denoise("chunks.png", "out.tif")["notes"]
    assert all(name in notes for name in names)
    assert "sBIT" in denoise("chunks.png", "crop.png", "-crop", "3,4,9,9", "-depth", 8)["notes"]
    assert chunks("crop.png")["oFFs"] == struct.pack(">iiB", 8, 11, 0)


def check_comment_and_record():
    for kind in ("jpg", "tif", "png"):
        denoise("comment.png", f"once.{kind}", "-rho", 0.01)
        denoise(f"once.{kind}", f"from-{kind}.png", "-rho", 0.02)
        info = Image.open(f"from-{kind}.png").info
        assert info["Comment"] == "A comment" and [line.split()[-1] for line in info["exactpath"].splitlines()] == [
            "rho=0.01",
            "rho=0.02",
        ]
    assert (
        Image.open("once.jpg").info["comment"] == b"A comment"
        and tifffile.TiffFile("once.tif").pages[0].description == "A comment"
    )


main(globals())
