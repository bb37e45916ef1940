"""A synthetic cohort in the shape of the paper's example, whose data are not public."""

import numpy as np
import pandas as pd

from .._common.arrays import Floats

_SEED = 2024
_TAU = 15

#: Farm, sex, number of children, the true RMST at 15 years, and a power of the age
#: by which the hazard is tilted, so that the hazards are not proportional.
_CELLS = (
    ("no", "boy", 654, 13.59, 0.0),
    ("no", "girl", 649, 13.79, 0.3),
    ("yes", "boy", 450, 14.22, 0.6),
    ("yes", "girl", 481, 14.66, 1.6),
)

#: How the hazard of a first diagnosis varies over the ages 1 to 18, up to a factor.
_HAZARD = np.array([1, 2, 4, 6, 8, 9, 9, 9, 9, 9, 8, 8, 7, 7, 6, 6, 5, 5]) / 9

#: The chance that a child is last seen at each of the ages 1 to 18.
_LAST_SEEN = np.array([0, 0, 0, 0, 0, 1, 2, 3, 3, 3, 2, 1, 1, 4, 15, 25, 25, 15]) / 100


def load_synthetic_hay_fever() -> pd.DataFrame:
    """Generate synthetic data on the age at a first diagnosis of hay fever.

    No row is a real child. The design, the cell sizes and roughly the RMSTs at 15
    years follow the example of Munko et al. (2024), whose data are not public. Results
    from these data say nothing about hay fever and do not reproduce that analysis.

    Returns
    -------
    DataFrame
        2,234 rows, the same in every call: ``time`` (age in whole years), ``event`` (1
        = diagnosed), ``farm`` (no or yes) and ``sex`` (boy or girl).

    Examples
    --------
    >>> from rmst_factorial import datasets
    >>> datasets.load_synthetic_hay_fever().groupby(["farm", "sex"]).size().tolist()
    [654, 649, 450, 481]
    """
    bits = np.random.PCG64(_SEED)
    cells = []
    for farm, sex, size, rmst, tilt in _CELLS:
        onset = 1 + np.searchsorted(1 - _survival(rmst, tilt), _spread(bits, size))
        last_seen = 1 + np.searchsorted(np.cumsum(_LAST_SEEN), _spread(bits, size))
        time, event = np.minimum(onset, last_seen), (onset <= last_seen).astype(int)
        cells.append(pd.DataFrame({"time": time, "event": event, "farm": farm, "sex": sex}))
    data = pd.concat(cells)
    return data.iloc[np.argsort(bits.random_raw(len(data)))].reset_index(drop=True)


def _survival(rmst: float, tilt: float) -> Floats:
    """The survival curve at the ages 1 to 18 that has the given RMST."""
    from scipy.optimize import brentq

    def curve(factor: float) -> Floats:
        return np.exp(-factor * np.cumsum(_HAZARD * (np.arange(1, 19) / 8) ** tilt))

    return curve(brentq(lambda f: 1 + curve(f)[: _TAU - 1].sum() - rmst, 0, 1))


def _spread(bits: np.random.PCG64, size: int) -> Floats:
    """Evenly spaced probabilities in random order, so that estimates are near the truth.

    The raw bits of a generator, unlike its methods, stay the same across NumPy versions.
    """
    return (np.argsort(bits.random_raw(size)) + 0.5) / size
