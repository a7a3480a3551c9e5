"""Makes the small files in files/ with other programs than ours.

Run it in this folder. It needs tifffile, astropy, Pillow, tiffcp and ImageMagick.
The pixels follow a formula that fixtures_test.go repeats.
"""

import gzip
import os
import subprocess
import tempfile
from pathlib import Path

import numpy as np
import tifffile
from astropy.io import fits
from PIL import Image, ImageCms, PngImagePlugin

ROWS, COLS = 18, 21
PROFILE = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()


def pattern(levels: int, dtype: str, channels: int = 1, pages: int = 1, low: int = 0) -> np.ndarray:
    p, y, x, c = np.indices((pages, ROWS, COLS, channels), dtype=np.int64)
    n = (x * 7919 + y * 104729 + c * 1299709 + p * 15485863 + x * y * 31) % levels + low
    return (n / levels if np.dtype(dtype).kind == "f" else n).astype(dtype).squeeze()


def run(line: str) -> None:
    subprocess.run(line.split(), check=True)


def tiffs(scratch: str) -> None:
    g8, g16, rgb8, rgb16 = (pattern(256, "u1"), pattern(65536, "u2"), pattern(256, "u1", 3), pattern(65536, "u2", 3))
    write = tifffile.imwrite
    write("big_be_tiles.tif", g16, bigtiff=True, byteorder=">", tile=(16, 16), compression="zlib", predictor=True)
    write("planar.tif", np.moveaxis(rgb16, 2, 0), photometric="rgb", planarconfig="separate", rowsperstrip=5)
    write("planar_tiles.tif", np.moveaxis(rgb8, 2, 0), photometric="rgb", planarconfig="separate", tile=(16, 16))
    write("white_is_zero.tif", 255 - g8, photometric="miniswhite")
    write("signed.tif", pattern(65536, "i2", low=-32768))
    write("half.tif", pattern(1024, "f2"))
    write("cmyk.tif", pattern(256, "u1", 4), photometric="separated")
    write("extra.tif", pattern(256, "u1", 3), photometric="minisblack", planarconfig="contig", extrasamples=[0, 2])
    write(
        "gray_palette.tif",
        255 - g8,
        photometric="palette",
        colormap=np.tile(np.arange(255, -1, -1, dtype="u2") * 257, (3, 1)),
    )
    write("turned.tif", np.rot90(g16), extratags=[(274, "H", 1, 6)], resolution=(300, 150))
    with tifffile.TiffWriter("thumbnail.tif") as w:
        w.write(rgb8[::4, ::4], subfiletype=1, metadata=None)
        w.write(g16, metadata=None)
    with tifffile.TiffWriter("below_thumbnail.tif") as w:
        w.write(rgb8[::4, ::4], subfiletype=1, subifds=1, metadata=None)
        w.write(g16, metadata=None)

    stack = pattern(256, "u1", pages=6).reshape(3, 2, ROWS, COLS)
    green = np.outer([0, 1, 0], np.arange(256)).astype("u1")
    imagej = {
        "axes": "ZCYX",
        "unit": "um",
        "spacing": 0.3,
        "Ranges": (0.0, 9.0, 0.0, 7.0),
        "Info": "a note",
        "min": 0,
        "max": 9,
    }
    write("imagej.tif", stack, imagej=True, byteorder=">", resolution=(1 / 0.13, 1 / 0.13), metadata=imagej)
    write("imagej_one_directory.tif", stack, imagej=True, truncate=True, metadata={"axes": "ZCYX"})
    write("imagej_lut.tif", g8, imagej=True, colormap=green.astype("u2") * 257)
    write(
        "ome.tif",
        stack,
        ome=True,
        metadata={"axes": "CZYX", "PhysicalSizeX": 0.5, "PhysicalSizeY": 0.5, "PhysicalSizeXUnit": "µm"},
        photometric="minisblack",
    )
    write("shaped.tif", stack, metadata={"axes": "TCYX", "who": "me"}, photometric="minisblack")

    write(f"{scratch}/f.tif", pattern(1024, "f4", 3), photometric="rgb")
    write(f"{scratch}/g.tif", g16)
    write(f"{scratch}/c.tif", rgb8)
    write(f"{scratch}/b.tif", ~pattern(2, "bool"), photometric="miniswhite")
    run(f"tiffcp -c zip:3 -r 4 {scratch}/f.tif float_predictor.tif")
    run(f"tiffcp -c lzw:2 -r 7 {scratch}/g.tif lzw.tif")
    run(f"tiffcp -c zstd {scratch}/g.tif zstd.tif")
    run(f"tiffcp -c packbits -f lsb2msb {scratch}/c.tif packbits.tif")
    run(f"tiffcp -c g4 {scratch}/b.tif fax.tif")
    run(f"tiffcp -c jpeg -t -w 16 -l 16 {scratch}/c.tif lossy_jpeg.tif")

    bits = np.unpackbits(pattern(4096, ">u2")[..., None].view("u1"), axis=2)[..., 4:]
    write("packed.tif", np.packbits(bits.reshape(ROWS, -1), axis=1), metadata=None)
    with tifffile.TiffFile("packed.tif", mode="r+b") as f:
        f.pages[0].tags["ImageWidth"].overwrite(COLS)
        f.pages[0].tags["BitsPerSample"].overwrite(12)


