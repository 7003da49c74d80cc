"""All that is known about one incident: as a document, as series for charts and as a page."""

from datetime import tzinfo
from itertools import islice

from sqlalchemy import Engine, select

from restroll.config.setup import Setup
from restroll.history.database import snapshot
from restroll.history.limits import read_limits
from restroll.history.records import LimitRecord
from restroll.history.schema import alarm_events, incident_events, rolls, setups
from restroll.history.values import microseconds
from restroll.messages import AlarmKind, Document, RollSummary, Severity
from restroll.review import incidents
from restroll.review.charts import charts
from restroll.review.conduct import Conduct
from restroll.review.course import Course, Episode
from restroll.review.footage import Footage
from restroll.review.journal import ENTRIES, entry_document
from restroll.review.page import SpeedUnit, render_page
from restroll.review.trend import Point
from restroll.times import format_time

MOST_SAMPLES, MOST_EVENTS, MOST_LIMITS = 200_000, 1000, 1000
_ROLL_FIGURES = RollSummary.__struct_fields__[3:]


class Inquiry:
    """Reads the incident once. Raises UnknownIncident."""

    def __init__(self, engine: Engine, incident_id: int, now: float, stretches: int = 600) -> None:
        with snapshot(engine) as connection:
            self._row = row = incidents.find(connection, incident_id)
            self._footage = footage = Footage(engine, row)
            (self._summary,) = incidents.summaries(connection, [row])
            self._notes = incidents.read_notes(connection, incident_id)
            own = select(incident_events.c.event_id).filter_by(incident_id=incident_id)
            query = ENTRIES.where(alarm_events.c.id.in_(own)).limit(MOST_EVENTS + 1)
            order = (alarm_events.c.recorded_us, alarm_events.c.id)
            self._events = connection.execute(query.order_by(*order)).all()
            first = next((each.setup_id for each in self._events if each.setup_id), None)
            stored = connection.execute(select(setups).filter_by(id=first)).first()
            period = (footage.arrived_start_us, footage.arrived_end_us)
            self._limits = [] if row.source else read_limits(connection, row.press, *period)
            self._roll = stored and (
                connection.execute(
                    select(rolls)
                    .join(setups)
                    .where(rolls.c.unwinder_id == stored.unwinder_id)
                    .where(setups.c.roll_id.is_not_distinct_from(stored.roll_id))
                    .where(rolls.c.started_us <= row.started_us)
                    .where(rolls.c.ended_us >= microseconds(footage.start))
                    .order_by(rolls.c.started_us.desc())
                    .limit(1)
                ).first()
            )
        self._setup = stored and Setup.stored(
            row.press, row.unwinder, stored.roll_id, stored.parameters
        )
        self._course, self._conduct = Course(stretches), Conduct(row, self._limits, now)
        samples = footage.samples()
        for sample, result, (ts_us, lag_us, _), _ in islice(samples, MOST_SAMPLES):
            result.ts = footage.on_axis(ts_us, ts_us + lag_us)
            self._course.add(result)
            self._conduct.add(sample.arrived, result)
        self._truncated = next(samples, None) is not None
        if self._setup is None and self._course.setups:
            self._setup = self._course.setups[0][1]

    def document(self) -> Document:
        """The list's summary, and the rest but for the samples."""
        figures = self._course.figures()
        obedience = self._conduct.verdict()
        return self._summary | {
            "window": self._window(),
            "roll": self._roll_document(),
            "parameters": self._setup.parameters if self._setup else None,
            "peak_frequency_ratio": figures["peak_frequency_ratio"],
            "lowest_limit_m_s": figures["lowest_limit_m_s"],
            "obeyed": obedience["obeyed"],
            "obedience": obedience,
            "limits": [
                {"ts": format_time(ts)}
                | {key: getattr(limit, key) for key in ("speed_limit_m_s", "reason", "limited_by")}
                for ts, limit in self._published()
            ],
            "events": self._timeline(),
            "more_events": len(self._events) > MOST_EVENTS,
            "notes": self._notes,
        }

    def trend(self) -> Document:
        """The thinned series and the alarms, on one time axis."""
        steps = self._steps()
        published = {"ts": [format_time(ts) for ts, _ in steps], "values": [v for _, v in steps]}
        return self._window() | {
            "series": self._course.series() | {"published_limit_m_s": published},
            "alarms": [episode.document() for episode in self._episodes()],
        }

    def report(self, zone: tzinfo, unit: SpeedUnit) -> str:
        """The printable page."""
        incident, course, setup = self.document(), self._course, self._setup
        cut = f"Only the first {MOST_SAMPLES} samples are drawn and judged."
        part = incident | {
            "incident": incident,
            "remarks": [cut] if self._truncated else [],
            "charts": charts(course, self._episodes(), self._steps(), zone, unit),
            "rolls": [incident["roll"]] if self._roll else [],
            "parameters": [(None, setup.parameters)] if setup else [],
        }
        title = f"Incident {self._row.id} on {self._row.press}/{self._row.unwinder}"
        return render_page(title, [part], zone, unit)

    def _window(self) -> Document:
        return {
            "from": format_time(self._footage.start),
            "to": None if self._row.ended_us is None else format_time(self._footage.end),
            "samples": self._course.samples,
            "truncated": self._truncated,
        }

    def _roll_document(self) -> Document | None:
        if not self._setup:
            return None
        roll, table = self._roll, self._setup.unwinder
        figures = {key: getattr(roll, key, None) for key in _ROLL_FIGURES}
        return {
            "roll_id": self._setup.roll_id,
            **{key: getattr(table, key) for key in ("core", "paper", "roll_width_mm")},
            "started": format_time(roll.started_us / 1e6) if roll else None,
            **{key: round(v, 5) if type(v) is float else v for key, v in figures.items()},
        }

    def _timeline(self) -> list[Document]:
        on_axis = self._footage.on_axis
        return [
            entry_document(row) | {"ts": format_time(on_axis(row.ts_us, row.recorded_us))}
            for row in self._events[:MOST_EVENTS]
        ]

    def _episodes(self) -> list[Episode]:
        """From the journal, which also knows the alarms that come when samples do not."""
        episodes: list[Episode] = []
        active: dict[str, Episode] = {}
        for row in self._events:
            ts = self._footage.on_axis(row.ts_us, row.recorded_us)
            if row.active:
                if row.kind not in active:
                    episodes.append(active.setdefault(row.kind, Episode(AlarmKind(row.kind), ts)))
                episode = active[row.kind]
                episode.severity = max(episode.severity, Severity[row.severity.upper()])
            elif row.kind in active:
                active.pop(row.kind).ended = ts
        return episodes

    def _published(self) -> list[tuple[float, LimitRecord]]:
        """Of too many limits, the lowest and the highest of each stretch."""
        limits, footage = self._limits, self._footage
        if len(limits) > MOST_LIMITS:
            size = -(-2 * len(limits) // MOST_LIMITS)
            kept = {
                extreme(limits[at : at + size], key=lambda limit: limit.speed_limit_m_s)
                for at in range(0, len(limits), size)
                for extreme in (min, max)
            }
            limits = sorted(kept, key=lambda limit: limit.recorded)
        return [(footage.from_monitor(microseconds(each.recorded)), each) for each in limits]

    def _steps(self) -> list[Point]:
        published = [(max(ts, self._footage.start), each) for ts, each in self._published()]
        ends = [*(ts for ts, _ in published[1:]), self._course.trend.last]
        return [
            (ts, limit.speed_limit_m_s)
            for (since, limit), until in zip(published, ends, strict=False)
            for ts in (since, max(since, until))
        ]
