import pytest

from rmst_factorial import RMSTANOVA, RMTLANOVA, datasets


@pytest.fixture(scope="session")
def trial():
    """The colon trial, adjusted for two covariates."""
    return RMSTANOVA.from_formula(
        "Surv(time, event) ~ rx * sex",
        datasets.load_colon(covariates=True),
        tau=1825,
        covariates="age + obstruct",
        unit="days",
    ).fit("asymptotic")


@pytest.fixture(scope="session")
def competing():
    return RMTLANOVA.from_formula(
        "Surv(time, event) ~ sex",
        datasets.load_mgus2(),
        tau=180,
        censored="censored",
        unit="months",
    ).fit("asymptotic")
