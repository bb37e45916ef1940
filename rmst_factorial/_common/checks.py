"""Checks of scalar arguments, and the wording that error messages share."""

import math
import numbers
import secrets
from collections.abc import Collection, Iterable
from decimal import Decimal
from typing import Any

import numpy as np

RandomSource = int | np.integer[Any] | np.random.Generator | None


def listing(items: Iterable[object], limit: int = 6, *, quote: bool = True) -> str:
    """Join the first few items for a message, and count the rest."""
    plain = [item.item() if isinstance(item, np.generic) else item for item in items]
    shown = ", ".join(map(repr if quote else str, plain[:limit]))
    return shown if len(plain) <= limit else f"{shown} and {len(plain) - limit} more"


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """Write ``1 row`` or ``2 rows``."""
    return f"{count} {noun if count == 1 else plural or noun + 's'}"


def choice(name: str, value: object, options: Collection[str]) -> str:
    """Return the option that `value` names, in any letter case."""
    if isinstance(value, str):
        for option in options:
            if value.lower() == option.lower():
                return option
    raise ValueError(
        f"{name}={value!r} is not valid. Choose one of {listing(options, 20)}."
    )


def known_options(function: str, given: Iterable[str], valid: Collection[str]) -> None:
    """Refuse keyword arguments that `function` does not pass on."""
    if unknown := [name for name in given if name not in valid]:
        raise TypeError(
            f"{function} has no option {listing(unknown)}. "
            f"The options are {listing(valid, 20)}."
        )


def real(name: str, value: Any) -> float:
    """Return one finite number."""
    if isinstance(value, bool) or not isinstance(value, numbers.Real | Decimal):
        raise TypeError(f"{name} must be a number, not {value!r}.")
    if not math.isfinite(value):
        raise ValueError(f"{name} must be a finite number, not {value}.")
    return float(value)


def positive(name: str, value: object) -> float:
    """Return one finite number above zero."""
    number = real(name, value)
    if number <= 0:
        raise ValueError(f"{name} must be greater than 0, not {value}.")
    return number


def probability(name: str, value: object) -> float:
    """Return one number strictly between 0 and 1."""
    number = real(name, value)
    if not 0 < number < 1:
        raise ValueError(
            f"{name} must lie between 0 and 1, not {value}. "
            "Give a share, not a percentage: 5% is 0.05."
        )
    return number


def whole(name: str, value: Any, minimum: int = 1) -> int:
    """Return one integer that is at least `minimum`."""
    if isinstance(value, bool) or not isinstance(value, numbers.Integral):
        raise TypeError(f"{name} must be an integer, not {value!r}.")
    if int(value) < minimum:
        raise ValueError(f"{name} must be at least {minimum}, not {value}.")
    return int(value)


def seed_from(rng: object) -> int:
    """Return an integer that, given as `rng`, repeats the same random draws."""
    if rng is None:
        return secrets.randbits(32)
    if isinstance(rng, np.random.Generator):
        return int(rng.integers(2**32))
    if isinstance(rng, bool) or not isinstance(rng, numbers.Integral):
        raise TypeError(
            f"rng must be an integer, a numpy.random.Generator or None, not {rng!r}."
        )
    return whole("rng", rng, minimum=0)
