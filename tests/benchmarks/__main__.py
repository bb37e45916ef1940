"""Measure speed and memory: ``python -m tests.benchmarks [section ...]``."""

import os
import platform
import sys
from pathlib import Path

# One thread unless a case asks for more. NumPy reads these when it is imported.
os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")

import numpy as np

from . import estimators, own, planning, rivals

SECTIONS = {
    "r": rivals.against_r,
    "causes": rivals.against_r_with_causes,
    "python": rivals.against_python,
    "floor": own.against_the_floor,
    "extensions": estimators.extensions,
    "counts": estimators.counts,
    "bands": estimators.bands,
    "designs": estimators.large_designs,
    "threads": own.threads,
    "scaling": own.scaling,
    "memory": own.memory,
    "simulation": own.simulation,
    "planning": planning.sample_size,
}


def processor():
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.split(":")[1].strip() for line in lines if "model name" in line]
    return names[0] if names else platform.processor()


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(SECTIONS):
        sys.exit(f"No section {sorted(unknown)}. Choose from {list(SECTIONS)}.")
    print(
        f"{processor()}, {os.cpu_count()} cores, Python {platform.python_version()}, "
        f"NumPy {np.__version__}"
    )
    for name in sys.argv[1:] or SECTIONS:
        print(f"\n## {name}", flush=True)
        SECTIONS[name]()
