import matplotlib
import pytest
from matplotlib import pyplot

from rmst_factorial import RMSTANOVA, datasets

matplotlib.use("Agg")


@pytest.fixture(autouse=True)
def _close_figures():
    yield
    pyplot.close("all")


@pytest.fixture
def colon():
    return datasets.load_colon()


@pytest.fixture(scope="session")
def colon_model():
    formula = "Surv(time, event) ~ rx * sex"
    return RMSTANOVA.from_formula(formula, datasets.load_colon(), tau=1825)


@pytest.fixture(scope="session")
def colon_fit(colon_model):
    return colon_model.fit(rng=1)
