"""Where a replay goes besides the screen: a report, and history."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import tzinfo
from pathlib import Path
from typing import Protocol

from restroll.errors import InputError
from restroll.messages import Assessment, Sample
from restroll.replay import Event


class Output(Protocol):
    def add(self, sample: Sample, assessment: Assessment, events: list[Event]) -> None: ...

    def add_events(self, events: list[Event]) -> None: ...


@contextmanager
def report_output(path: Path, log_name: str, zone: tzinfo) -> Iterator[Output]:
    """The page is written once the whole log has been read; until then an older one stays."""
    from restroll.review.log_report import LogReport

    _check_destination(path)
    report = LogReport(f"Replay of {log_name}", zone)
    yield report
    try:
        path.write_text(report.render(), encoding="utf-8")
    except OSError as error:
        raise InputError(f"--report: {path} cannot be written: {error.strerror}") from None


def _check_destination(path: Path) -> None:
    """Before the work, and so that `--report LOG` by a slip does not destroy a log."""
    try:
        if path.is_dir() or not path.parent.is_dir():
            raise InputError(f"--report: {path} should be a file in a folder that exists")
        if path.is_file() and path.suffix.lower() not in (".html", ".htm"):
            with path.open("rb") as file:
                if not b"<!doctype html".startswith(file.read(100).lstrip()[:14].lower()):
                    raise InputError(f"--report: {path} exists and is no report; choose another")
    except OSError as error:
        raise InputError(f"--report: {path} cannot be written: {error.strerror}") from None
