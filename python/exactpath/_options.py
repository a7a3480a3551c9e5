"""The keywords, and their flags. Tests hold them to the command's table of options.

The annotations are read at run time, so they are spelt as Python 3.9 evaluates them.
"""

# ruff: noqa: FA100

import inspect
import numbers
import os
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Literal, Optional, TypedDict, TypeVar, Union, get_args

import numpy as np
from numpy.typing import ArrayLike, NDArray

Name = Union[str, os.PathLike[str]]
Number = Union[float, "np.floating[Any]", "np.integer[Any]"]
Rho = Union[Number, Sequence[Optional[Number]], NDArray[Any], None]
Function = TypeVar("Function", bound=Callable[..., Any])


class Common(TypedDict, total=False):
    """What every function takes. None leaves a keyword at its default."""

    axes: Optional[str]
    bayer: Optional[Literal["RGGB", "BGGR", "GRBG", "GBRG", "none"]]
    nodata: Union[Number, Literal["none"], None]
    mask: Union[Name, ArrayLike, None]
    invert_mask: bool
    sigma: Optional[Number]
    method: Optional[Literal["tv", "lasso"]]
    penalty: Optional[Literal["anisotropic", "isotropic"]]
    noise: Optional[Literal["gaussian", "poisson", "rician", "speckle"]]
    looks: Optional[Number]
    gain: Optional[Number]
    offset: Optional[Number]
    read_noise: Optional[Number]
    color: Optional[Literal["opponent", "channels", "gray"]]
    hot_pixels: bool
    stripes: Optional[Literal["columns", "rows", "both"]]
    refine: bool
    jump: bool
    volume: bool
    along: Optional[Literal["Z", "T"]]
    z_weight: Optional[Number]
    blur: Union[Name, ArrayLike, None]
    border: Optional[Literal["mirror", "open"]]
    keep_kernel: bool
    tol: Optional[Number]
    max_memory: Union[int, str, None]
    threads: Optional[int]


class SolveOptions(Common, total=False):
    """The keywords of denoise and solve."""

    reference: Union[Name, ArrayLike, None]
    max_kinks: Optional[int]
    cache_dir: Optional[Name]


class PathOptions(SolveOptions, total=False):
    """The keywords of path."""

    frames: Optional[int]
    rho_max: Optional[Number]
    rho_min: Optional[Number]
    rhos: Union[Sequence[Number], NDArray[Any], None]


class FileOptions(PathOptions, total=False):
    """The keywords of denoise_file."""

    snapshots: Optional[Name]
    frame_format: Optional[Literal["png", "tif", "npy"]]
    format: Optional[str]
    depth: Optional[Literal[8, 16, "8", "16", "32f", "64f"]]
    quality: Optional[int]
    crop: Optional[Sequence[int]]
    page: Optional[int]
    hdu: Union[str, int, Sequence[Union[str, int]], None]
    series: Union[str, int, None]
    shard: Optional[str]
    resume: bool


class ViewOptions(Common, total=False):
    """The keywords of view."""

    out: Optional[Name]
    port: Optional[int]
    no_browser: bool


KEYWORDS: dict[str, Any] = {
    "rho": Rho,
    **FileOptions.__annotations__,
    **ViewOptions.__annotations__,
}


def choices(annotation: object) -> set[str]:
    """Return the words that a type lists."""
    if isinstance(annotation, str):
        return {annotation}
    return {word for part in get_args(annotation) for word in choices(part)}


def takes(options: type) -> Callable[[Function], Function]:
    """Spell out a function's keywords for help() and for notebooks, which read no types."""

    def spell_out(function: Function) -> Function:
        signature = inspect.signature(function)
        *named, _ = signature.parameters.values()
        for key, kind in options.__annotations__.items():
            default = False if kind is bool else None
            named.append(inspect.Parameter(key, inspect.Parameter.KEYWORD_ONLY, default=default))
        vars(function)["__signature__"] = signature.replace(parameters=named)
        return function

    return spell_out


def given(function: str, options: Mapping[str, object], known: type) -> dict[str, Any]:
    """Return the options that are set. A function refuses those that it does not know."""
    for key, value in options.items():
        if key not in known.__annotations__:
            raise TypeError(f"{function}() got an unexpected keyword argument {key!r}")
        if KEYWORDS[key] is bool and not isinstance(value, (bool, np.bool_, type(None))):
            raise TypeError(f"{key} must be True or False, not {value!r}")
    return {key: value for key, value in options.items() if value is not None}


def flags(options: Mapping[str, object]) -> list[str]:
    """Return the command's arguments. Each holds its value, which so is never read as a flag."""
    words = []
    for key, value in options.items():
        flag = "-" + key.replace("_", "-")
        if KEYWORDS.get(key) is bool:
            words += [flag] if value else []
        elif value is not None:
            words.append(f"{flag}={_text(key, value)}")
    return words


def _text(key: str, value: object) -> str:
    if isinstance(value, np.ndarray):
        value = value.tolist()
    if isinstance(value, str):
        return value
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        return str(value) if isinstance(value, numbers.Integral) else repr(float(value))
    if isinstance(value, Sequence) and not isinstance(value, bytes):
        return ",".join("auto" if item is None else _text(key, item) for item in value)
    raise TypeError(f"{key} cannot be {value!r}")