def fits_files() -> None:
    image = fits.PrimaryHDU(pattern(65536, "u2"))
    image.header.update(OBJECT="M31 / core", CRPIX1=(10.5, "reference"), CRPIX2=9.0, CRPIX1A=3.0, DATAMAX=65535)
    image.header["LONG"] = "a value that goes on " * 6
    image.header.add_history("taken at night")
    image.writeto("unsigned.fits", overwrite=True, checksum=True)
    Path("unsigned.fits.gz").write_bytes(gzip.compress(Path("unsigned.fits").read_bytes(), mtime=0))

    table = fits.BinTableHDU.from_columns([fits.Column("flux", "E", array=[1.0, 2.0])], name="STARS")
    head = fits.PrimaryHDU()
    head.header["TELESCOP"] = "ours"
    cube = fits.ImageHDU(pattern(1024, "f4", pages=2), name="SCI")
    fits.HDUList([head, cube, fits.ImageHDU(pattern(4, "u1"), name="DQ"), table]).writeto(
        "extension.fits", overwrite=True
    )

    for name, cards in {"scaled": {"BSCALE": 1 / 1024, "BZERO": 0.5, "BLANK": -512}, "blank": {"BLANK": -512}}.items():
        image = fits.PrimaryHDU(pattern(1024, "i2", low=-512), do_not_scale_image_data=True)
        image.header.update(cards)
        image.writeto(f"{name}.fits", overwrite=True)


def photographs(scratch: str) -> None:
    rgb = Image.fromarray(pattern(256, "u1", 3))
    exif = Image.Exif()
    exif.update({274: 6, 271: "Maker", 34665: {33437: 2.8, 40962: ROWS, 40963: COLS}})
    turned = rgb.transpose(Image.Transpose.ROTATE_90)
    text = PngImagePlugin.PngInfo()
    text.add_text("Title", "a pattern")
    text.add(b"gAMA", (45455).to_bytes(4, "big"))
    turned.save("turned.png", exif=exif, icc_profile=PROFILE, dpi=(300, 150), pnginfo=text)
    turned.save("turned.webp", exif=exif, lossless=True)
    turned.save(
        "lossy_turned.jpg", exif=exif, icc_profile=PROFILE, dpi=(300, 150), progressive=True, comment="a remark"
    )
    rgb.convert("CMYK").save("lossy_cmyk.jpg")
    Image.fromarray(pattern(256, "u1", 4)).save("lossy_alpha.webp")
    Image.fromarray(pattern(256, "u1", 2)).save("gray_alpha.png")
    Image.fromarray(pattern(256, "u1")).save("gray.gif")
    rgb.save("rgb.bmp")
    for kind in ("gif", "png", "webp"):
        rgb.resize((4, 4)).save(f"refused_animated.{kind}", save_all=True, append_images=[turned.resize((4, 4))])
    Image.fromarray(pattern(256, "u1", 4)).save(f"{scratch}/rgba.png")
    Image.fromarray(pattern(16, "u1") * 17).save(f"{scratch}/few.png")
    run(f"convert {scratch}/rgba.png alpha.bmp")
    run(f"convert {scratch}/rgba.png alpha.pam")
    run(f"convert {scratch}/few.png -type palette -compress none bmp3:four_bits.bmp")
    run("convert gray.gif -type palette -compress rle bmp3:runs.bmp")


def arrays() -> None:
    np.save("fortran.npy", np.asfortranarray(pattern(65536, ">u2", 3)))
    np.save("fortran_stack.npy", np.asfortranarray(pattern(1024, "f4", pages=2)))
    np.save("bool.npy", pattern(2, "bool"))
    size = f"{COLS} {ROWS}\n".encode()
    Path("twelve.pgm").write_bytes(b"P5\n# a comment\n" + size + b"4095\n" + pattern(4096, ">u2").tobytes())
    Path("text.ppm").write_bytes(b"P3 " + size + b"255 " + " ".join(map(str, pattern(256, "u1", 3).flat)).encode())
    Path("bits.pbm").write_bytes(b"P4 " + size + np.packbits(~pattern(2, "bool"), axis=1).tobytes())
    Path("two.pgm").write_bytes(b"".join(b"P5 " + size + b"255\n" + p.tobytes() for p in pattern(256, "u1", pages=2)))
    Path("float.pfm").write_bytes(b"Pf\n" + size + b"1.0\n" + pattern(1024, ">f4")[::-1].tobytes())


if __name__ == "__main__":
    os.chdir("files")
    with tempfile.TemporaryDirectory() as folder:
        arrays()
        tiffs(folder)
        fits_files()
        photographs(folder)
