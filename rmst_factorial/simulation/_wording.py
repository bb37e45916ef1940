"""A plan in the words and tables that a study protocol needs."""

import math
from collections.abc import Callable, Iterator, Sequence
from itertools import compress
from typing import NamedTuple

import numpy as np
from scipy import special

from .._common.checks import counted, listing
from ..inference import default_adjustment
from ..reporting import Summary
from ..reporting.tables._summary import Table
from ._plan import Plan
from ._simulation import UNDEFINED

_METHODS = {
    "groupwise": "groupwise bootstrap",
    "permutation": "studentized permutation",
    "wild": "wild bootstrap with Rademacher multipliers",
}
_ADJUSTMENTS = {"bonferroni": "Bonferroni", "holm": "Holm"}
_NULL_SIGNS = {"two-sided": "=", "greater": "<=", "less": ">="}
_SCALES = {
    "difference": "difference of RMSTs",
    "ratio": "ratio of RMSTs",
    "loss-ratio": "ratio of times lost",
}

#: What is the matter with a data set that gives a warning, and what follows for the plan.
_PROBLEMS = {
    "FollowUpWarning": "follow-up ends before tau in a cell, so that its curve is "
    "carried forward flat",
    "ZeroVarianceWarning": "a cell has an estimated variance of zero, which can make a "
    "test reject too often",
    "SmallSampleWarning": "a cell has too few events for the method to be trusted",
    UNDEFINED: "a ratio is undefined, which counts as no rejection",
}


class Effect(NamedTuple):
    """One equation of a hypothesis, as it is printed."""

    label: str
    equation: str
    true: str
    null: str
    null_holds: bool  # For the whole hypothesis.


def plan_summary(plan: Plan, title: str | None) -> Summary:
    """The design and the analysis, the cells, the true effects, and notes."""
    mechanism, request = plan.mechanism, plan.test.request
    unit = f" {mechanism.unit}" if mechanism.unit else ""
    events = expected_events(plan)
    header = [
        ("Design", design(plan)),
        ("Estimand", f"RMST up to tau = {mechanism.tau:.10g}{unit}"),
        ("Method", method(plan)),
        ("Test", f"{sides(plan)}, alpha = {request.alpha:g}"),
        *([("Scale", _SCALES[request.scale])] if request.ratio else []),
        *([("Averages", weights)] if (weights := averages(plan)) else []),
        ("Adjustment", adjustment(plan)),
        ("Goal", f"a power of {100 * plan.target:.10g}% to reject {goal(plan)}"),
        (
            "Subjects",
            f"{sum(mechanism.sizes)}, with {sum(events):.1f} events expected up to tau",
        ),
        ("Power", power(plan)),
        (
            "Simulation",
            f"{counted(plan.runs, 'fresh data set')}, seed = {plan.simulation.seed}",
        ),
    ]
    write = in_unit(plan)
    cells: dict[str, Sequence[str]] = {
        "n": list(map(str, mechanism.sizes)),
        "expected events": [f"{count:.1f}" for count in events],
        "survival at tau": [f"{p.survival.sf(p.tau):.3f}" for p in mechanism.populations],
        "true RMST": list(map(write, mechanism.rmst.values)),
    }
    tables = [
        Table(header),
        Table.of_columns(mechanism.design.labels, cells, "Cells"),
        *_effect_tables(plan),
    ]
    notes = [
        *(f"{type(w).__name__}: {w}" for w in (*plan.simulation.check(), *plan.warnings())),
        *shortfall(plan),
        *data_set_notes(plan),
    ]
    return Summary("Sample size" if title is None else title, tables, notes)


def _effect_tables(plan: Plan) -> list[Table]:
    """The true effects and, unless their labels say so, what each of them is."""
    rows, definitions = [], []
    for effect in effects(plan):
        holds = "yes" if effect.null_holds else "no"
        rows.append((effect.label, effect.true, effect.null, holds))
        if effect.equation not in effect.label:
            definitions.append((effect.label, effect.equation))
    table = Table(rows, ["true value", "null hypothesis", "null is true"], "Hypotheses")
    return [table, Table(definitions, caption="Definitions")] if definitions else [table]


def effects(plan: Plan) -> Iterator[Effect]:
    """Yield each equation of each hypothesis."""
    request, truth = plan.test.request, plan.test.truth
    write = "{:.3f}".format if request.ratio else in_unit(plan)
    for index, hypothesis in enumerate(request.family.hypotheses):
        for row, equation in enumerate(hypothesis.rows):
            yield Effect(
                hypothesis.label + (f" ({row + 1})" if len(hypothesis.rows) > 1 else ""),
                equation,
                write(truth.values[index][row]),
                f"{_NULL_SIGNS[request.alternative]} {request.values[index][row]:.10g}",
                bool(truth.null_holds[index]),
            )


