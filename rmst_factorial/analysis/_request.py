"""Pass a request through the layers: design, then inference, ready for reporting."""

import contextlib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._common.arrays import Floats
from .._common.checks import choice
from .._common.warnings import RMSTWarning
from ..design import (
    Family,
    build_family,
    interactions_under,
    null_values,
    one_hypothesis,
    read_margins,
)
from ..estimation import Replicates, Sample, diagnose
from ..inference import (
    KINDS,
    SCALES,
    Evidence,
    Hypotheses,
    Outcome,
    Procedure,
    UndefinedRatioError,
    decide_equivalence,
)
from ..inputs import Dataset, in_time_unit
from ._fit import Analysis, Facts

_SENSITIVITY_POINTS = 40


@dataclass(frozen=True)
class Analyst:
    """Tests families on one fit and one scale."""

    facts: Facts
    replicates: Replicates | None
    scale: str = "difference"

    def on(self, scale: str) -> "Analyst":
        """Change the scale."""
        return replace(self, scale=choice("scale", scale, SCALES))

    def asymptotic(self) -> "Analyst":
        """Leave the replicates aside."""
        return replace(
            self, facts=replace(self.facts, method="asymptotic"), replicates=None
        )

    def family(self, contrast: Any, **selection: Any) -> Family:
        """Read a family; `selection` has ``factor``, ``by`` and ``control``."""
        return build_family(
            self.facts.design.layout, contrast, ratio=self._ratio, **selection
        )

    def test(self, family: Family, value: Any = None, **options: Any) -> Analysis:
        """Test a family; `options` are those of `Procedure`."""
        return self.test_with_evidence(family, value, **options)[0]

    def test_with_evidence(
        self, family: Family, value: Any, **options: Any
    ) -> tuple[Analysis, Evidence]:
        """Also return the fit on this scale, for regions and for other levels."""
        procedure = self._procedure(family, **options)
        values = self._values(family, value)
        analysis = self._analysis(family, values, procedure, procedure.test(values))
        return analysis, procedure.evidence

    def test_one(self, r_matrix: Any, alpha: float = 0.05) -> Analysis:
        """Test one hypothesis."""
        hypothesis = one_hypothesis(self.facts.design.layout, r_matrix, self._ratio)
        return self.test(Family("", [hypothesis]), alpha=alpha, adjust="none")

    def cell_intervals(self, alpha: float) -> Analysis:
        """Give each cell a pointwise interval."""
        analyst = self.asymptotic() if self.facts.method == "permutation" else self
        analysis = analyst.test(self.family("cells"), alpha=alpha, adjust="none")
        return replace(analysis, facts=self.facts)

    def test_margins(
        self, family: Family, margin: Any, kind: str, value: Any, **options: Any
    ) -> tuple[Analysis, str, Floats, tuple[Floats, Floats]]:
        """Test a family for equivalence."""
        kind = choice("kind", kind, KINDS)
        margins = read_margins(family, self._in_unit("margin", margin), self._ratio)
        procedure = self._procedure(family, **options)
        values = self._values(family, value)
        outcome, low, high = decide_equivalence(procedure, values, margins, kind)
        analysis = self._analysis(family, values, procedure, outcome)
        return analysis, kind, margins, (low, high)

    def vary_tau(
        self, family: Family, taus: Iterable[Any] | None, alpha: float
    ) -> tuple[dict[float, Outcome], list[RMSTWarning]]:
        """Estimate a family at other horizons, with the warnings for the largest."""
        self._procedure(family).require_rank_one("plot_tau_sensitivity")
        design, sample = self.facts.design, self.facts.sample
        grid = design.read_taus(
            sample.tau_grid(_SENSITIVITY_POINTS) if taus is None else taus
        )
        no_effect = [np.full(len(m), float(self._ratio)) for m in family.matrices]
        outcomes = {}
        for tau in grid:
            sample = self._sample_at(design.with_tau(tau))
            analyst = replace(self, facts=replace(self.facts, sample=sample))
            procedure = analyst._procedure(family, alpha=alpha, adjust="none")
            outcomes[tau] = procedure.test(no_effect)
        if grid[-1] <= design.tau:  # The fit has warned already.
            return outcomes, []
        return outcomes, diagnose(sample, design.layout.labels, design.unit)

    @property
    def _ratio(self) -> bool:
        return self.scale != "difference"

    def _sample_at(self, design: Dataset) -> Sample:
        windows = [replace(c.window, tau=design.tau) for c in self.facts.sample.cells]
        return Sample.split(
            design.subjects.time, design.subjects.event, design.subjects.cell, windows
        )

    def _in_unit(self, name: str, value: Any) -> Any:
        return in_time_unit(name, value, None if self._ratio else self.facts.design.unit)

    def _values(self, family: Family, value: Any) -> list[Floats]:
        horizons = self.facts.sample.estimates.horizons
        return null_values(family, self._in_unit("value", value), horizons, self._ratio)

    def _procedure(self, family: Family, **options: Any) -> Procedure:
        facts, hypotheses = self.facts, Hypotheses(family.labels, family.matrices)
        evidence = Evidence.on_scale(
            self.scale,
            facts.method,
            facts.sample.estimates,
            self.replicates,
            facts.design.layout.labels,
            hypotheses.matrices,
        )
        return Procedure(evidence, hypotheses, **options)

    def _analysis(
        self, family: Family, values: list[Floats], procedure: Procedure, outcome: Outcome
    ) -> Analysis:
        """Add the warnings, and the tests of the interactions that were averaged over."""
        interactions = None
        if terms := interactions_under(self.facts.design.layout, family, self._ratio):
            # These tests only prompt a note, and cannot be run if a ratio is undefined.
            hidden = Family("", terms)
            with contextlib.suppress(UndefinedRatioError):
                tests = self._procedure(hidden, alpha=outcome.alpha, adjust="none")
                zeros = self._values(hidden, None)
                interactions = Analysis(self.facts, hidden, zeros, tests.test(zeros))
        return Analysis(
            self.facts, family, values, outcome, procedure.warnings(), interactions
        )
