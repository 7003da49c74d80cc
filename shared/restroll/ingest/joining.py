"""Samples from readings that arrive apart, or only when they change."""

import math
from collections.abc import Iterable

from restroll.config import Config
from restroll.errors import InputError
from restroll.ingest.channels import Channel, Report
from restroll.ingest.deliveries import Delivery, Refusal
from restroll.ingest.samples import rpm_from_web, with_vibration
from restroll.ingest.standard import APART_S
from restroll.ingest.vibration import Amplitudes, Block, check_waveforms
from restroll.messages import Sample

SCAN_S = 0.05  # readings this close together are of one scan, and make one sample
JITTER_S = 2.0  # times that go back by less are not a backlog: the order of arrival counts


class Joiner:
    """Only a report makes a sample, never the passing of time, so silence stays silence.

    Readings that the report lacks are filled in with the last ones, up to their greatest age.
    """

    def __init__(self, config: Config, press: str, unwinder: str, is_current: bool = True) -> None:
        table = config.presses[press].unwinders[unwinder]
        assert table.source is not None
        self.channels = [Channel(config, press, table.source, n) for n in table.source.readings()]
        self.due = math.inf
        """When the scan that is still open has to go out, on the monotonic clock."""
        self._names, self._is_current = (press, unwinder), is_current
        self._vibration_limit_mm = table.vibration_limit_mm
        self._has_rpm = table.source.rpm is not None
        self._needed = {"diameter", *(["rpm"] if self._has_rpm else ["web_speed", "running"])}
        self._held: dict[str, Report] = {}
        self._scan: dict[str, Report] = {}
        self._samples: list[Sample] = []
        self._refusals: list[Refusal] = []
        self._arrived = self._last_arrived = 0.0
        self._last_ts = -math.inf
        self._patient_until: float | None = None

    def add(self, reports: list[Report], arrived: float, now: float) -> list[Delivery | Refusal]:
        """Take all that one message said."""
        if not reports:
            return []
        try:
            check_waveforms(sum(isinstance(report.value, Block) for report in reports))
        except InputError as error:
            self.forget(report.channel for report in reports)
            return [Refusal("malformed", reports[0].channel.origin, str(error))]
        if now >= self.due:
            self._close_scan()
        if self._patient_until is None:
            self._patient_until = now + min(JITTER_S, *(each.max_age_s for each in self.channels))
        times = [report.ts for report in reports if report.ts is not None]
        reports = _in_order(reports, by_time=len(times) == len(reports))
        newest = max(times, default=0.0)
        for report in reports:
            report.at = now if report.ts is None else now - (newest - report.ts)
            if not self._belongs_to_scan(report):
                # A tag's time may be that of its last change: restated, it is no new sample.
                self._close_scan(is_news=any(map(self._is_news, self._scan.values())))
            self._scan[report.channel.reading], self._arrived = report, arrived
        if self._is_current and self._awaits_more(reports[0].channel.origin):
            self.due = min(self.due, now + SCAN_S)
        else:
            self._close_scan()
        return self._take()

    def flush(self) -> list[Delivery | Refusal]:
        """Stop waiting for the rest of the open scan."""
        self._close_scan()
        return self._take()

    def forget(self, channels: Iterable[Channel]) -> None:
        """What these said last may no longer be true."""
        for channel in channels:
            self._held.pop(channel.reading, None)
            self._scan.pop(channel.reading, None)

    def _belongs_to_scan(self, report: Report) -> bool:
        return report.channel.reading not in self._scan and all(
            report.ts is None or other.ts is None or abs(report.ts - other.ts) <= SCAN_S
            for other in self._scan.values()
        )

    def _is_news(self, report: Report) -> bool:
        held = self._held.get(report.channel.reading)
        return not (held and report.ts and (held.ts, held.value) == (report.ts, report.value))

    def _awaits_more(self, origin: str) -> bool:
        absent = [channel for channel in self.channels if channel.reading not in self._scan]
        if not absent:
            return False
        known = self._known()
        if not any(
            channel.origin != origin or channel.reading in self._needed - known.keys()
            for channel in absent
        ):
            return False
        return not self._is_urgent(self._join(known, []))

    def _is_urgent(self, sample: Sample) -> bool:
        is_new = "vibration" in self._scan
        return is_new and (sample.vibration_mm or 0.0) >= self._vibration_limit_mm

    def _moment(self) -> tuple[float | None, float]:
        scan = self._scan.values()
        times = [report.ts for report in scan if report.ts is not None]
        return max(times, default=None), max(report.at for report in scan)

    def _known(self) -> dict[str, Report]:
        """The open scan, and what is held and young enough by both clocks."""
        ts, at = self._moment()
        known = {}
        for reading, held in self._held.items():
            age = at - held.at
            if ts is not None and held.ts is not None:
                age = max(age, abs(ts - held.ts))
            if age <= held.channel.max_age_s and (ts or 1e300) < held.superseded_ts:
                known[reading] = held
        return known | self._scan

    def _close_scan(self, is_news: bool = True) -> None:
        self.due = math.inf
        if not self._scan:
            return
        ts, at = self._moment()
        sample = self._join(self._known(), self._refusals)
        for report in self._scan.values():
            self._hold(report)
        # At the start, a reading that has yet to come is no fault of a sensor.
        is_early = at < (self._patient_until or 0.0) and any(
            channel.reading not in self._held and channel.reading in self._needed
            for channel in self.channels
        )
        is_wanted = self._is_current or ts is not None  # history has no place for the rest
        if is_news and is_wanted and (not is_early or self._is_urgent(sample)):
            if ts is not None:
                # Tags are stamped one by one, so a later scan may bear a slightly earlier time.
                is_jitter = 0 < self._last_ts - ts <= 2 * SCAN_S
                sample.ts = self._last_ts = self._last_ts + APART_S if is_jitter else ts
            is_same = abs(self._arrived - self._last_arrived) < SCAN_S
            sample.arrived = self._last_arrived = max(
                self._arrived, self._last_arrived + APART_S if is_same else 0.0
            )
            self._samples.append(sample)
        self._scan = {}

    def _hold(self, report: Report) -> None:
        held = self._held.get(report.channel.reading)
        if held and held.ts is not None and report.ts is not None:
            if report.ts < held.ts - JITTER_S:
                report.superseded_ts = held.ts
            elif report.ts < held.superseded_ts:
                report.superseded_ts = held.superseded_ts
        self._held[report.channel.reading] = report

    def _join(self, known: dict[str, Report], refusals: list[Refusal]) -> Sample:
        values = {
            name: report.value
            for name, report in known.items()
            if not isinstance(report.value, Block)
        }
        sample = Sample(values.get("diameter"), values.get("rpm"))
        if self._has_rpm:
            sample.web_speed_m_s = values.get("web_speed")
        elif values.get("running") == 0:
            sample.rpm = 0.0
        elif values.get("running") or all(each.name != "running" for each in self.channels):
            sample.rpm = rpm_from_web(values.get("web_speed"), sample.diameter_mm)
        if "vibration" not in known:
            return sample
        return with_vibration(sample, _amplitudes(known["vibration"], sample.rpm, refusals))

    def _take(self) -> list[Delivery | Refusal]:
        taken: list[Delivery | Refusal] = [*self._refusals]
        if self._samples:
            taken.insert(0, Delivery(*self._names, self._samples, is_current=self._is_current))
        self._samples, self._refusals = [], []
        return taken


