"""Refusals of impossible input that the models share."""

import math

from restroll.errors import InputError


def require(condition: bool, problem: str) -> None:
    """Raise InputError with `problem` unless `condition` holds."""
    if not condition:
        raise InputError(problem)


def require_positive(**values: float) -> None:
    """Raise InputError that names the first value that is not finite and above zero."""
    for name, value in values.items():
        if not 0 < value < math.inf:
            raise InputError(f"{name} must be above zero and finite, not {value!r}")
