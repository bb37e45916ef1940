"""The package against the authors' R package, and against loops over PyPI packages."""

import importlib.metadata
import importlib.util
import shutil
import subprocess
import tempfile
import warnings
from itertools import combinations
from pathlib import Path

import numpy as np

from rmst_factorial import datasets

from .work import B, analysis, report, seconds, synthetic

R_TIMING = """
data <- read.csv(commandArgs(TRUE)[1])
invisible(loadNamespace("{package}"))
cat(system.time({package}::{function}({arguments}, Nres = {B}))[["elapsed"]])
"""
ONE_WAY = "time = data$time, status = data$event, hyp_mat = 'Tukey', group = "


def rscript(code, *arguments):
    command = ["Rscript", "-e", "; ".join(code.strip().splitlines()), *arguments]
    return subprocess.run(command, capture_output=True, text=True, check=False)


def against_r():
    colon, small = datasets.load_colon(), synthetic(4, 15)
    cases = {
        "colon, rx * sex, Tukey, groupwise": (
            colon,
            {"terms": "rx * sex", "tau": 1825},
            ONE_WAY + "as.integer(factor(paste(data$rx, data$sex))), tau = 1825",
        ),
        "colon, rx * sex, terms, permutation": (
            colon,
            {
                "terms": "rx * sex",
                "tau": 1825,
                "contrast": "terms",
                "method": "permutation",
            },
            "formula = 'time ~ rx * sex', event = 'event', data = data, tau = 1825, "
            "hyp_mat = 'crossed factorial', method = 'permutation'",
        ),
        "colon, rx, Tukey, step-down": (
            colon,
            {"terms": "rx", "tau": 1825, "adjust": "step-down"},
            ONE_WAY + "as.integer(factor(data$rx)), tau = 1825, stepwise = TRUE",
        ),
        "4 x 15, Tukey, groupwise": (
            small,
            {},
            ONE_WAY + "as.integer(factor(data$group)), tau = 10",
        ),
    }
    side_by_side("GFDrmst", "RMST.test", cases)


def against_r_with_causes():
    options = {"terms": "sex * age_group", "tau": 180, "method": "permutation"}
    case = (
        datasets.load_mgus2(),
        options | {"model": {"censored": "censored"}},
        "time = data$time, status = as.integer(factor(data$event)) - 1, "
        "group = as.integer(factor(paste(data$sex, data$age_group))), "
        "hyp_mat = 'Tukey', tau = 180, method = 'permutation'",
    )
    side_by_side("GFDrmtl", "RMTL.test", {"mgus2, Tukey, permutation": case})


def side_by_side(package, function, cases):
    ask = f'cat(format(packageVersion("{package}")))'
    if not (version := shutil.which("Rscript") and rscript(ask).stdout):
        print(f"Skipped: R with the package {package} is not installed.")
        return
    print(package, version)
    for name, (data, options, arguments) in cases.items():
        code = R_TIMING.format(package=package, function=function, arguments=arguments, B=B)
        theirs, ours = [], []
        with tempfile.TemporaryDirectory() as folder:
            data.to_csv(path := Path(folder, "data.csv"), index=False)
            for _ in range(3):
                done = rscript(code, str(path))
                if done.returncode:
                    raise RuntimeError(done.stderr)
                theirs.append(float(done.stdout.split()[-1]))
                ours.extend(seconds(analysis(data, **options), repeats=51))
        r, python = np.median(theirs), np.median(ours)
        report(name, f"R {r:.1f} s, ours {1000 * python:.1f} ms, {r / python:.0f} x faster")


def with_survival(time, event, group, tau):
    from survival.validation import rmst_comparison

    groups = rmst_comparison(time, event, group, tau).groups
    return np.array([(g.rmean, g.se_rmean**2) for g in groups]).T


def with_greenwood(time, event, group, tau):
    import greenwood

    fit = greenwood.KaplanMeier().fit(greenwood.Surv(time, event=event), by=group)
    rmst, _, upper = np.array(list(fit.rmst(tau, ci=True).values())).T
    return rmst, ((upper - rmst) / 1.959963984540054) ** 2


def with_lifelines(time, event, group, tau):
    """lifelines gives the variance of the restricted time; over n it ignores censoring."""
    from lifelines import KaplanMeierFitter
    from lifelines.utils import restricted_mean_survival_time

    fits = [
        KaplanMeierFitter().fit(time[group == g], event[group == g])
        for g in np.unique(group)
    ]
    found = [restricted_mean_survival_time(fit, tau, return_variance=True) for fit in fits]
    return np.array(found).T / [np.ones(len(fits)), np.bincount(group)]


def bootstrap_by_loop(estimate, time, event, group, tau):
    """Tukey's comparisons by the groupwise bootstrap and the largest statistic."""
    rng = np.random.default_rng(1)
    members = [np.flatnonzero(group == g) for g in np.unique(group)]
    first, second = np.array(list(combinations(range(len(members)), 2))).T

    def statistics(rmst, variance):
        return (rmst[second] - rmst[first]) ** 2 / (variance[first] + variance[second])

    rmst, variance = estimate(time, event, group, tau)
    largest = np.empty(B)
    for b in range(B):
        rows = np.concatenate([rng.choice(m, len(m)) for m in members])
        drawn, drawn_variance = estimate(time[rows], event[rows], group[rows], tau)
        largest[b] = statistics(drawn - rmst, drawn_variance).max()
    return (largest >= statistics(rmst, variance)[:, None]).mean(axis=1)


def against_python():
    colon = datasets.load_colon()
    group = colon.groupby(["rx", "sex"]).ngroup().to_numpy(np.int32)
    arrays = (
        colon["time"].to_numpy(float),
        colon["event"].to_numpy(np.int32),
        group,
        1825.0,
    )
    estimators = {
        "survival": with_survival,
        "greenwood": with_greenwood,
        "lifelines": with_lifelines,
    }
    speeds = {}
    for name, estimate in estimators.items():
        if importlib.util.find_spec(name) is None:
            print(f"Skipped: {name} is not installed.")
            continue
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            (speeds[name],) = seconds(lambda f=estimate: f(*arrays), repeats=9)
        version = importlib.metadata.version(name)
        report(
            f"{name} {version}, six RMSTs with variances",
            f"{1000 * speeds[name]:.2f} ms",
        )
    if speeds:
        name = min(speeds, key=speeds.get)
        loop, ours = seconds(
            lambda: bootstrap_by_loop(estimators[name], *arrays),
            analysis(colon, "rx * sex", 1825),
            repeats=9,
        )
        report(
            f"colon, Tukey, groupwise, a loop over {name}",
            f"{loop:.2f} s, ours {1000 * ours:.1f} ms, {loop / ours:.0f} x faster",
        )
