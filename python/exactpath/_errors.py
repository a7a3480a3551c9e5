"""The exceptions and the warnings."""

import inspect
import warnings


class DenoiseError(RuntimeError):
    """The data could not be read, denoised or written."""


class OptionError(DenoiseError, ValueError):
    """The keywords are wrong, whatever the data hold."""


class DenoiseWarning(UserWarning):
    """The result falls short, or the model does not suit the data."""


class DenoiseNote(UserWarning):
    """Something was guessed, or is worth knowing."""


def warn(text: str, category: type[Warning] = DenoiseWarning) -> None:
    """Warn at the line that called the package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(text, category, stacklevel=level)
