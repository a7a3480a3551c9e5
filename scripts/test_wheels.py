"""Checks the wheels' versions, tags and metadata with the library that pip reads them by."""

import email
import struct
import zipfile
from pathlib import Path

import pytest
from packaging.utils import parse_wheel_filename
from packaging.version import Version

import wheels

ASCENDING = {
    "devel": "0.0.0.dev0+devel",
    "v0.0.0-20270102030405-abcdef012345": "0.0.0.dev20270102030405+abcdef012345",
    "v0.0.0-20270102030405-abcdef012345+dirty": "0.0.0.dev20270102030405+abcdef012345.dirty",
    "v0.0.0-20270102030406-001234567890": "0.0.0.dev20270102030406+1234567890",
    "v1.2.0-Try-1": "1.2.0.dev0+try.1",
    "v1.2.0-alpha": "1.2.0a0",
    "v1.2.0-beta.2": "1.2.0b2",
    "v1.2.0-rc.0": "1.2.0rc0",
    "v1.2.0-rc.0.0.20270102030405-abcdef012345": "1.2.0rc0.post0.dev20270102030405+abcdef012345",
    "v1.2.0-rc1": "1.2.0rc1",
    "v1.2.0": "1.2.0",
    "v1.2.0+dirty": "1.2.0+dirty",
    "v1.2.1-0.20270102030405-abcdef012345": "1.2.1.dev20270102030405+abcdef012345",
    "v1.2.1": "1.2.1",
}


def test_versions_are_normal_and_keep_their_order() -> None:
    assert {go: wheels.python_version(go) for go in ASCENDING} == ASCENDING
    assert [str(version) for version in sorted(map(Version, ASCENDING.values()))] == list(ASCENDING.values())
    with pytest.raises(ValueError, match="not a version"):
        wheels.python_version("")


@pytest.mark.parametrize(
    ("target", "platform"),
    [
        ("linux/amd64", "manylinux_2_17_x86_64"),
        ("linux/arm64", "musllinux_1_1_aarch64"),
        ("darwin/amd64", "macosx_13_0_x86_64"),
        ("darwin/arm64", "macosx_13_0_arm64"),
        ("windows/amd64", "win_amd64"),
        ("windows/arm64", "win_arm64"),
    ],
)
def test_name_and_metadata_agree(tmp_path: Path, target: str, platform: str) -> None:
    command = tmp_path / "denoise"
    command.write_bytes(struct.pack("<16xI12x2I4I", 2, 0x19, 8, 0x32, 16, 1, 13 << 16))
    path = wheels.pack(target, "v1.2.0+dirty", command, command, tmp_path)
    name, version, _, tags = parse_wheel_filename(path.name)
    assert platform in {tag.platform for tag in tags}
    with zipfile.ZipFile(path) as archive:
        wheel, metadata = (
            email.message_from_bytes(archive.read(f"{name}-{version}.dist-info/{file}"))
            for file in ("WHEEL", "METADATA")
        )
    assert set(wheel.get_all("Tag", [])) == set(map(str, tags))
    assert (metadata["Name"], metadata["Version"]) == (name, str(version))
    assert metadata["Requires-Dist"].startswith("numpy")
