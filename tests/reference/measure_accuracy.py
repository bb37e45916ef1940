"""Print the other figures of docs/validation.md.

Run ``python -m tests.reference.measure_accuracy``.
"""

import warnings
from itertools import product

import numpy as np
import pandas as pd
from scipy import stats

from rmst_factorial import RMSTANOVA, RMSTWarning, SmallSampleWarning
from rmst_factorial.simulation import Scenario, paper_scenario, rejection_rates

from ..inference.test_equivalence import error_on_opposite_margins
from ..inference.test_normal_law import dunnett_error, equal_cells, graded_dunnett
from .reproduce_paper import NULL_SETTINGS
from .test_against_r import fit, reference


def distances_from_r():
    """Yield what is compared, and the distance of our values from R's."""

    def relative(ours, theirs):
        return np.abs(np.asarray(ours, float) / theirs - 1).max()

    for trial in ("colon", "veteran"):
        values = reference(trial)
        cells = pd.DataFrame(values["cells"]).T[["rmst", "se"]].to_numpy()
        yield (
            "RMSTs and errors, relative",
            relative(fit(trial).cells[["rmst", "std_err"]], cells),
        )
        for method in ("asymptotic", "groupwise", "permutation"):
            for family in [
                "terms",
                *["tukey"] * (f"{method}_ci_lower" in values.get("tukey", ())),
            ]:
                theirs = pd.DataFrame(values[family]).set_index("label")
                ours = fit(trial, method).multiple_comparisons(family).summary_frame()
                yield (
                    "statistics, relative",
                    relative(ours["statistic"], theirs["statistic"]),
                )
                gaps = ours["pvalue_adj"] - theirs[f"{method}_pvalue_adj"]
                yield f"{family}, {method}, adjusted p", gaps.abs().max()
        stepwise = fit(trial, part="one_way_stepwise").multiple_comparisons(
            adjust="step-down"
        )
        gaps = stepwise.pvalues - values["one_way_stepwise"]["asymptotic_pvalue_closed"]
        yield "closed test, adjusted p", gaps.abs().max()
        for scale in ("difference", "ratio", "loss-ratio"):
            theirs = pd.Series(values["two_arms"][scale])
            ours = (
                fit(trial, part="two_arms")
                .multiple_comparisons(scale=scale)
                .summary_frame()
            )
            yield "two arms, relative", relative(ours.iloc[0][theirs.index], theirs)


def distance_from_the_studentized_range(cells):
    results, ranges = equal_cells(cells), np.linspace(0.5, 6.5, 13)
    ours = [
        results.multiple_comparisons(value=q * results.bse.iloc[0]).global_pvalue
        for q in ranges
    ]
    return np.abs(ours - stats.studentized_range.sf(ranges, cells, np.inf)).max()


def dunnett_with_many_cells(cells):
    """The limiting error at a level of 5%, and the p-values' largest relative error."""
    family, scores = graded_dunnett(cells)
    exact = np.array([dunnett_error(z, cells - 1) for z in scores[:: cells // 40]])
    ratios = family.pvalues.to_numpy()[:: cells // 40] / exact
    error = dunnett_error(family.critical_values.iloc[0] ** 0.5, cells - 1)
    return error, np.abs(ratios[exact >= 1e-4] - 1).max()


def warned_in_the_papers_settings(size, draws=25):
    """The share of data sets whose groupwise fit gives a `SmallSampleWarning`."""
    settings, warned = [x for x in NULL_SETTINGS if x["size"] == size], []
    for seed, (setting, _) in enumerate(product(settings, range(draws))):
        scenario = paper_scenario(**setting)
        data = scenario.sample(seed)
        with warnings.catch_warnings(record=True) as found:
            warnings.simplefilter("always")
            RMSTANOVA(data.time, data.event, data.group, tau=scenario.tau).fit(rng=seed)
        warned.append(any(w.category is SmallSampleWarning for w in found))
    return np.mean(warned)


def one_sided_error(family):
    """The limiting error of one-sided claims from two-sided 90% intervals."""
    results = equal_cells(4)
    lower = results.conf_int(0.1, family)[0]
    return results.multiple_comparisons(
        family, value=lower, alternative="greater"
    ).global_pvalue


def error_rate(cells, B, procedure="groupwise", family="tukey", **options):
    null = Scenario(stats.expon(scale=4), stats.expon(scale=20), [80] * cells, tau=6)
    rates = rejection_rates(
        null, family, procedure, runs=4000, B=B, rng=1, n_jobs=-1, progress=False, **options
    )
    row = rates[rates["measure"] == "fwer"].iloc[0]
    return f"{100 * row.rate:.1f}% (SE {100 * row.std_err:.1f})"


if __name__ == "__main__":
    warnings.simplefilter("ignore", RMSTWarning)
    print(
        pd.DataFrame(distances_from_r())
        .groupby(0, sort=False)[1]
        .max()
        .to_string(header=False)
    )
    for cells in (range(3, 13), [20], [50]):
        largest = max(map(distance_from_the_studentized_range, cells))
        print(f"Studentized range, {list(cells)} cells: {largest:.1e}")
    for cells in (40, 300, 1024):
        error, relative = dunnett_with_many_cells(cells)
        print(f"Dunnett, {cells} cells: {100 * error:.2f}%, p-values within {relative:.1%}")
    for size in ("small", "medium", "large"):
        print(
            f"The paper's {size} settings: {warned_in_the_papers_settings(size):.1%} warn"
        )
    for family in ("dunnett", "tukey"):
        print(f"One-sided claims, {family}: {100 * one_sided_error(family):.2f}%")
    for controls, adjust in product([9, 1], ["single-step", "bonferroni"]):
        error = 100 * error_on_opposite_margins(controls, adjust)
        print(f"Opposite margins, control {controls}/9 of an arm, {adjust}: {error:.2f}%")
    for cells in (8, 12, 20):
        print(f"Tukey, {cells} cells of 80, B=1999: {error_rate(cells, 1999)}")
    for procedure in ("groupwise", "permutation_bonf", "wild_rademacher"):
        rate = error_rate(6, 1999, procedure, "grand-mean", scale="loss-ratio")
        print(f"Loss ratios, 6 cells of 80, {procedure}: {rate}")
