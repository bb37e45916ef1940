"""The model: data, design and tau."""

from collections.abc import Callable, Mapping
from datetime import timedelta
from typing import Any, Self

import pandas as pd
from numpy.typing import ArrayLike

from ._common.checks import RandomSource, choice, seed_from, whole
from ._common.tasks import Runner
from ._common.warnings import emit
from .analysis import Fit
from .design import term_hypotheses, weights_by_cell
from .estimation import (
    METHODS,
    Multiplier,
    Sample,
    Window,
    choose_multiplier,
    diagnose,
    resample,
)
from .inputs import Dataset, caller_namespace
from .results import RMSTANOVAResults

__all__ = ["RMSTANOVA"]

_TimeWeight = Callable[..., Any] | Mapping[Any, Callable[..., Any]] | None


class RMSTANOVA:
    """Analysis of variance for restricted mean survival times (RMST).

    The RMST of a group is the area under its survival curve up to `tau`: the expected
    time without the event within that horizon. The model compares the RMSTs of the
    *cells*, the combinations of the factors' levels. Most analyses start from
    `from_formula`; this constructor takes arrays.

    Parameters
    ----------
    time : array_like
        Each subject's time to the event or to censoring, as numbers or durations.
    event : array_like
        1 or True for an event, 0 or False for censoring.
    groups : array_like or DataFrame
        One column of labels, or a frame of fully crossed factors.
    tau : float or Timedelta
        The horizon. Choose it before seeing the data. Durations need a Timedelta, and
        are reported in days.
    missing : {"drop", "raise"}, default "drop"
        What to do with rows that lack the time, the event or a factor.
    start : float or Timedelta, default 0
        Count only the area from `start` to `tau`.
    time_weight : callable or mapping, optional
        A non-negative function w of time, to estimate the integral of w(t) S(t). A
        mapping gives one for each cell, keyed by label, level or tuple of levels.

    Warns
    -----
    DataWarning
        If the data may not mean what they say.

    Notes
    -----
    Subjects must be independent, and censoring independent of the event within each
    cell. Hazards need not be proportional, and times may be tied.

    References
    ----------
    Munko, M., Ditzhaus, M., Dobler, D. and Genuneit, J. (2024). RMST-based multiple
    contrast tests in general factorial designs. *Statistics in Medicine*.
    doi:10.1002/sim.10017

    Examples
    --------
    >>> from rmst_factorial import RMSTANOVA
    >>> time = [1, 2, 3, 4, 2, 2, 2, 5]
    >>> event = [1, 0, 1, 0, 1, 1, 0, 0]
    >>> model = RMSTANOVA(time, event, list("aaaabbbb"), tau=4)
    >>> model.fit(method="asymptotic").params.to_dict()
    {'group[a]': 2.875, 'group[b]': 3.0}
    """

    def __init__(
        self,
        time: ArrayLike,
        event: ArrayLike,
        groups: Any,
        *,
        tau: float | timedelta,
        missing: str = "drop",
        start: float | timedelta = 0,
        time_weight: _TimeWeight = None,
    ) -> None:
        options = {"tau": tau, "start": start, "missing": missing}
        self._adopt(Dataset.from_arrays(time, event, groups, **options), time_weight)

    @classmethod
    def from_formula(
        cls,
        formula: str,
        data: Any,
        subset: Any = None,
        *,
        tau: float | timedelta,
        missing: str = "drop",
        start: float | timedelta = 0,
        time_weight: _TimeWeight = None,
        eval_env: Any = 0,
    ) -> Self:
        """Create a model from a formula and a frame.

        Parameters
        ----------
        formula : str
            ``"Surv(time, event) ~ terms"``. Factors may be crossed (``a * b``, ``a +
            b``), nested (``a / b``) or combined (``a:b``). The formula is evaluated as
            Python, so it must not come from an untrusted source.
        data : DataFrame or dict
            A pandas or polars frame, or a dict of columns. It is not modified.
        subset : array_like, optional
            A boolean mask or index labels of the rows to use.
        tau, missing, start, time_weight
            As for `RMSTANOVA`.
        eval_env : int or mapping, default 0
            Where names that are not columns are looked up: 0 is the caller's scope, 1
            its caller's, and -1 nowhere.

        Returns
        -------
        RMSTANOVA
            The model.

        Examples
        --------
        >>> from rmst_factorial import RMSTANOVA, datasets
        >>> data = datasets.load_colon()
        >>> RMSTANOVA.from_formula("Surv(time / 365.25, event) ~ rx * sex", data, tau=5)
        <RMSTANOVA: Surv(time / 365.25, event) ~ rx * sex, tau=5, 929 subjects in 6 cells>
        """
        options = {"tau": tau, "start": start, "missing": missing}
        namespace = caller_namespace(eval_env)
        model = cls.__new__(cls)
        model._adopt(
            Dataset.from_formula(formula, data, subset, namespace, **options), time_weight
        )
        return model

    def _adopt(self, design: Dataset, time_weight: _TimeWeight) -> None:
        weights = weights_by_cell(design.layout, time_weight)
        # Cells with the same weight share one window, and still do after pickling.
        shared = {id(w): Window(design.tau, design.start, w) for w in weights}
        windows = [shared[id(weight)] for weight in weights]
        self._design = design
        self._sample = Sample.split(
            design.subjects.time, design.subjects.event, design.subjects.cell, windows
        )
        emit(design.warnings)

    @property
    def formula(self) -> str:
        """The formula; for a model made from arrays, an equivalent one."""
        return self._design.formula

    @property
    def tau(self) -> float:
        """The horizon; in days if the times are durations."""
        return self._design.tau

    @property
    def nobs(self) -> int:
        """The number of subjects, after dropping incomplete rows."""
        return len(self._design.subjects.time)

    @property
    def hypotheses(self) -> dict[str, pd.DataFrame]:
        """The hypothesis matrix of each term, with one column for each cell.

        Examples
        --------
        >>> from rmst_factorial import RMSTANOVA, datasets
        >>> d = datasets.load_colon()
        >>> model = RMSTANOVA(d.time, d.event, d[["rx", "sex"]], tau=1825)
        >>> model.hypotheses["sex"].round(2).to_numpy()
        array([[-0.33,  0.33, -0.33,  0.33, -0.33,  0.33]])
        """
        layout = self._design.layout
        return {
            term.label: pd.DataFrame(term.matrix, list(term.rows), list(layout.labels))
            for term in term_hypotheses(layout)
        }

    def fit(
        self,
        method: str = "groupwise",
        B: int = 1999,
        *,
        rng: RandomSource = None,
        multiplier: str | Multiplier = "rademacher",
        n_jobs: int | None = 1,
        progress: bool | None = None,
    ) -> RMSTANOVAResults:
        """Resample once, for all the tests and intervals that follow.

        Parameters
        ----------
        method : {"groupwise", "permutation", "wild", "asymptotic"}
            Use the groupwise bootstrap for families of hypotheses, and permutation for
            one global test. The other two reject too often in small samples.
        B : int, default 1999
            The number of replicates. The asymptotic method draws none.
        rng : int or numpy.random.Generator, optional
            The seed, or a generator to draw one from. By default a fresh seed.
        multiplier : {"rademacher", "gaussian"} or callable
            The wild bootstrap's multipliers. A callable takes ``(generator, shape)``
            and returns independent draws with mean 0 and variance 1.
        n_jobs : int, default 1
            The number of threads, or -1 for all cores. It does not affect the result.
        progress : bool, optional
            Whether to show a bar. By default it appears after two seconds.

        Returns
        -------
        RMSTANOVAResults
            The estimates and replicates.

        Warns
        -----
        FollowUpWarning
            If a cell's follow-up ends before tau with its curve above zero.
        ZeroVarianceWarning
            If a cell's estimated variance is zero.

        Examples
        --------
        >>> from rmst_factorial import RMSTANOVA, datasets
        >>> d = datasets.load_colon()
        >>> model = RMSTANOVA(d.time, d.event, d[["rx", "sex"]], tau=1825)
        >>> results = model.fit(method="permutation", B=999, rng=7)
        >>> results.method, results.B, results.seed
        ('permutation', 999, 7)
        """
        method, B = choice("method", method, METHODS), whole("B", B)
        multiplier_name, draw = choose_multiplier(multiplier)
        if method != "wild" and multiplier_name != "Rademacher":
            raise ValueError(
                f"multiplier applies only to method='wild', not to method={method!r}."
            )
        runner, seed = Runner(n_jobs, progress, threads=True), seed_from(rng)
        replicates = resample(self._sample, method, B, seed, draw, runner)
        found = diagnose(self._sample, self._design.layout.labels, self._design.unit)
        emit(found)
        warnings = (*self._design.warnings, *found)
        fit = Fit(
            self._design,
            self._sample,
            method,
            multiplier_name,
            B,
            seed,
            replicates,
            warnings,
        )
        return RMSTANOVAResults(self, fit)

    def __repr__(self) -> str:
        return (
            f"<RMSTANOVA: {self.formula}, tau={self.tau:.10g}, {self.nobs} subjects in "
            f"{len(self._sample.cells)} cells>"
        )
