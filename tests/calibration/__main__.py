"""Measure error rates: ``python -m tests.calibration [study ...]``.

Each study's table is written to docs/data.
"""

import argparse
from pathlib import Path

import joblib
import pandas as pd

from .measure import rates
from .studies import STUDIES

DATA = Path(__file__).parents[2] / "docs" / "data"

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "studies", nargs="*", help=f"by default all of {', '.join(STUDIES)}"
    )
    parser.add_argument("--runs", type=int, default=2000)
    parser.add_argument("--jobs", type=int, default=1)
    arguments = parser.parse_args()
    for name in arguments.studies or STUDIES:
        tables = joblib.Parallel(arguments.jobs)(
            joblib.delayed(rates)(setting, arguments.runs) for setting in STUDIES[name]()
        )
        table = pd.concat(tables)
        table.to_csv(DATA / f"{name}.csv")
        print(f"\n## {name}\n{table.to_string()}", flush=True)
