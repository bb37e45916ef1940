"""Two trials and a cohort from R's survival package."""

from importlib import resources

import pandas as pd


def load_colon(*, covariates: bool = False) -> pd.DataFrame:
    """Load the trial of adjuvant therapy for colon cancer.

    Parameters
    ----------
    covariates : bool, default False
        Whether to add four baseline covariates: ``age`` in years, ``nodes`` (the number
        of positive lymph nodes), ``obstruct`` (whether the tumour obstructed the colon)
        and ``differ`` (its differentiation: well, moderate or poor). ``nodes`` is missing
        for 18 patients, and ``differ`` for 23.

    Returns
    -------
    DataFrame
        929 patients: ``time`` in days, ``event`` (1 = died), ``rx`` (observation,
        levamisole, or levamisole with fluorouracil), ``sex``, and ``node4`` (more than
        four positive lymph nodes, or up to four).

    Notes
    -----
    The trial was reported by Moertel et al. (1990). These are the death records of
    ``colon`` in the R package survival 3.5-3, by Terry Therneau (LGPL 2 or later).

    Examples
    --------
    >>> from rmst_factorial import datasets
    >>> datasets.load_colon().head(2)
       time  event       rx   sex  node4
    0  1521      1  Lev+5FU  male  over4
    1  3087      0  Lev+5FU  male  upto4
    >>> list(datasets.load_colon(covariates=True).columns[5:])
    ['age', 'nodes', 'obstruct', 'differ']
    """
    data = _read("colon.csv")
    return data if covariates else data.drop(columns=["age", "nodes", "obstruct", "differ"])


def load_mgus2() -> pd.DataFrame:
    """Load a cohort with monoclonal gammopathy, in which two risks compete.

    Returns
    -------
    DataFrame
        1,384 patients: ``time`` in months to the first event, ``event`` (progression,
        death without progression, or censored), ``sex``, and ``age_group`` (old from 70
        years on, or young). A progression in the month of death counts as progression.

    Notes
    -----
    The data are from the Mayo Clinic, courtesy of Robert Kyle, and were reported by Kyle
    et al. (2002), *New England Journal of Medicine* 346, 564-569. They are taken from
    ``mgus2`` in the R package survival 3.5-3, by Terry Therneau (LGPL 2 or later).

    Examples
    --------
    >>> from rmst_factorial import datasets
    >>> datasets.load_mgus2()["event"].value_counts().to_dict()
    {'death': 860, 'censored': 409, 'progression': 115}
    """
    return _read("mgus2.csv")


def load_veteran() -> pd.DataFrame:
    """Load the Veterans' Administration lung cancer trial.

    Returns
    -------
    DataFrame
        137 patients: ``time`` in days, ``event`` (1 = died), ``trt`` (standard or
        test) and ``celltype`` (four kinds of tumour).

    Notes
    -----
    The data were published by Kalbfleisch and Prentice (1980). They are taken from
    ``veteran`` in the R package survival 3.5-3, by Terry Therneau (LGPL 2 or later).

    Examples
    --------
    >>> from rmst_factorial import datasets
    >>> datasets.load_veteran().shape
    (137, 4)
    """
    return _read("veteran.csv")


def _read(name: str) -> pd.DataFrame:
    with resources.files(__package__).joinpath(name).open("rb") as file:
        return pd.read_csv(file)
