"""How a run of assessments went, in constant memory: its trend, its alarms and its setups."""

from collections import Counter
from dataclasses import dataclass
from operator import attrgetter

from restroll.config.setup import Setup
from restroll.messages import AlarmKind, Assessment, Document, Severity
from restroll.review.trend import Trend
from restroll.times import format_time

CHARTED = (
    "web_speed_m_s", "speed_limit_m_s", "safe_speed_m_s", "frequency_ratio",
    "natural_frequency_hz", "vibration_mm", "diameter_mm",
)  # fmt: skip
MOST_EPISODES, MOST_SETUPS = 500, 50
_charted = attrgetter(*CHARTED)


@dataclass
class Episode:
    """A stretch of samples for which an alarm's condition held."""

    kind: AlarmKind
    started: float
    ended: float | None = None
    severity: Severity = Severity.NONE

    def document(self) -> Document:
        return {
            "kind": self.kind,
            "severity": self.severity.label if self.severity else None,
            "started": format_time(self.started),
            "ended": None if self.ended is None else format_time(self.ended),
        }


class Course:
    def __init__(self, stretches: int = 600) -> None:
        self.samples = 0
        self.trend = Trend(CHARTED, stretches)
        self.episodes: list[Episode] = []
        """The first MOST_EPISODES."""
        self.raised: Counter[AlarmKind] = Counter()
        self.setups: list[tuple[float, Setup]] = []
        """The first MOST_SETUPS with different parameters, each with the time it took effect."""
        self._setup: Setup | None = None
        self._alarms: tuple[AlarmKind, ...] = ()
        self._open: dict[AlarmKind, Episode] = {}
        self._severities: dict[str, Severity] = {}

    def note_severity(self, kind: str, severity: Severity) -> None:
        """Call it before adding the sample that brought the change; NONE is a cleared alarm."""
        self._severities[kind] = severity

    def add(self, result: Assessment) -> None:
        self.samples += 1
        self.trend.add(result.ts, _charted(result))
        if result.setup is not self._setup:
            self._setup, setups = result.setup, self.setups
            is_new = not setups or setups[-1][1].parameters != result.setup.parameters
            if is_new and len(setups) < MOST_SETUPS:
                setups.append((result.ts, result.setup))
        if result.alarms != self._alarms:
            self._change(result)
        for kind, episode in self._open.items():
            episode.severity = max(episode.severity, self._severities.get(kind, Severity.NONE))

    def figures(self) -> Document:
        lowest, _ = self.trend.extremes("speed_limit_m_s") or (None, None)
        _, ratio = self.trend.extremes("frequency_ratio") or (None, None)
        return {
            "lowest_limit_m_s": lowest and round(lowest, 3),
            "peak_frequency_ratio": ratio and round(ratio, 5),
        }

    def series(self) -> Document:
        return {name: self.trend.series(name) for name in CHARTED}

    def document(self) -> Document:
        """The figures, the alarms and the thinned series."""
        return self.figures() | {
            "raised": dict(self.raised),
            "alarms": [episode.document() for episode in self.episodes],
            "series": self.series(),
        }

    def _change(self, result: Assessment) -> None:
        self._alarms = result.alarms
        for kind in self._open.keys() - set(result.alarms):
            self._open.pop(kind).ended = result.ts
        for kind in result.alarms:
            if kind not in self._open:
                self._open[kind] = Episode(kind, result.ts)
                self.raised[kind] += 1
                if len(self.episodes) < MOST_EPISODES:
                    self.episodes.append(self._open[kind])
