"""Packs the Python package and a built command into a wheel, for scripts/release.

usage: wheels.py GOOS/GOARCH GO_VERSION COMMAND NOTICES FOLDER
"""

import base64
import hashlib
import re
import stat
import struct
import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

SOURCE = Path(__file__).resolve().parent.parent / "python"
FIELDS = {
    "name": "Name",
    "version": "Version",
    "description": "Summary",
    "requires-python": "Requires-Python",
    "dependencies": "Requires-Dist",
}
LC_BUILD_VERSION = 0x32


def python_version(go: str) -> str:
    """Return a module's version in the normal form of PEP 440. A commit sorts between the tags around it."""
    if go == "devel":
        return "0.0.0.dev0+devel"
    parts = re.fullmatch(r"v(\d+\.\d+\.\d+)(?:-(.*?))??(?:[-.](?:0\.)?(\d{14})-([0-9a-f]{12}))?(?:\+(.+))?", go)
    if not parts:
        raise ValueError(f"{go!r} is not a version of a Go module")
    version, pre, time, commit, build = parts.groups(default="")
    if known := re.fullmatch(r"(a|alpha|b|beta|rc)\.?(\d*)", pre):
        version += {"alpha": "a", "beta": "b"}.get(known[1], known[1]) + str(int(known[2] or 0))
        version += ".post0" if time else ""
        pre = ""
    if time or pre:
        version += f".dev{int(time or 0)}"
    words = re.findall(r"[a-z0-9]+", f"{pre} {commit} {build}".lower())
    local = ".".join(str(int(word)) if word.isdigit() else word for word in words)
    return f"{version}+{local}" if local else version


def oldest_macos(program: bytes) -> int:
    """Return the major version of macOS that a 64-bit Mach-O program asks for."""
    (commands,) = struct.unpack_from("<I", program, 16)
    at = 32
    for _ in range(commands):
        kind, size = struct.unpack_from("<2I", program, at)
        if kind == LC_BUILD_VERSION:
            return int(struct.unpack_from("<H", program, at + 14)[0])
        at += size
    raise ValueError("the command names no version of macOS")


def platforms(target: str, program: bytes) -> list[str]:
    """Return the platform tags of a program for a target of Go."""
    system, processor = target.split("/")
    if system == "linux":  # The program is static, so any C library will do.
        machine = {"amd64": "x86_64", "arm64": "aarch64"}[processor]
        return [f"{libc}_{machine}" for libc in ("manylinux2014", "manylinux_2_17", "musllinux_1_1")]
    if system == "darwin":
        return [f"macosx_{oldest_macos(program)}_0_{processor.replace('amd64', 'x86_64')}"]
    if system == "windows":
        return [f"win_{processor}"]
    raise ValueError(f"there is no platform tag for {target}")


def metadata(version: str) -> str:
    project = tomllib.loads((SOURCE / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    lines = ["Metadata-Version: 2.1"]
    for key, value in (project | {"version": version}).items():
        if key not in FIELDS:
            raise ValueError(f"pyproject.toml has project.{key}, which FIELDS lacks")
        lines += [f"{FIELDS[key]}: {item}" for item in (value if isinstance(value, list) else [value])]
    return "\n".join(lines) + "\n"


def record_line(name: str, data: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(data).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(data)}\n"


def pack(target: str, go_version: str, command: Path, notices: Path, folder: Path) -> Path:
    """Write the wheel into folder, and return its path."""
    program = command.read_bytes()
    version, tags = python_version(go_version), platforms(target, program)
    stem = f"exactpath-{version}"
    script, info = f"{stem}.data/scripts/{command.name}", f"{stem}.dist-info"
    wheel = ["Wheel-Version: 1.0", "Generator: exactpath", "Root-Is-Purelib: false"]
    wheel += [f"Tag: py3-none-{tag}" for tag in tags]

    tracked = subprocess.check_output(["git", "ls-files", "-z", "exactpath"], cwd=SOURCE, text=True)
    files = {name: (SOURCE / name).read_bytes() for name in tracked.split("\0")[:-1]}
    files[script] = program
    files[f"{info}/NOTICES.txt"] = notices.read_bytes()
    files[f"{info}/METADATA"] = metadata(version).encode()
    files[f"{info}/WHEEL"] = ("\n".join(wheel) + "\n").encode()
    record = "".join(record_line(name, data) for name, data in files.items())
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()

    path = folder / f"{stem}-py3-none-{'.'.join(tags)}.whl"
    with zipfile.ZipFile(path, "w") as archive:
        for name, data in files.items():
            entry = zipfile.ZipInfo(name)  # Its date is fixed, so the same files give the same wheel.
            entry.create_system = 3  # Unix, whose modes installers read
            entry.external_attr = (stat.S_IFREG | (0o755 if name == script else 0o644)) << 16
            archive.writestr(entry, data, zipfile.ZIP_DEFLATED)
    return path


if __name__ == "__main__":
    if len(sys.argv) != 6:
        sys.exit(__doc__)
    print(pack(sys.argv[1], sys.argv[2], *map(Path, sys.argv[3:])).name)
