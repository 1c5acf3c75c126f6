"""Refuse a bad argument in the same words everywhere."""

import math
from collections.abc import Sequence
from numbers import Integral, Real
from typing import Any

from fpi_topics.errors import InputError


def check_integer(name: str, value: Any, least: int) -> None:
    """Refuse anything but a whole number of at least ``least``."""
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise InputError(f"{name} must be a whole number of at least {least}; got {value!r}.")


def check_number(name: str, value: Any, low: float, high: float = math.inf, *, strict: bool = False) -> None:
    """Refuse anything but a finite number from ``low`` to ``high``; ``strict`` excludes both ends."""
    number = float(value) if isinstance(value, Real) and not isinstance(value, bool) else math.nan
    if not (math.isfinite(number) and (low < number < high if strict else low <= number <= high)):
        bounds = f"above {low:g}" if strict else f"of at least {low:g}"
        if high < math.inf:
            bounds += f" and {'below' if strict else 'at most'} {high:g}"
        raise InputError(f"{name} must be a number {bounds}; got {value!r}.")


def check_choice(name: str, value: Any, choices: Sequence[str]) -> None:
    """Refuse anything but one of the named choices."""
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}; got {value!r}.")
