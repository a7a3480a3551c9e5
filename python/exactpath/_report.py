"""What the command says of a result."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

from ._errors import DenoiseNote, DenoiseWarning, warn

# These notes only confirm what the caller asked for. Any other may tell of a guess.
_CONFIRMATION = re.compile(r"\d+ missing samples? \(|the result is refined;")


@dataclass(frozen=True)
class Report:
    """The figures of a solve.

    Attributes:
        rho: The strength in the data's own numbers, as ``rho=`` takes it. Channels that
            each have their own give a tuple.
        sigma: The noise level, likewise.
        status: "optimal", or why the solver stopped early.
        axes: The axes as they were read.
        notes: What was guessed, or is worth knowing.
        warnings: How the result falls short.
        json: All that ``denoise -json`` prints, on the command's scales.
    """

    rho: float | tuple[float, ...]
    sigma: float | tuple[float, ...]
    status: str
    axes: str
    notes: tuple[str, ...]
    warnings: tuple[str, ...]
    json: dict[str, Any] = field(repr=False)


def read_report(fields: dict[str, Any], restate: Callable[[str], str]) -> Report:
    """Return the report of the command's JSON object."""

    def each(name: str) -> float | tuple[float, ...]:
        channels = fields.get("stack_channels", [fields])
        values = [c[f"file_{name}"] for c in channels]
        numbers = tuple(float("nan" if value is None else value) for value in values)
        return numbers if len(numbers) > 1 else numbers[0]

    for key in fields.keys() & {"notes", "warnings"}:
        fields[key] = [restate(text) for text in fields[key]]
    status, warnings = fields["status"], tuple(fields.get("warnings", ()))
    if status != "optimal" and not any(status in text for text in warnings):
        warnings += (f"the result is not proved optimal: its status is {status}",)
    notes = tuple(fields.get("notes", ()))
    return Report(each("rho"), each("sigma"), status, fields.get("axes", ""), notes, warnings, fields)


def announce(reports: Iterable[Report], *, but: str | None = None) -> None:
    """Issue each note and warning once, but for those in which that pattern is found."""
    remarks: dict[str, type[Warning]] = {}
    for report in reports:
        remarks.update((text, DenoiseNote) for text in report.notes if not _CONFIRMATION.match(text))
        remarks.update((text, DenoiseWarning) for text in report.warnings)
    for text, category in remarks.items():
        if not (but and re.search(but, text)):
            warn(text, category)
