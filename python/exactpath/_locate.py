"""Finds the denoise command."""

import csv
import os
from collections.abc import Iterator
from pathlib import Path

_NAME = "denoise.exe" if os.name == "nt" else "denoise"
_SITE = Path(os.path.abspath(__file__)).parent.parent


def command() -> str:
    """Return the path of the command that the wheel bundled, or else of the one on the path."""
    for candidate in (*_bundled(), *_on_path()):
        if os.path.isfile(candidate) and os.access(candidate, os.X_OK):
            return candidate
    raise FileNotFoundError(
        f"exactpath found no {_NAME} command, bundled or on the path. Install the exactpath wheel for this system, "
        "or run 'go install ./cmd/denoise' in a clone and add Go's bin folder to PATH."
    )


def _bundled() -> Iterator[str]:
    """Yield the command that was installed with this copy of the package.

    The installer's record says where it went, whatever the scheme. Under --target, pip moves it
    into bin afterwards, and the recorded place may hold another program. The size tells them apart.
    """
    for record in _SITE.glob("exactpath-*.dist-info/RECORD"):
        for row in csv.reader(record.read_text(encoding="utf-8").splitlines()):
            if len(row) != 3 or os.path.basename(row[0]) != _NAME:
                continue
            for place in (_SITE / "bin" / _NAME, _SITE / "Scripts" / _NAME, _SITE / row[0]):
                path = os.path.normpath(place)
                if os.path.isfile(path) and row[2] in ("", str(os.path.getsize(path))):
                    yield path


def _on_path() -> Iterator[str]:
    # Not shutil.which, which tries the current folder: always on Windows, and for an empty entry elsewhere.
    for entry in os.get_exec_path():
        folder = Path(entry.strip('"'))
        if folder.is_absolute():
            yield str(folder / _NAME)
