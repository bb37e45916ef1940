"""What a reader must know before trusting the estimates."""

from collections.abc import Sequence
from decimal import ROUND_DOWN, Context

from .._common.checks import listing
from .._common.warnings import FollowUpWarning, RMSTWarning, ZeroVarianceWarning
from ._sample import Cell, Sample


def diagnose(
    sample: Sample, labels: Sequence[str], unit: str | None = None
) -> list[RMSTWarning]:
    """Find the cells whose follow-up is too short or whose variance is zero."""
    tau = sample.cells[0].window.tau
    cells = list(zip(labels, sample.cells, strict=True))
    found: list[RMSTWarning] = []
    if short := [
        f"{label} (at {_rounded_down(cell.last_time)})"
        for label, cell in cells
        if cell.supported_tau < tau
    ]:
        found.append(
            FollowUpWarning(
                f"Follow-up ends before tau={tau:.10g} with the curve above zero in "
                f"{listing(short, 12, quote=False)}. Such a curve is carried forward "
                "flat, which tends to overstate the RMST. The largest tau that all "
                f"cells support is {_rounded_down(sample.supported_tau)}"
                + (f" {unit}." if unit else ".")
            )
        )
    if constant := [
        f"{label} ({_why_constant(cell)})" for label, cell in cells if not cell.variance
    ]:
        found.append(
            ZeroVarianceWarning(
                f"The estimated variance is zero in {listing(constant, 12, quote=False)}"
                ". Tests and intervals treat such an RMST as known exactly and "
                "understate the uncertainty. Consider merging levels or a later tau."
            )
        )
    return found


def _rounded_down(time: float) -> str:
    """Print a time so that the printed value is itself supported as tau."""
    digits = Context(prec=7, rounding=ROUND_DOWN).create_decimal(f"{time:.13g}")
    return f"{float(digits):.10g}"


def _why_constant(cell: Cell) -> str:
    if cell.size == 1:
        return "one subject"
    if not len(cell.table.times):
        return "no event before tau"
    return "no area under the curve after its first event"
