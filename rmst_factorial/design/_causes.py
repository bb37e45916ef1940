"""Carry hypotheses about cells over to competing causes."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ._hypothesis import Hypothesis
from ._layout import Layout


def for_each_cause(
    layout: Layout, hypotheses: Sequence[Hypothesis], cause: object = None
) -> list[Hypothesis]:
    """Repeat hypotheses within the chosen causes, unless they name causes themselves."""
    causes = layout.select_causes(cause)
    explicit = [hypothesis for hypothesis in hypotheses if hypothesis.names_causes]
    if explicit and cause is not None:
        raise ValueError(
            f"{explicit[0].label!r} already says which causes it is about. Leave out "
            "cause=, or write the hypothesis for the cells alone."
        )
    if not causes:
        return list(hypotheses)
    general = [hypothesis for hypothesis in hypotheses if not hypothesis.names_causes]
    return [_within(layout, h, chosen) for chosen in causes for h in general] + explicit


def _within(layout: Layout, hypothesis: Hypothesis, cause: int) -> Hypothesis:
    suffix = f"{':' if hypothesis.within else ' | '}cause[{layout.causes[cause]}]"
    meaning = hypothesis.meaning
    return replace(
        hypothesis,
        label=hypothesis.label + suffix,
        matrix=np.kron(hypothesis.matrix, np.eye(len(layout.causes))[cause]) + 0.0,
        rows=tuple(row + suffix for row in hypothesis.rows),
        meaning=meaning and f"{meaning}, for the cause {layout.causes[cause]}",
        cause=cause,
        names_causes=True,
    )
