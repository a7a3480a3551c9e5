"""Writes chunks.zip with numcodecs: one series of bytes, packed in each of Blosc's ways."""

import zipfile

from numcodecs import blosc

# As in blosc_test.go: runs, short and far repeats, and a part of a number at the end.
plain = bytes((i % 9000) ** 2 // 7 % 251 if i % 9000 < 600 else i % 9000 // 700 for i in range(70003))
with zipfile.ZipFile("chunks.zip", "w", zipfile.ZIP_DEFLATED) as out:
    for name in ["blosclz", "lz4", "lz4hc", "zlib", "zstd"]:
        for shuffle, width, block in [
            (0, 1, 0),
            (1, 2, 0),
            (1, 4, 4096),
            (1, 3, 0),
            (2, 1, 0),
            (2, 2, 4096),
            (2, 8, 0),
        ]:
            chunk = blosc.compress(plain, name.encode(), 9 if shuffle == 0 else 1, shuffle, block, typesize=width)
            out.writestr(zipfile.ZipInfo(f"{name}-{shuffle}-{width}"), chunk, zipfile.ZIP_DEFLATED)
    out.writestr(zipfile.ZipInfo("stored"), blosc.compress(plain, b"lz4", 0, 1, 0, typesize=2), zipfile.ZIP_DEFLATED)
