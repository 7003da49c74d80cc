"""What every calculator has."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import Any

from msgspec import to_builtins

from restroll.calculators.report import Report
from restroll.documents import Table
from restroll.errors import InputError, excerpt

Files = Callable[[str], Path]
"""Finds a file that a case names: beside the case file, or among the uploads of a request."""


def no_files(name: str) -> Path:
    """The default, so that a case from elsewhere cannot read this machine's files."""
    raise InputError(f"file: {excerpt(name)} did not come with the case")


@dataclass(frozen=True)
class Calculator:
    name: str
    summary: str
    """One line: the question that it answers."""
    source: str
    """Author, title and equations."""
    case: type[Table]
    solve: Callable[[Any, Files], Report]
    data_key: str | None = None
    """The case's key that names a data file, where that file alone makes a whole case."""

    def example(self) -> str:
        """A commented case file."""
        folder = resources.files("restroll.calculators") / "examples"
        return (folder / f"{self.name}.toml").read_text(encoding="utf-8")

    def run(self, written: Any, source: str, files: Files = no_files) -> Report:
        """Check a case and solve it. A mistake raises InputError that starts with `source`."""
        case = self.case.parse(written, source)
        try:
            report = self.solve(case, files)
            _require_finite([report.values, to_builtins(report.charts)])
        except InputError as error:
            raise InputError(f"{source}: {error}") from None
        except ArithmeticError:
            raise InputError(f"{source}: these values give no finite result; check units") from None
        return report


def _require_finite(value: Any) -> None:
    if isinstance(value, float) and not math.isfinite(value):
        raise ArithmeticError
    if isinstance(value, dict | list | tuple):
        for item in value.values() if isinstance(value, dict) else value:
            _require_finite(item)
