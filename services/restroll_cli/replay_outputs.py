"""Where a replay goes besides the screen: a report, and history."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import tzinfo
from pathlib import Path
from typing import Protocol

from restroll.config import Config
from restroll.errors import InputError
from restroll.logs import Refusal
from restroll.messages import Assessment, Sample
from restroll.replay import Assessed, Event

_UNDATED_BEFORE = 1e8  # epoch seconds; a log that gives no date is put at the start of 1970


class Output(Protocol):
    def add(self, sample: Sample, assessment: Assessment, events: list[Event]) -> None: ...

    def add_events(self, events: list[Event]) -> None: ...


@contextmanager
def history_output(config: Config) -> Iterator[Output]:
    """A log that stops short leaves a part stored, which the next import completes."""
    from restroll.history.database import open_database
    from restroll.history.importing import Importer

    engine = open_database(config)
    try:
        importer = Importer(engine)
        yield importer
        importer.finish()
    finally:
        engine.dispose()


def require_dates(results: Iterator[Assessed | Refusal]) -> Iterator[Assessed | Refusal]:
    """History knows a sample again by its time, so each unwinder's first must have a true one."""
    dated: set[tuple[str, str]] = set()
    for result in results:
        if isinstance(result, Assessed):
            setup = result.assessment.setup
            names = setup.press_name, setup.unwinder_name
            if result.assessment.ts >= _UNDATED_BEFORE:
                dated.add(names)
            elif names not in dated:
                raise InputError("--store: the log gives no date; say when it began with --start")
        yield result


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
