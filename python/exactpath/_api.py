"""The functions of the package."""

from __future__ import annotations

import contextlib
import json
import os
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._arrays import Samples
from ._call import Call, begin
from ._errors import OptionError
from ._options import FileOptions, Name, PathOptions, Rho, SolveOptions, ViewOptions, given, takes
from ._report import Report, announce

if TYPE_CHECKING:
    from typing_extensions import Unpack

# A path has no page, and its strongest frames are meant to be flat.
_BESIDE_THE_PATH = r"^the snapshots show |^the page's command |^rho=\S+ flattens "


class Solution(NamedTuple):
    """A denoised array, and the figures of its solve."""

    image: NDArray[Any]
    report: Report


class Frames(NamedTuple):
    """An array at falling strengths: ``images[i]`` is the result at ``rhos[i]``."""

    rhos: NDArray[np.float64]
    images: list[NDArray[Any]]
    suggested: int
    """The index of the frame nearest to the suggested strength."""


@takes(SolveOptions)
def denoise(array: ArrayLike, rho: Rho = None, **options: Unpack[SolveOptions]) -> NDArray[Any]:
    """Return the array without its noise, in the same shape and type.

    By default the result u minimises ``sum((array - u)**2) / 2 + rho * sum(|dx| + |dy|)``.
    A result that is not proved optimal comes with a DenoiseWarning.

    Args:
        array: Integers or floats. NaN and masked samples are left out, and come back unchanged.
        rho: The strength, in the array's own numbers: more is smoother. None takes the
            suggested one. A list gives each channel its own, or None for the suggested one.
        **options: The flags of ``denoise -h``, with ``_`` for ``-``. ``axes="ZYX"`` names the
            axes, ``volume=True`` solves slices together, and ``refine=True`` gives a better
            picture. ``mask``, ``blur`` and ``reference`` also take arrays.

    Raises:
        OptionError: The keywords are wrong.
        DenoiseError: The array could not be denoised.
    """
    return _solve(array, rho, given("denoise", options, SolveOptions)).image


@takes(SolveOptions)
def solve(array: ArrayLike, rho: Rho = None, **options: Unpack[SolveOptions]) -> Solution:
    """Return what denoise does, and its report: ``image, report = solve(array)``."""
    return _solve(array, rho, given("solve", options, SolveOptions))


@takes(PathOptions)
def path(array: ArrayLike, **options: Unpack[PathOptions]) -> Frames:
    """Return the array at many strengths, from flat to grainy.

    ``frames``, ``rho_max`` and ``rho_min``, or else ``rhos``, choose the strengths. The other
    keywords are denoise's. Each frame is the whole array, with one strength for all channels.
    """
    with begin(_keeping_shape(given("path", options, PathOptions))) as call:
        samples, folder = call.send(array), call.temporary("frames", "the frames")
        reports = [call.solve(snapshots=folder, frame_format="npy")]
        with open(os.path.join(folder, "path.json"), encoding="utf-8") as file:
            index = json.load(file)
        rhos, images = [], []
        for frame in index["frames"]:
            rho = frame["file_rho"]
            image = np.load(os.path.join(folder, frame["file"]))
            if image.shape == samples.data.shape and "shares" not in frame:
                image = samples.restore(image)
            else:  # the snapshots show one page, or give each channel a strength of its own
                ladder = dict.fromkeys(("frames", "rho_max", "rho_min", "rhos"))
                image, report = _solve_sent(call, samples, rho=rho, **ladder)
                reports.append(report)
            rhos.append(rho)
            images.append(image)
    announce(reports, but=_BESIDE_THE_PATH)
    return Frames(np.array(rhos, float), images, index["suggested"])


@takes(FileOptions)
def denoise_file(source: Name, destination: Name, rho: Rho = None, **options: Unpack[FileOptions]) -> Report:
    """Denoise one image into a file, in the format of its extension, and keep its metadata.

    The image may be larger than memory. ``rho`` and ``sigma`` are in the file's own numbers:
    physical ones, where it is calibrated. The source is a name, and never a pattern.
    """
    chosen = given("denoise_file", options, FileOptions)
    os.stat(os.fspath(source))  # the command would take a name that does not exist for a pattern
    extension = os.path.splitext(os.fsdecode(destination).rstrip("/" + os.sep))[1].lower()
    to_folder = extension != ".zarr" and (not extension or _is_folder(destination))
    if os.path.isdir(source) and to_folder and not chosen.get("volume"):
        raise OptionError("source and destination are folders; call denoise_file for each image")
    with begin({"in": source, "out": destination, "rho": rho, **chosen}) as call:
        report = call.solve()
    announce([report])
    return report


@takes(ViewOptions)
def view(array: ArrayLike, rho: Rho = None, **options: Unpack[ViewOptions]) -> None:
    """Open the live page on an array, to choose the strength by eye. Return at Ctrl-C.

    The page's address is printed. Save writes into the folder ``out``, or the current one.
    """
    with begin({"out": os.curdir, "rho": rho, **given("view", options, ViewOptions)}) as call:
        call.send(array)
        with contextlib.suppress(KeyboardInterrupt):
            call.serve()


def _is_folder(name: Name) -> bool:
    return os.path.isdir(name) or not os.path.basename(name)


def _keeping_shape(options: dict[str, Any]) -> dict[str, Any]:
    if str(options.get("color")).lower() == "gray":
        raise OptionError('color="gray" would change the shape; make the array grey first')
    return options


def _solve(array: ArrayLike, rho: Rho, options: dict[str, Any]) -> Solution:
    with begin(_keeping_shape(options)) as call:
        solution = _solve_sent(call, call.send(array), rho=rho)
    announce([solution.report])
    return solution


def _solve_sent(call: Call, samples: Samples, **more: object) -> Solution:
    result = call.temporary("result.npy", "the result")
    report = call.solve(out=result, **more)
    return Solution(samples.restore(np.load(result)), report)
