"""The public names, and the direction of the imports."""

import ast
import re
import subprocess
import sys
from pathlib import Path

import pytest

import rmst_factorial
from rmst_factorial import RMTLANOVA, datasets, simulation

ROOT = Path(rmst_factorial.__file__).parent

#: The parts of the package that each layer may import, and the libraries it may not.
LAYERS = {
    "_common": ("", "pandas patsy"),
    "design": ("_common", "statsmodels"),
    "inputs": ("_common design", "statsmodels"),
    "estimation": ("_common", "pandas patsy"),
    "inference": ("_common design estimation", "pandas patsy"),
    "analysis": ("_common design inputs estimation inference", "patsy"),
    "reporting": ("_common design estimation inference analysis", "patsy scipy"),
    "simulation": (
        "_common design inputs estimation inference analysis reporting",
        "patsy",
    ),
    "_results": ("_common design analysis reporting", "patsy scipy"),
    "datasets": ("_common", "patsy"),
}


@pytest.mark.parametrize("layer", LAYERS)
def test_imports_flow_one_way(layer):
    inner, outer = set(), set()
    for path in (ROOT / layer).rglob("*.py"):
        depth = len(path.relative_to(ROOT).parts)
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                outer.update(alias.name.split(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and node.level in (0, depth):
                modules = [node.module] if node.module else [x.name for x in node.names]
                (inner if node.level else outer).update(x.split(".")[0] for x in modules)
    allowed, forbidden = (set(names.split()) for names in LAYERS[layer])
    assert inner <= allowed
    assert not outer & forbidden


def test_importing_is_light():
    heavy = ["matplotlib", "statsmodels.api", "scipy.stats", "tqdm"]
    code = f"import sys, rmst_factorial; print([m for m in {heavy} if m in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def public(thing):
    return {name for name in dir(thing) if not name.startswith("_")}


def test_the_public_names_are_those_of_the_reference(colon_fit):
    """Each of these names is a promise; adding one is a decision, removing one a break."""
    page = (Path(__file__).parents[1] / "docs" / "api.md").read_text(encoding="utf-8")

    def listed(*starts):
        rows = [line for line in page.splitlines() if line.startswith(starts)]
        return {x for row in rows for x in re.findall(r"`(\w+)`", row.split("|")[-2])}

    family, cohort = colon_fit.multiple_comparisons("terms"), datasets.load_mgus2()
    lost = RMTLANOVA(cohort.time, cohort.event, cohort.sex, tau=180, censored="censored")
    for thing in (
        colon_fit.wald_test(),
        colon_fit.wald_test_terms(),
        family,
        family.conf_region("rx"),
        family.report(),
        colon_fit.equivalence_test(9),
        colon_fit.tau_band(taus=[1825]),
        colon_fit.model,
    ):
        assert public(thing) == listed(f"| `{type(thing).__name__}`")
    assert public(lost) == public(colon_fit.model)
    shared = listed("| the fit", "| estimates", "| tests", "| tables", "| figures")
    for results in (colon_fit, lost.fit("asymptotic")):
        assert public(results) == shared | listed(f"| curves of `{type(results).__name__}`")
    for names, promised in [
        (rmst_factorial.__all__, "RMSTANOVA RMSTANOVAResults RMTLANOVA RMTLANOVAResults "
         "RMSTWarning FollowUpWarning ZeroVarianceWarning ResolutionWarning DataWarning "
         "SmallSampleWarning OverlapWarning datasets simulation"),
        (public(datasets), "load_colon load_mgus2 load_veteran load_synthetic_hay_fever"),
        (public(simulation), "Scenario paper_scenario rejection_rates sample_size "
         "PiecewiseExponential AdministrativeCensoring"),
        (public(simulation.Scenario),
         "from_pilot tau n rmst censoring_rates sample with_n"),
    ]:  # fmt: skip
        assert set(names) == set(promised.split())
