"""The printable report of a replayed log."""

from collections.abc import Iterable
from datetime import UTC, tzinfo

from restroll.alarms import AlarmBook
from restroll.messages import AlarmChange, Assessment, Document, RollSummary, Sample, Severity
from restroll.review.charts import charts
from restroll.review.course import MOST_EPISODES, Course
from restroll.review.obedience import OwnObedience
from restroll.review.page import render_page

MOST_EVENTS, MOST_ROLLS = 300, 200


class LogReport:
    """Takes a log of any length in constant memory. Unwinders may come in any order."""

    def __init__(self, title: str = "Replay of a log", zone: tzinfo = UTC) -> None:
        self._title, self._zone = title, zone
        self._parts: dict[tuple[str, str], _Part] = {}

    def add(
        self, sample: Sample, assessment: Assessment, events: Iterable[AlarmChange | RollSummary]
    ) -> None:
        """One sample, and the events that the guard gave with it."""
        self.add_events(events)
        self._part(assessment).add(assessment)

    def add_events(self, events: Iterable[AlarmChange | RollSummary]) -> None:
        """Events without a sample, such as the last roll's summary at the end of the log."""
        for event in events:
            self._part(event).note(event)

    def render(self) -> str:
        """The HTML page."""
        parts = [
            part.document(self._zone) | {"name": "/".join(names)}
            for names, part in sorted(self._parts.items())
            if part.course.samples
        ]
        return render_page(self._title, parts, self._zone)

    def _part(self, of: Assessment | AlarmChange | RollSummary) -> "_Part":
        names = (of.setup.press_name, of.setup.unwinder_name)
        if names not in self._parts:
            self._parts[names] = _Part()
        return self._parts[names]


class _Part:
    def __init__(self) -> None:
        self.course = Course()
        self._obedience = OwnObedience()
        self._book = AlarmBook()
        self._events: list[Document] = []
        self._rolls: dict[float, RollSummary] = {}
        self._more_events = self._more_rolls = False

    def add(self, result: Assessment) -> None:
        self.course.add(result)
        self._obedience.add(result)

    def note(self, event: AlarmChange | RollSummary) -> None:
        if isinstance(event, RollSummary):
            if event.started in self._rolls or len(self._rolls) < MOST_ROLLS:
                self._rolls[event.started] = event
            else:
                self._more_rolls = True
            return
        self.course.note_severity(event.kind, event.severity if event.active else Severity.NONE)
        if (entered := self._book.apply(event, event.ts)) is None:
            return
        if len(self._events) < MOST_EVENTS:
            self._events.append(entered.alarm.document() | {"action": entered.action})
        else:
            self._more_events = True

    def document(self, zone: tzinfo) -> Document:
        course, trend = self.course, self.course.trend
        remarks = []
        if course.raised.total() > MOST_EPISODES:
            remarks.append(f"Only the first {MOST_EPISODES} alarms are drawn.")
        if self._more_rolls:
            remarks.append(f"Only the first {MOST_ROLLS} rolls are listed.")
        return {
            "incident": None,
            "first": trend.first,
            "last": trend.last,
            "samples": course.samples,
            "kinds": [f"{kind} ({count})" for kind, count in course.raised.items()],
            "peak_vibration_mm": (trend.extremes("vibration_mm") or (None, None))[1],
            **course.figures(),
            "obedience": self._obedience.verdict(self._obedience.due_s) | {"basis": "samples"},
            "remarks": remarks,
            "charts": charts(course, course.episodes, [], zone),
            "events": self._events,
            "more_events": self._more_events,
            "rolls": [
                {name: getattr(roll, name) for name in roll.__struct_fields__[1:]}
                | {"roll_id": roll.setup.roll_id}
                for roll in self._rolls.values()
            ],
            "parameters": [(since, setup.parameters) for since, setup in course.setups],
        }