def expected_events(plan: Plan) -> list[float]:
    """The mean number of events that each cell shows up to tau."""
    cells = zip(plan.mechanism.sizes, plan.mechanism.populations, strict=True)
    return [size * population.event_rate() for size, population in cells]


def in_unit(plan: Plan) -> Callable[[float], str]:
    """Write times with four digits for tau, and three for the effect to be shown."""
    truth, values = plan.test.truth.values, plan.test.request.values
    sizes = [plan.mechanism.tau / 10]
    if not plan.test.request.ratio:
        gaps = [np.abs(true - null).max() for true, null in zip(truth, values, strict=True)]
        sizes.append(max(compress(gaps, plan.goal.wanted)))
    decimals = max(0, 2 - math.floor(math.log10(min(sizes))))
    return lambda value: f"{value:z.{decimals}f}"


def design(plan: Plan) -> str:
    """The cells, and the factors with their levels."""
    layout = plan.mechanism.design
    factors = [
        f"{name} ({listing(levels, quote=False)})"
        for name, levels in zip(layout.names, layout.levels, strict=True)
    ]
    return " by ".join(
        [counted(len(layout.cells), "cell"), " and ".join(factors)]
    ).removesuffix(" by ")


def method(plan: Plan) -> str:
    """The method of the planned fit."""
    if plan.test.method not in _METHODS:
        return "asymptotic (no resampling)"
    return f"{_METHODS[plan.test.method]}, B = {plan.simulation.B}"


def sides(plan: Plan) -> str:
    """Whether the test has one side or two."""
    return "two-sided" if plan.test.request.alternative == "two-sided" else "one-sided"


def averages(plan: Plan) -> str | None:
    """How cells are weighted, if any hypothesis averages over them."""
    request = plan.test.request
    if not any(hypothesis.averaged for hypothesis in request.family.hypotheses):
        return None
    equal = request.layout.average == "equal"
    weights = "equal weights" if equal else "weights in proportion to the sizes"
    return weights + (" (geometric means)" if request.ratio else "")


def adjustment(plan: Plan) -> str:
    """The adjustment for multiple testing."""
    request = plan.test.request
    adjust = request.adjust or default_adjustment(plan.test.method)
    if adjust == "none" or len(request.family) == 1:
        return "none"
    return f"{_ADJUSTMENTS.get(adjust, adjust)} for {len(request.family)} hypotheses"


def goal(plan: Plan) -> str:
    """The null hypotheses that are to be rejected."""
    labels = list(compress(plan.test.request.family.labels, plan.goal.wanted))
    if len(labels) == 1:
        return f"the null hypothesis of {labels[0]}"
    which = "all" if plan.goal.every else "at least one"
    return f"{which} of the null hypotheses of {listing(labels, quote=False)}"


def power(plan: Plan) -> str:
    """The power in the fresh data sets, with its error and Wilson's interval."""
    rate, error = plan.power
    low, high = power_interval(plan)
    return (
        f"{rate:.3f} (Monte Carlo standard error {error:.3f}; 95% interval "
        f"{low:.3f} to {high:.3f})"
    )


def power_interval(plan: Plan) -> tuple[float, float]:
    """Wilson's 95% interval, which has a width even if every data set succeeds."""
    rate, added = plan.power[0], special.ndtri(0.975) ** 2 / plan.runs
    half = math.sqrt(added * (rate * (1 - rate) + added / 4))
    low, high = np.clip((rate + added / 2 + np.array([-half, half])) / (1 + added), 0, 1)
    return low, high


def shortfall(plan: Plan) -> list[str]:
    """Explain a power that lies a little below its target."""
    if plan.power[0] >= plan.target or plan.falls_short:
        return []
    return [
        "The power comes from data sets that had no part in choosing the size. It is "
        "below the target by no more than the Monte Carlo errors of the power and of "
        "the size can explain. More runs make both more precise."
    ]


def data_set_notes(plan: Plan) -> list[str]:
    """Say how many of the fresh data sets had each problem."""
    return [
        f"In {count} of {counted(plan.runs, 'simulated data set')} "
        f"{_PROBLEMS.get(name, f'the fit gives a {name}')}."
        for name, count in sorted(plan.fresh.warnings.items())
    ]
