"""Internal: a fit, and the one path from a request to its result."""

from ._fit import Analysis, Facts
from ._request import Analyst

__all__ = ["Analysis", "Analyst", "Facts"]
