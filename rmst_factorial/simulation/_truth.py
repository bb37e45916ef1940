"""A family of hypotheses put to a scenario, in which the truth is known."""

from dataclasses import replace
from typing import Any

import numpy as np

from .._common.arrays import Bools
from .._common.checks import known_options
from ..analysis import Request
from ..design import Family, Hypothesis
from ..estimation import DiagonalCovariance, Estimates, Replicates
from ..inference import SIMULTANEOUS, Procedure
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
        horizons = np.full(len(scenario._layout.labels), scenario.tau)
        request = Request.read(scenario._layout, horizons, contrast, alpha=alpha, **options)
        if jointly:
            matrix = np.concatenate(request.family.matrices)
            whole = Hypothesis("all hypotheses", matrix, (), np.concatenate(request.values))
            request = Request.read(
                scenario._layout,
                horizons,
                Family([whole]),
                alpha=alpha,
                adjust="none",
                scale=request.scale,
                alternative=request.alternative,
            )
        self.request, self.adjust, self.values = request, request.adjust, request.values
        self.hypotheses, family, ratio = request.family, request.family, request.ratio
        self.truth = Estimates(
            np.array(scenario._rmst),
            DiagonalCovariance(np.zeros((len(horizons), 1))),
            horizons,
        )
        noise = np.full(len(horizons), _ACCURACY * (1 if ratio else scenario.tau))
        known = replace(request.scaled("asymptotic", self.truth, None), noise=noise)
        self.true_values = [known.to_user(m @ known.values) for m in family.matrices]
        # Known RMSTs have no variance, so a test rejects exactly the false hypotheses.
        exact = Procedure(known, self.hypotheses, alpha, "none", request.alternative)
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
        return replace(self.request, adjust=adjust).procedure(method, estimates, replicates)
