"""Two trials from R's survival package."""

from importlib import resources

import pandas as pd


def load_colon() -> pd.DataFrame:
    """Load the trial of adjuvant therapy for colon cancer.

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
    """
    return _read("colon.csv")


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
