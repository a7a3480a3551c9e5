"""An array as the command can read it, and the result as the array was."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._errors import warn

# The solvers work in float64, which holds every whole number up to this.
_LARGEST_WHOLE = 2**53


def checked(name: str, array: ArrayLike, kinds: str = "iuf") -> NDArray[Any]:
    """Return the array without any mask, if it has samples and they are of those kinds."""
    data = np.asarray(array)
    if data.dtype.kind not in kinds:
        advice = {
            "c": "; take its magnitude, or its real and imaginary parts apart",
            "b": "; convert it with astype(float)",
        }.get(data.dtype.kind, "")
        raise TypeError(f"{name} must hold integers or real floats, not {data.dtype}{advice}")
    if data.size == 0:
        raise ValueError(f"{name} is empty: its shape is {data.shape}")
    if data.ndim == 0:
        raise ValueError(f"{name} is a single number, and must have at least one axis")
    return data


def white(dtype: np.dtype[Any]) -> float:
    """Return the number that the command reads as 1."""
    return 1.0 if dtype.kind == "f" else float(np.iinfo(dtype).max)


class Samples:
    """The caller's array, which is only ever read."""

    def __init__(self, array: ArrayLike) -> None:
        if isinstance(array, (list, tuple)) and any(np.ma.isMaskedArray(a) for a in array):
            array = np.ma.stack(array)  # asarray would drop the masks
        self._masked = array if isinstance(array, np.ma.MaskedArray) else None
        self.data = checked("the array", array)
        self._missing: NDArray[np.bool_] | None = None
        if self._masked is not None:
            self.leave_out(np.ma.getmaskarray(self._masked))

    def leave_out(self, missing: NDArray[np.bool_]) -> None:
        """Mark further samples as missing."""
        if missing.any():
            self._missing = missing if self._missing is None else self._missing | missing

    def to_send(self) -> NDArray[Any]:
        """Return the samples in a type that the command holds, with NaN for the missing ones.

        The command's own mask covers whole pixels, and NaN a single channel's sample.
        """
        data, missing = self.data, self._missing
        if data.dtype.kind == "f":
            sent = data if missing is None else np.where(missing, data.dtype.type("nan"), data)
            return _narrowed(sent) if sent.itemsize > np.dtype(float).itemsize else sent
        if np.iinfo(data.dtype).max > _LARGEST_WHOLE:
            valid = data if missing is None else np.where(missing, data.dtype.type(0), data)
            if max(int(valid.max()), -int(valid.min())) > _LARGEST_WHOLE:
                raise ValueError(
                    "the array has integers beyond 2**53, which would be rounded; "
                    "subtract an offset, mask them, or convert it with astype(float)"
                )
        return data if missing is None else np.where(missing, np.nan, data.astype(float))

    def restore(self, result: NDArray[Any]) -> NDArray[Any]:
        """Give a result the array's type, missing samples and mask."""
        dtype = self.data.dtype
        if dtype.kind != "f" and result.dtype.kind == "f":
            result = _rounded(result, dtype)
        result = result.astype(dtype, copy=False)
        if self._missing is not None:
            np.copyto(result, self.data, where=self._missing)
        if self._masked is None:
            return result
        # A copy carries the mask, the fill value and their settings, and shares none of them.
        masked: NDArray[Any] = np.ma.array(self._masked, copy=True, subok=False)
        np.copyto(np.asarray(masked), result)
        return masked


def _narrowed(data: NDArray[Any]) -> NDArray[Any]:
    with np.errstate(over="ignore", under="ignore"):
        narrow = data.astype(float)
    if (np.isinf(narrow) & np.isfinite(data)).any():
        raise ValueError("the array has numbers beyond the range of float64; scale it down")
    if not np.array_equal(narrow, data, equal_nan=True):
        warn(f"the array's {data.dtype} samples are rounded to float64 for the solve")
    return narrow


def _rounded(result: NDArray[Any], dtype: np.dtype[Any]) -> NDArray[Any]:
    """Round as the command does: halves upward, and within the type's range."""
    result = np.nan_to_num(result)
    whole = np.floor(result)
    whole += result - whole >= 1 / 2
    limits = np.iinfo(dtype)
    return np.asarray(np.clip(whole, float(limits.min), float(limits.max)))
