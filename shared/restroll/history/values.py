"""Any value in a form that both databases take."""

import math
import re

SECOND = 1_000_000
MINUTE = 60 * SECOND
DAY = 86_400 * SECOND
FOR_EVER = 2**61
"""Later than any instant, with room to add to it."""
LONGEST_TEXT = 20_000
LONGEST_NAME = 200  # PostgreSQL refuses a long entry in an index

_UNSTORABLE = re.compile("[\0\ud800-\udfff]")


def microseconds(seconds: float) -> int:
    return round(min(seconds, 1e12) * 1e6) if seconds > -1e12 else 0


def storable(text: str, longest: int = LONGEST_TEXT) -> str:
    r"""Somebody's text without what a database would refuse.

    >>> storable("a\0b and more", 5)
    'a�b …'
    """
    return _UNSTORABLE.sub("\ufffd", text if len(text) <= longest else text[: longest - 1] + "…")


def finite(value: object) -> float | None:
    return float(value) if isinstance(value, int | float) and math.isfinite(value) else None
