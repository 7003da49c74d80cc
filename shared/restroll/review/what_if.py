"""What the limits and alarms would have been, beside what they were."""

from collections import deque
from collections.abc import Iterator
from itertools import groupby, islice

from pydantic import ValidationError
from sqlalchemy import Engine, func, select

from restroll.config.materials import CoreTable
from restroll.errors import InputError, excerpt
from restroll.history.samples import Span, unwinder_id
from restroll.history.schema import alarm_events, rolls, samples
from restroll.history.values import microseconds
from restroll.messages import Assessment, Document, Severity
from restroll.review import incidents
from restroll.review.course import Course
from restroll.review.footage import Footage
from restroll.review.recorded import Recorded, read_recorded
from restroll.review.rerun import Changes, Rerun
from restroll.times import format_time

LONGEST_S, MOST_SAMPLES = 24 * 3600, 100_000
RUN_UP_S, MOST_RUN_UP = 3600, 30_000
"""The guard learns from a whole roll, so it also gets what came before, within these bounds."""
CAVEAT = (
    "The recorded vibration does not respond to the change, and neither does the recorded speed. "
    "This shows what restroll would have said, not what the roll or the press would have done."
)
_MOST_EVENTS = 20_000


class WhatIf:
    """Answers one question. Raises InputError if the changes or the range cannot be used."""

    def __init__(self, engine: Engine, changes: Changes, cores: dict[str, CoreTable]) -> None:
        self._engine, self._changes, self._rerun = engine, changes, Rerun(changes, cores)
        self._real, self._other = Course(), Course()

    def of_incident(self, incident_id: int) -> Document:
        """Of a very long incident, the beginning. Raises UnknownIncident."""
        with self._engine.connect() as connection:
            row = incidents.find(connection, incident_id)
        footage = Footage(self._engine, row)
        found = list(islice(footage.samples(), MOST_SAMPLES + 1))
        span = Span(row.press, row.unwinder, footage.start, footage.end)
        more = {"incident": incident_id, "truncated": len(found) > MOST_SAMPLES}
        return self._compare(span, found[:MOST_SAMPLES], footage) | more

    def of_span(self, span: Span) -> Document:
        if not 0 <= span.end - span.start <= LONGEST_S:
            raise InputError(f"to: should be after from, by {LONGEST_S // 3600} hours at most")
        found = list(islice(read_recorded(self._engine, span), MOST_SAMPLES + 1))
        if len(found) > MOST_SAMPLES:
            last = format_time(found[-2].result.ts)
            raise InputError(f"to: the range has over {MOST_SAMPLES} samples; end it by {last}")
        return self._compare(span, found, None) | {"incident": None, "truncated": False}

    def _compare(self, span: Span, found: list[Recorded], footage: Footage | None) -> Document:
        if not found:
            name = excerpt(f"{span.press}/{span.unwinder}")
            raise InputError(f"no samples of {name} are stored for that time")
        found.sort(key=_arrival)
        run_up = self._run_up(span, found[0])
        severities = self._severities(span, (run_up or found)[0], found[-1])
        try:
            for _ in self._assessed(run_up):
                pass
            for (sample, real, (ts_us, lag_us, _), _), other in self._assessed(found):
                while severities and severities[0][0] <= sample.arrived + 0.05:
                    self._real.note_severity(*severities.popleft()[1:])
                if footage:
                    real.ts = other.ts = footage.on_axis(ts_us, ts_us + lag_us)
                self._real.add(real)
                self._other.add(other)
        except ValidationError as error:
            problem = error.errors()[0]
            place = problem["loc"][-1] if problem["loc"] else "changes"
            raise InputError(f"{place}: with this change, {problem['msg'].lower()}") from None
        return {
            "press": span.press,
            "unwinder": span.unwinder,
            "from": format_time(self._real.trend.first),
            "to": format_time(self._real.trend.last),
            "samples": len(found),
            "changes": self._changes.model_dump(exclude_defaults=True),
            "caveat": CAVEAT,
            "recorded": self._real.document(),
            "what_if": self._other.document(),
        }

    def _assessed(self, found: list[Recorded]) -> Iterator[tuple[Recorded, Assessment]]:
        for _, grouped in groupby(found, key=_arrival):
            message = list(grouped)
            newest = max(each.result.ts for each in message)
            for each in message:
                real = each.result
                other, changes = self._rerun.assess(each.sample, real.setup, newest - real.ts)
                for change in changes:
                    severity = change.severity if change.active else Severity.NONE
                    self._other.note_severity(change.kind, severity)
                yield each, other

    def _run_up(self, span: Span, first: Recorded) -> list[Recorded]:
        """What arrived before the first sample, back to the start of its roll."""
        end_us, c = first.cursor.ts_us - 1, samples.c
        with self._engine.connect() as connection:
            unwinder = unwinder_id(connection, span.press, span.unwinder)
            loaded = select(func.max(rolls.c.started_us)).filter_by(unwinder_id=unwinder)
            before = select(c.ts_us).where(c.unwinder_id == unwinder, c.ts_us <= end_us)
            start_us = max(
                end_us - microseconds(RUN_UP_S),
                connection.scalar(loaded.where(rolls.c.started_us <= end_us)) or 0,
                connection.scalar(before.order_by(c.ts_us.desc()).offset(MOST_RUN_UP).limit(1))
                or 0,
            )
        found = read_recorded(self._engine, span._replace(start=start_us / 1e6, end=end_us / 1e6))
        return sorted((each for each in found if _arrival(each) <= _arrival(first)), key=_arrival)

    def _severities(
        self, span: Span, first: Recorded, last: Recorded
    ) -> deque[tuple[float, str, Severity]]:
        """Samples hold the kinds that were active; only the journal has their severities."""
        c = alarm_events.c
        query = (
            select(c.recorded_us, c.kind, c.active, c.severity)
            .filter_by(press=span.press, unwinder=span.unwinder)
            .where(c.active.is_not(None))
            .where(c.recorded_us.between(_arrival(first) - 50_000, _arrival(last) + 50_000))
            .order_by(c.recorded_us, c.id)
        )
        with self._engine.connect() as connection:
            return deque(
                (at / 1e6, kind, Severity[severity.upper()] if active else Severity.NONE)
                for at, kind, active, severity in connection.execute(query.limit(_MOST_EVENTS))
            )


def _arrival(recorded: Recorded) -> int:
    return recorded.cursor.ts_us + recorded.cursor.lag_us
