"""Internal: from a formula and a frame to clean columns, cells and hypotheses."""

from ._by_cell import by_cell, planned_layout, weights_by_cell
from ._design import Design
from ._families import FAMILY_NAMES, SELECTION, Family, build_family, interactions_under
from ._hypothesis import Hypothesis
from ._layout import Layout
from ._namespace import caller_namespace
from ._null_values import null_values, read_margins, region_point
from ._response import in_time_unit
from ._specification import one_hypothesis
from ._terms import term_hypotheses

__all__ = [
    "FAMILY_NAMES",
    "SELECTION",
    "Design",
    "Family",
    "Hypothesis",
    "Layout",
    "build_family",
    "by_cell",
    "caller_namespace",
    "in_time_unit",
    "interactions_under",
    "null_values",
    "one_hypothesis",
    "planned_layout",
    "read_margins",
    "region_point",
    "term_hypotheses",
    "weights_by_cell",
]
