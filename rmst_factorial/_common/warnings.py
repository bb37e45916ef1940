"""The package's warnings.

The layers return warnings as values. The public classes emit them and keep them for
the summary, and a simulation counts them.
"""

import inspect
import warnings
from collections.abc import Iterable

_PACKAGE = __name__.partition(".")[0]


class RMSTWarning(UserWarning):
    """Base class of every warning of this package.

    Each warning also appears as a note in the summary.

    Examples
    --------
    Turn them all into errors:

    >>> import warnings
    >>> from rmst_factorial import RMSTWarning
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("error", RMSTWarning)
    """

    def __str__(self) -> str:
        # The first argument states a fact, and a second one says what to do about it.
        return " ".join(map(str, self.args))


class FollowUpWarning(RMSTWarning):
    """A cell's follow-up ends before tau while its survival curve is above zero.

    The curve is carried forward flat, which tends to overstate that cell's RMST.
    """


class ZeroVarianceWarning(RMSTWarning):
    """A cell's RMST has an estimated variance of zero, so tests treat it as known."""


class ResolutionWarning(RMSTWarning):
    """There are too few replicates for this many hypotheses at this level."""


class DataWarning(RMSTWarning):
    """The data were read as they stand, but may not mean what they say."""


class SmallSampleWarning(RMSTWarning):
    """There are too few events or clusters for the chosen method to be trusted."""


class OverlapWarning(RMSTWarning):
    """A cell differs so much from the whole sample that few subjects carry its weight."""


def caveat(warning: RMSTWarning) -> str:
    """What a warning tells the reader of a table, without its advice to the analyst."""
    return str(warning.args[0])


def emit(found: Iterable[RMSTWarning]) -> None:
    """Issue warnings so that they point at the first line outside this package."""
    frame, level = inspect.currentframe(), 1
    while frame and frame.f_globals.get("__name__", "").partition(".")[0] == _PACKAGE:
        frame, level = frame.f_back, level + 1
    for warning in found:
        warnings.warn(str(warning), type(warning), stacklevel=level)
