"""Writes stores.zip with zarr-python 3: one array, stored in each of Zarr's ways."""

import pathlib
import tempfile
import zipfile

import numcodecs
import numpy as np
import zarr
from zarr.codecs import BloscCodec, BytesCodec, Crc32cCodec, GzipCodec, ShardingCodec, TransposeCodec, ZstdCodec

# As in read_test.go. The corner of sevens makes chunks that are not stored.
z, y, x = np.indices((5, 11, 13))
numbers = np.where((y < 8) & (x < 6), 7, (31 * z + 7 * y + 3 * x) % 127)
two = {"zarr_format": 2, "chunks": (2, 4, 6)}
three = {"zarr_format": 3, "chunks": (2, 4, 6), "dimension_names": "zyx"}
whole = {"zarr_format": 3, "chunks": (4, 8, 12), "compressors": None}
turn = TransposeCodec(order=(2, 0, 1))
ways = {
    "2-plain": dict(two, dtype="u1", compressors=None),
    "2-big-fortran": dict(two, dtype=">u2", order="F", compressors=numcodecs.Zlib()),
    "2-nested": dict(
        two, dtype="<i2", chunk_key_encoding={"name": "v2", "separator": "/"}, compressors=numcodecs.GZip()
    ),
    "2-lz4": dict(two, dtype="<f2", compressors=numcodecs.LZ4()),
    "2-zstd": dict(two, dtype=">f8", compressors=numcodecs.Zstd()),
    "2-blosc": dict(two, dtype="<u4", chunks=(5, 11, 13), compressors=numcodecs.Blosc("lz4", shuffle=2)),
    "3-zstd": dict(three, dtype="i1", compressors=ZstdCodec(checksum=True)),
    "3-flat": dict(three, dtype="u2", chunks=(1, 8, 6), compressors=ZstdCodec()),
    "3-dots": dict(
        three,
        dtype="f4",
        chunk_key_encoding={"name": "default", "separator": "."},
        compressors=[GzipCodec(), Crc32cCodec()],
    ),
    "3-old-keys": dict(three, dtype="i8", chunk_key_encoding={"name": "v2"}, compressors=[Crc32cCodec(), ZstdCodec()]),
    "3-turned": dict(
        three, dtype="i4", filters=[turn, turn], serializer=BytesCodec(endian="big"), compressors=BloscCodec()
    ),
    "3-shards": dict(three, dtype="u2", shards=(4, 8, 12)),
    "3-index-first": dict(
        whole,
        dtype="u8",
        serializer=ShardingCodec(
            chunk_shape=(2, 4, 3),
            codecs=[turn, BytesCodec()],
            index_codecs=[BytesCodec(endian="big")],
            index_location="start",
        ),
    ),
    "3-nested-shards": dict(
        whole,
        dtype="u1",
        serializer=ShardingCodec(
            chunk_shape=(2, 8, 6), codecs=[ShardingCodec(chunk_shape=(1, 4, 3), codecs=[BytesCodec(), ZstdCodec()])]
        ),
    ),
}
with tempfile.TemporaryDirectory() as folder, zipfile.ZipFile("stores.zip", "w") as out:
    for name, way in ways.items():
        zarr.create_array(f"{folder}/{name}", shape=numbers.shape, fill_value=7, **way)[:] = numbers
    for file in sorted(pathlib.Path(folder).rglob("*")):
        if file.is_file():
            out.writestr(zipfile.ZipInfo(str(file.relative_to(folder))), file.read_bytes(), zipfile.ZIP_DEFLATED)
