"""Internal: the methods that the two public results classes have in common."""

from ._estimates import EstimatesMixin
from ._figures import FiguresMixin, IncidenceFiguresMixin, SurvivalFiguresMixin
from ._tables import TablesMixin
from ._tests import TestsMixin

__all__ = [
    "EstimatesMixin",
    "FiguresMixin",
    "IncidenceFiguresMixin",
    "SurvivalFiguresMixin",
    "TablesMixin",
    "TestsMixin",
]
