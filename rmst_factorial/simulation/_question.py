"""A family of hypotheses put to a scenario, in which the truth is known."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._common.arrays import Bools
from .._common.checks import choice, known_options
from ..design import Family, Hypothesis, build_family, null_values
from ..estimation import Estimates, Replicates
from ..inference import SCALES, SIMULTANEOUS, Evidence, Hypotheses, Procedure
from ._scenario import Scenario

OPTIONS = ("factor", "by", "control", "value", "adjust", "alternative", "scale")

#: True RMSTs are numerical integrals; smaller relative differences count as none.
_ACCURACY = 1e-8


class Question:
    """Hypotheses with their null values, their true values, and how to test them."""

    def __init__(
        self,
        scenario: Scenario,
        contrast: Any,
        alpha: float,
        *,
        jointly: bool = False,
        **options: Any,
    ) -> None:
        known_options("A family", options, OPTIONS)
        self._cells = scenario._layout.labels
        self._scale = choice("scale", options.get("scale", "difference"), SCALES)
        self._alternative = options.get("alternative", "two-sided")
        self._adjust = "none" if jointly else options.get("adjust")
        self._alpha = alpha
        ratio = self._scale != "difference"
        selection = {key: options.get(key) for key in ("factor", "by", "control")}
        family = build_family(scenario._layout, contrast, ratio=ratio, **selection)
        horizons = np.full(len(self._cells), scenario.tau)
        self.values = null_values(family, options.get("value"), horizons, ratio)
        if jointly:
            matrix, value = np.concatenate(family.matrices), np.concatenate(self.values)
            family = Family("", [Hypothesis("all hypotheses", matrix, (), value)])
            self.values = null_values(family, None, horizons, ratio)
        self.hypotheses = Hypotheses(family.labels, family.matrices)

        self.truth = Estimates(np.array(scenario._rmst), np.zeros(len(horizons)), horizons)
        exact = self.procedure("asymptotic", "none", self.truth, None)
        self.has_intervals = exact.adjust in SIMULTANEOUS
        evidence = exact.evidence
        self.true_values = [evidence.to_user(m @ evidence.values) for m in family.matrices]
        # Known RMSTs have no variance, so a test rejects exactly the false hypotheses.
        noise = np.full(len(horizons), _ACCURACY * (1 if ratio else scenario.tau))
        exact.evidence = replace(evidence, noise=noise)
        self.is_true: Bools = ~exact.rejects(self.values)

    def procedure(
        self,
        method: str,
        adjust: str | None,
        estimates: Estimates,
        replicates: Replicates | None,
    ) -> Procedure:
        """Set up the test on one data set; the family's own ``adjust`` comes first."""
        evidence = Evidence.on_scale(
            self._scale,
            method,
            estimates,
            replicates,
            self._cells,
            self.hypotheses.matrices,
        )
        return Procedure(
            evidence,
            self.hypotheses,
            self._alpha,
            self._adjust or adjust,
            self._alternative,
        )
