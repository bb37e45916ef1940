"""Integrate a function up to each of many points.

`scipy.integrate.quad` needs one Python call per evaluation and per point, and never
looks close to the ends of an interval, so it can miss a jump there. The rule used
here, Gauss-Lobatto with its Kronrod extension (Gander and Gautschi 2000), includes the
ends and handles all intervals in one array.
"""

from collections.abc import Callable

import numpy as np

from .._common.arrays import Floats, blocks

_INNER = np.sqrt([2 / 3, 1 / 5])
# The outer nodes sit just inside, so that a jump or a pole at an end does no harm.
_NODES = np.array([1e-10, *(1 - _INNER) / 2, 0.5, *(1 + _INNER[::-1]) / 2, 1 - 1e-10])
_KRONROD = np.array([77, 432, 625, 672, 625, 432, 77]) / 2940
_LOBATTO = np.array([1, 0, 5, 0, 5, 0, 1]) / 12

# Two measures of the error, both zero for polynomials up to degree 4. The rules are
# symmetric, so their difference alone would miss two equal jumps on opposite sides.
_ODD = np.array([7, -12 / _INNER[0], 5 / _INNER[1]]) / 100
_ERRORS = np.column_stack([_KRONROD - _LOBATTO, [*_ODD, 0, *-_ODD[::-1]]])

_FIRST_INTERVALS = 1024
_TOLERANCE = 1e-13
_MAX_HALVINGS = 200
_MAX_INTERVALS = 2**21


def cumulative_integral(
    function: Callable[[Floats], Floats], points: Floats, name: str
) -> Floats:
    """Integrate a non-negative function from ``points[0]`` to each sorted point."""
    grid = np.union1d(points, np.linspace(points[0], points[-1], _FIRST_INTERVALS + 1))
    left, width = grid[:-1], np.diff(grid)
    tolerance = _TOLERANCE * float(function(left + width / 2) @ width)
    pieces = np.concatenate(
        [
            _integrate(function, left[part], width[part], tolerance, name)
            for part in blocks(len(left), len(_NODES), 2**19)
        ]
    )
    return np.append(0.0, np.cumsum(pieces))[np.searchsorted(grid, points)]


def _integrate(
    function: Callable[[Floats], Floats],
    left: Floats,
    width: Floats,
    tolerance: float,
    name: str,
) -> Floats:
    """Halve each interval until the two rules agree on all of its parts."""
    totals = np.zeros(len(left))
    owner = np.arange(len(left))
    for _ in range(_MAX_HALVINGS):
        nodes = left[:, None] + width[:, None] * _NODES
        values = function(nodes.ravel()).reshape(nodes.shape)
        areas = width * (values @ _KRONROD)
        error = width * np.abs(values @ _ERRORS).sum(axis=1)
        done = error <= np.maximum(tolerance, _TOLERANCE * areas)
        np.add.at(totals, owner[done], areas[done])
        if done.all():
            return totals
        left, width, owner = left[~done], width[~done] / 2, owner[~done]
        left = np.concatenate([left, left + width])
        width, owner = np.tile(width, 2), np.tile(owner, 2)
        if len(left) > _MAX_INTERVALS:
            break
    raise ValueError(
        f"{name} cannot be integrated near {left[0]:g}. "
        "Use a function that is bounded and smooth between its jumps."
    )
