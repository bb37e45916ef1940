"""The public names, and the direction of the imports."""

import ast
import subprocess
import sys
from pathlib import Path

import pytest

import rmst_factorial
from rmst_factorial import datasets, simulation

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
                (inner if node.level else outer).add(node.module.split(".")[0])
    allowed, forbidden = (set(names.split()) for names in LAYERS[layer])
    assert inner <= allowed
    assert not outer & forbidden


def test_importing_is_light():
    heavy = ["matplotlib", "statsmodels.api", "scipy.stats", "tqdm"]
    code = f"import sys, rmst_factorial; print([m for m in {heavy} if m in sys.modules])"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "[]"


def public(thing):
    return {name for name in dir(thing) if not name.startswith("_")}


def test_the_public_names(colon_fit):
    """Each of these names is a promise; adding one is a decision, removing one a break."""
    family = colon_fit.multiple_comparisons("terms")
    expected = [
        (rmst_factorial.__all__, "RMSTANOVA RMSTANOVAResults RMSTWarning FollowUpWarning "
         "ZeroVarianceWarning ResolutionWarning DataWarning SmallSampleWarning "
         "OverlapWarning datasets simulation"),
        (public(datasets), "load_colon load_mgus2 load_veteran load_synthetic_hay_fever"),
        (public(simulation), "Scenario paper_scenario rejection_rates sample_size "
         "PiecewiseExponential AdministrativeCensoring"),
        (public(colon_fit.model), "from_formula fit hypotheses formula tau nobs"),
        (public(colon_fit), "params bse cov_params nobs tau method B seed model cells "
         "summary wald_test wald_test_terms multiple_comparisons conf_int "
         "equivalence_test "
         "plot_survival plot_cumulative_hazard plot_interaction plot_tau_sensitivity"),
        (public(colon_fit.wald_test()), "statistic df pvalue summary summary_frame"),
        (public(colon_fit.wald_test_terms()), "table summary summary_frame"),
        (public(family), "summary_frame summary conf_int plot global_pvalue local_level "
         "critical_values conf_region params bse tvalues pvalues model"),
        (public(family.conf_region("rx")), "contains center cov critical_value"),
        (public(colon_fit.equivalence_test(9)), "summary_frame summary plot"),
        (public(simulation.Scenario),
         "from_pilot tau n rmst censoring_rates sample with_n"),
    ]  # fmt: skip
    for names, promised in expected:
        assert set(names) == set(promised.split())
