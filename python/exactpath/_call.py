"""One call of the package: its options, its temporary files, and its runs of the command."""

from __future__ import annotations

import contextlib
import json
import os
import sys
import tempfile
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Samples, checked, white
from ._errors import DenoiseError, OptionError, warn
from ._options import flags
from ._process import run
from ._report import Report, read_report
from ._wording import ARRAY_TERMS, FILE_TERMS, restate

_EXIT_USAGE, _EXIT_INTERRUPTED = 2, 130
_PREFIX = "denoise: "  # of the command's messages
_WARNING = ": warning: "
_IMAGES = ("mask", "blur", "reference")
_NAMES = ("in", "out", "snapshots", "cache_dir", *_IMAGES)


@contextlib.contextmanager
def begin(options: dict[str, Any]) -> Iterator[Call]:
    """Start a call, whose files go when it ends."""
    with tempfile.TemporaryDirectory(prefix="exactpath-") as folder:
        yield Call(os.path.abspath(folder), options)


class Call:
    """The options, with each array among them in a file."""

    def __init__(self, folder: str, options: dict[str, Any]) -> None:
        self._folder, self._options = folder, options
        self._terms = dict(FILE_TERMS)
        for key in _NAMES:
            if isinstance(options.get(key), (str, bytes, os.PathLike)):
                options[key] = name = _plain_name(key, options[key])
                self._terms[name] = name
            elif key in options and key not in _IMAGES:
                raise TypeError(f"{FILE_TERMS.get('-' + key, key)} must be the name of a file")
        self._terms.pop("", None)

    def temporary(self, name: str, term: str) -> str:
        """Return the path of a temporary file, for which messages say term."""
        path = os.path.join(self._folder, name)
        self._terms[path] = term
        return path

    def send(self, array: ArrayLike) -> Samples:
        """Make an array the input."""
        samples, options = Samples(array), self._options
        self._terms.update(ARRAY_TERMS)
        del self._terms["-out"]
        if self._holds_array("mask"):
            self._fit_mask(samples)
        sent = samples.to_send()
        if self._holds_array("reference"):
            reference = _filled("reference", options["reference"])
            if reference.dtype.name != sent.dtype.name:  # the command scales each by its own type
                reference = reference.astype(float) / white(sent.dtype)
            options["reference"] = reference
        elif "reference" in options and sent.dtype.kind != samples.data.dtype.kind:
            raise OptionError("reference must be an array where integers are masked")
        options["in"] = self._save("array", sent, "the array")
        return samples

    def _fit_mask(self, samples: Samples) -> None:
        options, shape = self._options, samples.data.shape
        mask = checked("mask", options["mask"], "biuf") != 0
        if mask.ndim <= len("YX"):
            axes = str(options.get("axes", "")).upper()
            # The command reads one picture as YX, unless the axes are just two.
            turned = len(axes) > mask.ndim and axes.find("X") < axes.find("Y")
            options["mask"] = mask.T if turned else mask
        elif mask.ndim == len(shape) and all(m in (1, n) for m, n in zip(mask.shape, shape)):
            del options["mask"]
            samples.leave_out(mask != bool(options.pop("invert_mask", False)))
        else:
            raise ValueError(f"mask has the shape {mask.shape}, and needs the array's, {shape}, or one picture's")

    def _holds_array(self, key: str) -> bool:
        return key in self._options and not isinstance(self._options[key], str)

    def _save(self, name: str, array: NDArray[Any], term: str) -> str:
        path = self.temporary(name + ".npy", term)
        np.save(path, np.ascontiguousarray(array))
        return path

    def _flags(self, more: Mapping[str, object]) -> list[str]:
        for key in filter(self._holds_array, _IMAGES):
            image = self._options[key]
            image = checked(key, image, "biuf") != 0 if key == "mask" else _filled(key, image)
            self._options[key] = self._save(key, image, key)
        return ["-units=file", *flags({**self._options, **more})]

    def _restate(self, message: str) -> str:
        text = restate(message.removeprefix(_PREFIX), self._terms)
        return text.replace(self._folder + os.sep, "").removeprefix("the array: ")

    def _failure(self, code: int, lines: list[str]) -> DenoiseError:
        text = "\n".join(map(self._restate, lines)) or f"the command ended with the code {code}"
        return OptionError(text) if code == _EXIT_USAGE and len(lines) == 1 else DenoiseError(text)

    def solve(self, **more: object) -> Report:
        """Run the command, with more options or with None for some."""
        lines: list[str] = []
        code = run(["-json", "-quiet", *self._flags(more)], lines.append)
        objects = [line for line in lines if line.startswith("{")]
        if code != 0 or not objects:
            raise self._failure(code, [line for line in lines if line not in objects])
        fields = json.loads(objects[0])
        for key in ("input", "output", "snapshots"):
            if fields.get(key, "").startswith(self._folder):
                del fields[key]
        return read_report(fields, self._restate)

    def serve(self) -> None:
        """Run the live page until it is interrupted."""
        early: list[str] = []
        serving = False

        def hear(line: str) -> None:
            nonlocal serving
            serving = serving or line.startswith("http://")
            if not serving:
                early.append(line)
            elif _WARNING in line:
                warn(self._restate(line.partition(_WARNING)[2]))
            else:
                print(self._shown(line), flush=True)

        code = run(["view", *self._flags({})], hear)
        if code not in (0, _EXIT_INTERRUPTED):
            raise self._failure(code, early)

    def _shown(self, line: str) -> str:
        """Return a line of results as the standard output can print it."""
        encoding = getattr(sys.stdout, "encoding", None) or "utf-8"
        return self._restate(line).encode(encoding, "backslashreplace").decode(encoding)


def _plain_name(key: str, value: str | bytes | os.PathLike[str]) -> str:
    """Return a file's name so that it is taken for no pipe, flag or formula."""
    name = os.fsdecode(value)
    if name.startswith("-") or key == "blur" and not isinstance(value, str):
        return os.path.join(os.curdir, name)
    return name


def _filled(key: str, image: ArrayLike) -> NDArray[Any]:
    """Return a kernel or a reference in a type that the command holds."""
    data = checked(key, image, "biuf" if key == "blur" else "iuf")
    if np.ma.is_masked(image):
        return np.where(np.ma.getmaskarray(np.ma.asarray(image)), np.nan, data.astype(float))
    return data.astype(float) if data.itemsize > np.dtype(float).itemsize else data
