"""Numbers as a reader wants to see them."""

import math
from collections.abc import Callable
from decimal import ROUND_UP, Context

import numpy as np

from .._common.arrays import Floats


def formatter(estimates: Floats, errors: Floats) -> Callable[[float], str]:
    """Choose decimals that give the typical standard error three digits."""
    sizes = errors[errors > 0]
    if not len(sizes):
        sizes = np.append(np.abs(estimates[np.abs(estimates) > 0]), 1)[:1] / 10
    size = min(float(np.median(sizes)), 10 * sizes.min())
    decimals = max(0, 2 - math.floor(math.log10(size)))

    def write(value: float) -> str:
        if math.isnan(value):
            return ""
        if decimals > 8 or abs(value) >= 1e12:
            return f"{value:z.4g}"
        return f"{value:z.{decimals}f}"

    return write


def statistic(value: float) -> str:
    """Write a Wald statistic."""
    return f"{value:.2f}" if value < 1e6 else f"{value:.3g}"


def pvalue(value: float, is_bound: bool = False, alpha: float = 0.05) -> str:
    """Write a p-value so that it is never 0 and stays on its side of alpha."""
    if is_bound and value < 1:
        return f"<{Context(2, ROUND_UP).create_decimal(f'{value:.12g}').normalize():f}"
    if value < 1e-4 <= alpha:
        return "<0.0001"
    if value < 1e-4:
        return f"{value:.2e}" if value > 1e-300 else "<1e-300"
    texts = [f"{value:.{decimals}f}" for decimals in range(4, 18)]
    return next((t for t in texts if (float(t) <= alpha) == (value <= alpha)), texts[-1])


def percent(share: float) -> str:
    """Write a confidence level."""
    return f"{100 * share:.10g}%"
