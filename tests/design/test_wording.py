"""The null hypothesis that is printed is the one that is tested."""

import re
from itertools import combinations, product

import numpy as np
import pytest
from numpy.testing import assert_allclose

from rmst_factorial.design import Layout, build_family, interactions_under, term_hypotheses

from .. import oracle

SIZES = {"a": 2, "b": 3, "c": 2}


def every_layout(count):
    terms = [t for size in range(1, count + 1) for t in combinations(range(count), size)]
    names = list(SIZES)[:count]
    levels = [list("xyz"[: SIZES[name]]) for name in names]
    cells = list(product(*(range(SIZES[name]) for name in names)))
    for size in range(1, len(terms) + 1):
        for chosen in combinations(terms, size):
            if set().union(*chosen) == set(range(count)):
                yield Layout(names, levels, chosen, cells)


def matrix_of(sentence, names):
    """Read one clause as a statistician would, for a full crossing."""
    effect, _, within = sentence.partition(" within each level of ")
    listed = re.fullmatch(
        "(?:the RMST is the same at all levels|no interaction) of (.*)", effect
    )
    units = [unit.split(":") for unit in re.split(", | and ", listed[1])]

    def mean(factors):
        matrix = np.ones((1, 1))
        for name in names:
            size = SIZES[name]
            matrix = np.kron(
                matrix, np.full((size, size), 1 / size) if name in factors else np.eye(size)
            )
        return matrix

    matrix = mean(set(names) - set(within.split(":")) - set().union(*units))
    for unit in units:
        matrix = matrix - mean(unit) @ matrix
    return matrix


@pytest.mark.parametrize("count", [1, 2, 3])
def test_the_words_give_the_matrix_in_every_layout(count):
    for layout in every_layout(count):
        for term in term_hypotheses(layout):
            stated = np.vstack(
                [matrix_of(c, layout.names) for c in term.meaning.split(", and ")]
            )
            assert_allclose(
                oracle.projection(term.matrix),
                oracle.projection(stated),
                atol=1e-9,
                err_msg=f"{layout.terms}: {term.meaning}",
            )


def test_only_interactions_are_called_interactions():
    for layout in every_layout(3):
        family = build_family(layout, "terms")
        for term in interactions_under(layout, family, False):
            assert "is the same" not in term.meaning
