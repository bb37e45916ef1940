"""The example data. The two trials are checked against R in reference/."""

from numpy.testing import assert_allclose

from rmst_factorial import RMSTANOVA, datasets


def test_the_synthetic_hay_fever_data_have_the_papers_shape():
    data = datasets.load_synthetic_hay_fever()
    assert data.equals(datasets.load_synthetic_hay_fever())
    assert data["time"].dtype.kind == "i"
    cells = (
        RMSTANOVA.from_formula("Surv(time, event) ~ farm * sex", data, tau=15).fit().cells
    )
    assert cells["n"].to_dict() == {
        "farm[no]:sex[boy]": 654,
        "farm[no]:sex[girl]": 649,
        "farm[yes]:sex[boy]": 450,
        "farm[yes]:sex[girl]": 481,
    }
    assert_allclose(cells["rmst"], [13.59, 13.79, 14.22, 14.66], atol=0.03)
    assert (1 - data.groupby(["farm", "sex"])["event"].mean()).between(0.74, 0.93).all()


def test_the_colon_covariates_are_added_to_the_same_rows():
    plain, full = datasets.load_colon(), datasets.load_colon(covariates=True)
    assert list(plain) == ["time", "event", "rx", "sex", "node4"]
    assert full[list(plain)].equals(plain)
    assert len(full.dropna()) == 888  # The size of the reference analysis in R.


def test_mgus2_has_the_counts_of_the_r_package():
    data = datasets.load_mgus2()
    assert list(data) == ["time", "event", "sex", "age_group"]
    counts = {"censored": 409, "progression": 115, "death": 860}
    assert data["event"].value_counts().to_dict() == counts
