"""Denoise arrays and files by exact total variation, through the command ``denoise``.

    clean = exactpath.denoise(noisy)

The strength ``rho`` and the noise level ``sigma`` are in the data's own numbers.
"""

from ._api import Frames, Solution, denoise, denoise_file, path, solve, view
from ._errors import DenoiseError, DenoiseNote, DenoiseWarning, OptionError
from ._report import Report

__all__ = [
    "DenoiseError",
    "DenoiseNote",
    "DenoiseWarning",
    "Frames",
    "OptionError",
    "Report",
    "Solution",
    "denoise",
    "denoise_file",
    "path",
    "solve",
    "view",
]
