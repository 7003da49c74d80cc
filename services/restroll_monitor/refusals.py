"""Messages that could not be used: counted, kept for a while, and logged at a bounded rate."""

import logging
import time
from collections import deque
from typing import get_args

from restroll.errors import excerpt
from restroll.ingest.deliveries import Reason, Refusal
from restroll.status import RefusedMessage
from restroll.throttle import Throttle
from restroll.times import format_time

log = logging.getLogger(__name__)

KEPT = 20


class Refusals:
    """Counts by reason only, so that strange topics cannot grow memory or metric labels."""

    def __init__(self) -> None:
        self.counts: dict[str, int] = dict.fromkeys(get_args(Reason), 0)
        self._recent: deque[tuple[float, Refusal]] = deque(maxlen=KEPT)
        self._throttles = {reason: Throttle(burst=10, every_s=10) for reason in self.counts}

    def add(self, refusal: Refusal, now: float) -> None:
        self.counts[refusal.reason] += 1
        self._recent.appendleft((time.time(), refusal))
        throttle = self._throttles[refusal.reason]
        if throttle.allows(now):
            held_back = throttle.take_held_back()
            log.warning(
                "Refused a message on %s: %s%s",
                excerpt(refusal.topic, 200),
                refusal.cause,
                f" ({held_back} more were not logged)" if held_back else "",
                exc_info=refusal.reason == "internal_error",
            )

    def recent(self) -> list[RefusedMessage]:
        """The newest first."""
        return [
            RefusedMessage(format_time(ts), each.reason, each.topic[:200], _printable(each.cause))
            for ts, each in self._recent
        ]


def _printable(text: str) -> str:
    return text[:400].encode(errors="replace").decode()
