"""Gauss's five-point rule in plain floats, so that the beam models need no numpy."""

import math

_INNER = math.sqrt(5 - 2 * math.sqrt(10 / 7)) / 3
_OUTER = math.sqrt(5 + 2 * math.sqrt(10 / 7)) / 3
_INNER_WEIGHT = (322 + 13 * math.sqrt(70)) / 900
_OUTER_WEIGHT = (322 - 13 * math.sqrt(70)) / 900
_RULE = (
    (-_OUTER, _OUTER_WEIGHT),
    (-_INNER, _INNER_WEIGHT),
    (0.0, 128 / 225),
    (_INNER, _INNER_WEIGHT),
    (_OUTER, _OUTER_WEIGHT),
)


def gauss_points(start: float, end: float) -> list[tuple[float, float]]:
    """(x, weight) pairs that integrate a polynomial up to degree 9 exactly.

    >>> round(sum(weight * x**9 for x, weight in gauss_points(0, 2)), 9)
    102.4
    """
    middle, half = (start + end) / 2, (end - start) / 2
    return [(middle + half * node, half * weight) for node, weight in _RULE]
