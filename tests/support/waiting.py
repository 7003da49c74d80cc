"""Waiting for something to happen, with a bound."""

import time
from collections.abc import Callable
from typing import TypeVar

T = TypeVar("T")


def wait_for(condition: Callable[[], T | None], timeout_s: float = 15, what: str = "") -> T:
    """Call `condition` until it gives a truthy value, and return that."""
    __tracebackhide__ = True
    deadline = time.monotonic() + timeout_s
    while not (value := condition()):
        if time.monotonic() > deadline:
            raise AssertionError(
                f"waited {timeout_s:g} s for {what or 'a condition'}; last value: {value!r}"
            )
        time.sleep(0.02)
    return value
