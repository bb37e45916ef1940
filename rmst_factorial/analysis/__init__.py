"""Internal: a fit, and the one path from a request to its result."""

from ._fit import Fit
from ._horizons import vary_tau
from ._request import OPTIONS, SELECTION, Request
from ._result import FamilyResult, Margins

__all__ = ["OPTIONS", "SELECTION", "FamilyResult", "Fit", "Margins", "Request", "vary_tau"]
