"""A family of hypotheses put to a scenario, in which the truth is known."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._common.arrays import Bools
from .._common.checks import choice, known_options
from ..design import SELECTION, Family, Hypothesis, build_family, null_values
from ..estimation import Estimates, Replicates
from ..inference import ADJUSTMENTS, SCALES, SIMULTANEOUS, Evidence, Hypotheses, Procedure
from ._scenario import Scenario

OPTIONS = (*SELECTION, "value", "adjust", "alternative", "scale")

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
        adjust = "none" if jointly else options.get("adjust")
        self.adjust = None if adjust is None else choice("adjust", adjust, ADJUSTMENTS)
        self._alpha = alpha
        ratio = self._scale != "difference"
        selection = {key: options.get(key) for key in SELECTION}
        family = build_family(scenario._layout, contrast, ratio=ratio, **selection)
        horizons = np.full(len(self._cells), scenario.tau)
        self.values = null_values(family, options.get("value"), horizons, ratio)
        if jointly:
            matrix, value = np.concatenate(family.matrices), np.concatenate(self.values)
            family = Family("", [Hypothesis("all hypotheses", matrix, (), value)])
            self.values = null_values(family, None, horizons, ratio)
        self.hypotheses = Hypotheses(family.labels, family.matrices)

        self.truth = Estimates(np.array(scenario._rmst), np.zeros(len(horizons)), horizons)
        noise = np.full(len(horizons), _ACCURACY * (1 if ratio else scenario.tau))
        known = replace(self._evidence("asymptotic", self.truth, None), noise=noise)
        self.true_values = [known.to_user(m @ known.values) for m in family.matrices]
        # Known RMSTs have no variance, so a test rejects exactly the false hypotheses.
        exact = Procedure(known, self.hypotheses, alpha, "none", self._alternative)
        self.is_true: Bools = ~exact.rejects(self.values)

    @property
    def has_intervals(self) -> bool:
        """Whether the family's adjustment comes with intervals."""
        return self.adjust is None or self.adjust in SIMULTANEOUS

    def procedure(
        self,
        method: str,
        adjust: str | None,
        estimates: Estimates,
        replicates: Replicates | None,
    ) -> Procedure:
        """Set up the test on one data set."""
        evidence = self._evidence(method, estimates, replicates)
        return Procedure(evidence, self.hypotheses, self._alpha, adjust, self._alternative)

    def _evidence(
        self, method: str, estimates: Estimates, replicates: Replicates | None
    ) -> Evidence:
        return Evidence.on_scale(
            self._scale,
            method,
            estimates,
            replicates,
            self._cells,
            self.hypotheses.matrices,
        )
