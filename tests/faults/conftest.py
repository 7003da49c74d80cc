"""`make test` runs each fault briefly; `make faults` at length, and against the clock."""

from contextlib import ExitStack, closing

import pytest

from tests.faults.watching import THOROUGH
from tests.support.gateway import Gateway


@pytest.fixture
def gateway():
    with ExitStack() as stack:
        yield lambda *arguments, **options: stack.enter_context(
            closing(Gateway(*arguments, **options))
        )


@pytest.fixture
def observed(record_property):
    """Notes a figure. A loaded machine breaks any timing, so only `make faults` checks `most`."""

    def note(what, value, most=None):
        record_property("observed", f"{what}: {value:,.2f}".removesuffix(".00"))
        if THOROUGH and most is not None:
            assert value <= most, what

    return note


def pytest_terminal_summary(terminalreporter):
    for report in terminalreporter.getreports("passed") if THOROUGH else ():
        if figures := [value for name, value in report.user_properties if name == "observed"]:
            terminalreporter.write_line(f"{report.head_line}\n    " + "\n    ".join(figures))
