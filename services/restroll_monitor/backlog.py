"""Tells what the broker queued while the monitor was away from what is happening now."""

import secrets

from restroll.link import Link, Message

RESEND_S = 1.0  # a broker whose queue is full drops the marker too
PATIENCE_S = 30.0
OTHER_QUEUES_S = 0.3  # NATS keeps a queue for each filter, and the marker passes through only one


class Backlog:
    """The monitor sends itself a marker on connecting. What arrives ahead of it is old.

    Timestamps cannot tell this: the first that a monitor sees may be off by any amount.
    """

    def __init__(self, link: Link, topic: str) -> None:
        self.topic = topic
        self.is_draining = True
        self._link = link
        self._marker = b""
        self._started = self._sent = 0.0
        self._ends: float | None = None
        self._has_other_queues = False

    def start(self, now: float, has_other_queues: bool) -> None:
        """Call it on each new connection, before anything else is published."""
        self.is_draining = self._link.session_present
        self._marker = b'{"marker":"%s"}' % secrets.token_hex(8).encode()
        self._started, self._ends, self._has_other_queues = now, None, has_other_queues
        if self.is_draining:
            self._send(now)

    def take(self, message: Message, now: float) -> None:
        """A message on the marker's topic."""
        if message.payload == self._marker and self._ends is None:
            self._ends = now + OTHER_QUEUES_S
            self.is_draining = self.is_draining and self._has_other_queues

    def tick(self, now: float, is_quiet: bool) -> None:
        if not self._link.ready:
            self.is_draining = True  # a queue arrives even before the subscriptions are granted
        elif self.is_draining:
            waited = now - self._started
            # An access list may forbid the marker. Then a pause shows that the queue is empty.
            if now >= (self._ends or self._started + PATIENCE_S) or (
                is_quiet and waited > RESEND_S
            ):
                self.is_draining = False
            elif now - self._sent > RESEND_S:
                self._send(now)

    def _send(self, now: float) -> None:
        self._sent = now
        self._link.publish(self.topic, self._marker, qos=1)
