"""Array types, and the blocks in which large arrays are processed."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.floating[Any]]
Ints = NDArray[np.signedinteger[Any]]
Bools = NDArray[np.bool_]

#: Singular values below this are zero. It is only applied to matrices whose rows have
#: length one, so it does not depend on the unit of time.
RANK_TOLERANCE = 1e-9

#: An area is a long sum, and differences below this share of its range are rounding.
ROUNDING = 1e-12


def blocks(count: int, cost: int, budget: int) -> Iterator[slice]:
    """Split `count` items of `cost` elements each into even slices of about `budget`."""
    pieces = -(-count // max(1, budget // max(1, cost)))
    for piece in range(pieces):
        yield slice(piece * count // pieces, (piece + 1) * count // pieces)