def _in_order(reports: list[Report], by_time: bool) -> list[Report]:
    """Where times are equal or absent, each reading's first values go together, then the second."""
    turns: dict[tuple[Channel, float], int] = {}

    def place(report: Report) -> tuple[float, int]:
        ts = report.ts or 0.0 if by_time else 0.0
        turn = turns[report.channel, ts] = turns.get((report.channel, ts), 0) + 1
        return ts, turn

    return sorted(reports, key=place)


def _amplitudes(report: Report, rpm: float | None, refusals: list[Refusal]) -> Amplitudes | None:
    """Converted once, at the rotation that it was measured at."""
    channel = report.channel
    if report.amplitudes is None and report.value is not None and channel.form is not None:
        try:
            report.amplitudes = channel.form.amplitudes(report.value, rpm)
        except InputError as error:
            refusals.append(Refusal("malformed", channel.origin, f"vibration: {error}"))
    return report.amplitudes


class Joiners:
    """The open scans of all unwinders, so that looking for a due one costs one comparison."""

    def __init__(self) -> None:
        self._waiting: dict[Joiner, None] = {}
        self.due = math.inf

    def watch(self, joiner: Joiner) -> None:
        if joiner.due < math.inf:
            self._waiting[joiner] = None
            self.due = min(self.due, joiner.due)

    def tick(self, now: float) -> list[Delivery | Refusal]:
        if now < self.due:
            return []
        taken = [each for joiner in self._waiting if joiner.due <= now for each in joiner.flush()]
        self._waiting = {joiner: None for joiner in self._waiting if joiner.due < math.inf}
        self.due = min((joiner.due for joiner in self._waiting), default=math.inf)
        return taken
