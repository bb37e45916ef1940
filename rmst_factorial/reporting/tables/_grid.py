"""A table of finished text, as the writers see it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

NUMBER = re.compile(r"-?\d+(\.\d+)?(e[+-]\d+)?")


@dataclass(frozen=True)
class Grid:
    """Rows that each start with a label.

    With `headers` the other columns are figures. Without, there is one column of prose.
    """

    rows: Sequence[Sequence[str]]
    headers: Sequence[str] = ()
    caption: str = ""


def one_line(text: str) -> str:
    """Replace line breaks and other control characters by spaces."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f\u2028\u2029]+", " ", text)
