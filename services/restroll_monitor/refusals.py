"""Messages that could not be used: counted, and logged at a bounded rate."""

import logging
from typing import Literal, get_args

from restroll.errors import excerpt
from restroll.throttle import Throttle

log = logging.getLogger(__name__)

Reason = Literal["malformed", "unknown_unwinder", "internal_error"]


class Refusals:
    """Counts by reason only, so that strange topics cannot grow memory or metric labels."""

    def __init__(self) -> None:
        self.counts: dict[str, int] = dict.fromkeys(get_args(Reason), 0)
        self._throttles = {reason: Throttle(burst=10, every_s=10) for reason in self.counts}

    def add(self, reason: Reason, topic: str, cause: str, now: float) -> None:
        self.counts[reason] += 1
        throttle = self._throttles[reason]
        if throttle.allows(now):
            held_back = throttle.take_held_back()
            log.warning(
                "Refused a message on %s: %s%s",
                excerpt(topic, 200),
                cause,
                f" ({held_back} more were not logged)" if held_back else "",
                exc_info=reason == "internal_error",
            )
