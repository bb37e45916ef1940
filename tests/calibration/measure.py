"""Analyse many data sets of one setting, by the path that a user's fit takes."""

import contextlib
from dataclasses import replace

import numpy as np
import pandas as pd

from rmst_factorial._common.tasks import Runner
from rmst_factorial.analysis import Fit, sample_of, tau_band
from rmst_factorial.design import Layout
from rmst_factorial.inference import UndefinedRatioError
from rmst_factorial.inputs import Dataset


def dataset_of(subjects):
    cells = range(subjects.cell.max() + 1)
    causes = () if subjects.cause is None else ("1", "2")
    layout = Layout(
        ["group"], [list(map(str, cells))], [(0,)], [(i,) for i in cells], causes=causes
    )
    columns = 0 if subjects.covariates is None else subjects.covariates.shape[1]
    names = tuple(f"x{i}" for i in range(columns))
    return Dataset(
        "", subjects, layout, 1.0, 0.0, False, None, 0, (), covariate_names=names
    )


def fits(setting, seed, run):
    """Yield each method's fit of one data set, unless the data set is refused."""
    rng = np.random.default_rng([seed, run])
    subjects, seed = setting.draw(rng), int(rng.integers(2**32))
    dataset = dataset_of(subjects)
    try:
        sample = sample_of(dataset, None)
    except ValueError:
        return
    for name in setting.methods:
        method = name
        if name == "unadjusted":
            dataset, method = dataset_of(replace(subjects, covariates=None)), "groupwise"
            sample = sample_of(dataset, None)
        runner = Runner(threads=True)
        yield name, Fit.run(dataset, sample, method, setting.B, seed, "rademacher", runner)


def rejects(fit, request, values):
    """Whether anything is rejected. Bounds often settle it without the joint law."""
    procedure = request.procedure(fit.method, fit.sample.estimates, fit.replicates)
    smallest = procedure.local_pvalues(procedure.scores(values)).min()
    if smallest > 0.05 or (fit.method == "asymptotic" and smallest * len(values) <= 0.05):
        return smallest <= 0.05
    return procedure.rejects(values).any()


def judge(fit, request, truth, band=False, taus=None):
    """Whether some true value is rejected, and whether that goes without a warning."""
    found = {"warned": bool(fit.warnings)}
    if band:
        result = tau_band(fit, request, taus)
        error = result.statistics.reject.any()
        return found | {
            "error": error,
            "silent": error and not (fit.warnings or result.warnings),
        }
    values = request.values
    if truth is not None:
        found["power"] = rejects(fit, request, values)
        amounts, rows = (
            1 - truth if request.scale == "loss-ratio" else truth,
            request.family.rows,
        )
        values = (np.exp(rows @ np.log(amounts)) if request.ratio else rows @ amounts)[
            :, None
        ]
    error = rejects(fit, request, values)
    return found | {
        "error": error,
        "silent": error and not (fit.warnings or fit.test(request).warnings),
    }


def outcomes(setting, seed, runs):
    """Yield what each method and family makes of each data set."""
    requests = {}
    for run in runs:
        for method, fit in fits(setting, seed, run):
            for name, given in setting.families.items():
                options = {"contrast": "tukey"} | given
                band = {key: options.pop(key) for key in ("band", "taus") if key in options}
                if name not in requests:
                    requests[name] = fit.request(**options)
                with contextlib.suppress(UndefinedRatioError):
                    found = judge(fit, requests[name], setting.truth, **band)
                    yield {"run": run, "method": method, "family": name, **found}


def summarize(setting, rows):
    """Percentages by method and family, among the data sets that were `analysed`.

    `error` counts those in which some interval misses its true value. It is the
    family-wise error, and 100 less the coverage. `silent` counts the misses that come
    with no warning, `warned` the fits that warn, and `power` any rejection.
    """
    groups = (
        pd.DataFrame(rows).drop(columns="run").groupby(["method", "family"], sort=False)
    )
    summary = (100 * groups.mean()).round(2)
    summary.insert(0, "analysed", groups.size())
    return (
        summary.reset_index().assign(setting=setting.name, B=setting.B).set_index("setting")
    )


def rates(setting, runs):
    return summarize(setting, outcomes(setting, setting.seed, range(runs)))
