"""The hypothesis of each term of the formula.

A term's null hypothesis is that its equally weighted marginal RMSTs are a sum of
effects of the formula's terms below it. For crossed factors that is the paper's
Kronecker product of centring and averaging matrices (section 2.1); for ``a / b`` it
says that `b` has no effect within any level of `a`.
"""

from functools import lru_cache

import numpy as np

from .._common.arrays import Floats
from ._groups import Groups, describe
from ._hypothesis import Hypothesis
from ._layout import Layout, Positions


def term_hypothesis(layout: Layout, term: Positions, ratio: bool) -> Hypothesis:
    """The hypothesis of one term, with as many rows as degrees of freedom."""
    groups = Groups.of(layout, term)
    below = [set(other) for other in layout.terms if set(other) < set(term)]
    highest = [b for b in below if not any(b < other for other in reversed(below))]
    combinations = sorted(set(layout.project(term)))
    axes = [tuple(map(term.index, sorted(other))) for other in highest]
    contrasts = _unexplained(tuple(combinations), tuple(axes))
    name = layout.name(term)
    rows = [
        describe(row, groups.names, ratio) or f"{name} contrast {number}"
        for number, row in enumerate(contrasts, 1)
    ]
    outer = {parent for factor in term for parent in layout.parents[factor]}
    inner = tuple(factor for factor in term if factor not in outer)
    return Hypothesis(
        label=name,
        matrix=contrasts @ groups.weights,
        rows=tuple(rows),
        compared=inner,
        averaged=groups.averaged,
        meaning=_meaning(layout, inner, tuple(sorted(outer))),
    )


def term_hypotheses(layout: Layout, ratio: bool = False) -> list[Hypothesis]:
    """The hypotheses of all terms, lower orders first."""
    return [term_hypothesis(layout, term, ratio) for term in layout.terms]


@lru_cache(maxsize=32)
def _unexplained(
    combinations: tuple[Positions, ...], lower_terms: tuple[Positions, ...]
) -> Floats:
    """A basis of the contrasts that a constant and the lower terms cannot explain.

    Gaussian elimination in order expresses each redundant combination by the earlier
    ones. That gives rows a reader knows: each level minus the first, and differences of
    such differences.
    """
    levels = np.array(combinations)
    # X X', where X holds the indicators of the constant and the lower terms.
    gram = np.ones((len(levels), len(levels)))
    for axes in lower_terms:
        keys = np.unique(levels[:, axes], axis=0, return_inverse=True)[1].ravel()
        gram += keys[:, None] == keys
    rows = np.eye(len(levels))
    redundant = []
    for index in range(len(levels)):
        if gram[index, index] < 1e-7:
            redundant.append(index)
            continue
        later, earlier = slice(index + 1, None), slice(index + 1)
        shares = gram[later, index, None] / gram[index, index]
        gram[later, later] -= shares * gram[index, later]
        rows[later, earlier] -= shares * rows[index, earlier]
    contrasts = rows[redundant]
    nearest = np.rint(contrasts) + 0.0
    return np.where(np.abs(contrasts - nearest) < 1e-7, nearest, contrasts)


def _meaning(layout: Layout, inner: Positions, outer: Positions) -> str:
    units = [layout.name(unit) for unit in dict.fromkeys(layout.units[f] for f in inner)]
    if len(units) == 1:
        text = f"the RMST is the same at all levels of {units[0]}"
    else:
        text = f"no interaction of {', '.join(units[:-1])} and {units[-1]}"
    return f"{text} within each level of {layout.name(outer)}" if outer else text
