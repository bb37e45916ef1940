"""Repeat the paper's simulations: ``python -m tests.reference.reproduce_paper``.

Each finished setting is saved, so an interrupted run resumes where it stopped.
"""

import argparse
import zlib
from itertools import product
from pathlib import Path

import pandas as pd
from tqdm.auto import tqdm

from rmst_factorial.simulation import paper_scenario, rejection_rates

from . import paper_report

FAMILIES = ["dunnett", "tukey", "grand-mean"]
CENSORING = ["equal", "unequal high", "unequal low"]
POWER_PROCEDURES = ["asymptotic", "groupwise", "asymptotic_bonf", "permutation_bonf"]

POWER_SETTINGS = [
    {"survival": survival, "censoring": censoring, "delta": 1.5}
    for survival, censoring in product(["pwExp diff", "Weib diff"], CENSORING)
]

# Under the null the three "exp" settings coincide, as do "Weib late" and "Weib prop".
NULL_SETTINGS = [
    {"survival": survival, "censoring": censoring, "design": design, "size": size}
    for size, survival, censoring, design in product(
        ["small", "medium", "large"],
        ["exp prop", "logn", "pwExp", "Weib prop", "Weib scale", "Weib shape"],
        CENSORING,
        ["balanced", "unbalanced"],
    )
]


def simulate(setting, procedures, runs, folder, n_jobs=None):
    """Return the rates of one setting, from `folder` if they are already there."""
    name = "_".join(map(str, setting.values())).replace(" ", "-")
    path = folder / f"{name}_{runs}.csv"
    if not path.exists():
        rates = rejection_rates(
            paper_scenario(**setting),
            FAMILIES,
            procedures,
            runs=runs,
            rng=zlib.crc32(name.encode()),
            n_jobs=n_jobs,
            progress=False,
        )
        folder.mkdir(parents=True, exist_ok=True)
        unfinished = path.with_suffix(".part")
        rates.assign(runs=runs, **setting).to_csv(unfinished, index=False)
        unfinished.replace(path)
    return pd.read_csv(path)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--null-runs", type=int, default=1000, help="the paper has 5000")
    parser.add_argument("--power-runs", type=int, default=5000)
    parser.add_argument("--n-jobs", type=int, default=-1)
    parser.add_argument("--folder", type=Path, default=Path("build/reproduction"))
    options = parser.parse_args()

    def study(name, settings, procedures, runs):
        return pd.concat(
            simulate(setting, procedures, runs, options.folder, options.n_jobs)
            for setting in tqdm(settings, name, unit=" settings")
        )

    power = study("Power", POWER_SETTINGS, POWER_PROCEDURES, options.power_runs)
    errors = study("Error rates", NULL_SETTINGS, "all", options.null_runs)
    paper_report.write(power, errors, options.folder)


if __name__ == "__main__":
    main()
