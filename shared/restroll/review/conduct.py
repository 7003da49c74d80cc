"""Whether the press obeyed, from the start of an incident until the end of its samples."""

import math
from collections import deque
from collections.abc import Iterable
from typing import Any

from sqlalchemy import Row

from restroll.history.records import LimitRecord
from restroll.messages import Assessment, Document, Status
from restroll.review.obedience import Obedience, OwnObedience


class Conduct:
    """Goes by the published limits; where they cannot tell, by the unwinder's own."""

    def __init__(self, incident: Row[Any], limits: Iterable[LimitRecord], now: float) -> None:
        self._started = incident.started_us / 1e6
        if incident.ended_us is None:
            self._ended = math.inf
            self._lasted_s = 0 if incident.source else now - incident.started_recorded_us / 1e6
        else:
            self._ended = incident.ended_us / 1e6
            self._lasted_s = self._ended - self._started
        self._limits = deque(limits)
        self._published, self._own = Obedience(), OwnObedience()
        self._newest: tuple[float, Assessment] | None = None
        self._last_ts, self._seen_s = -math.inf, 0.0

    def add(self, arrived: float, result: Assessment) -> None:
        """A recorded sample, in order of `ts`."""
        self._own.add(result, result.ts >= self._started)
        step, self._last_ts = result.ts - self._last_ts, result.ts
        is_seen = result.status in (Status.RUNNING, Status.IDLE)
        is_joined = 0 < step <= result.setup.press.telemetry_timeout_s
        if is_seen and is_joined and self._started <= result.ts <= self._ended:
            self._seen_s += step
        if result.status is Status.LATE:
            return
        # Of the samples in one message, only the last tells the speed at its arrival.
        if self._newest and self._newest[0] != arrived:
            self._judge(*self._newest)
        self._newest = arrived, result

    def verdict(self) -> Document:
        """As `Obedience.verdict`, with the `basis`: ``published`` or ``samples``."""
        # A press that was out of sight for most of the incident is not said to have obeyed.
        due_s = math.inf if self._lasted_s > 2 * self._seen_s + 2 else self._own.due_s
        verdict = self._published.verdict(due_s)
        if verdict["obeyed"] is not None:
            return verdict | {"basis": "published"}
        return self._own.verdict(due_s) | {"basis": "samples"}

    def _judge(self, arrived: float, result: Assessment) -> None:
        while self._limits and self._limits[0].recorded <= arrived:
            limit = self._limits.popleft()
            self._published.limit(limit.recorded, limit.speed_limit_m_s)
        speed = result.web_speed_m_s if result.status is Status.RUNNING else None
        ts = result.ts if result.ts >= self._started else None
        self._published.speed(arrived, speed, result.setup.press, ts)
