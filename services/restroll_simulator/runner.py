"""Simulated presses on a broker, in real time."""

import logging
import math
import secrets
import threading
import time
from collections.abc import Callable, Mapping, Sequence

from restroll.config import Config
from restroll.errors import InputError
from restroll.link import Link
from restroll.throttle import Throttle
from restroll.topics import Topics
from restroll_simulator.gateway import Gateway

log = logging.getLogger(__name__)

POLL_S = 0.05  # the longest that a stop or a limit goes unnoticed
DRAIN_POLLS = 4


def run(
    config: Config,
    stop: threading.Event,
    *,
    seed: int | None = None,
    presses: Sequence[str] = (),
    obey: bool | None = None,
    duration_s: float | None = None,
) -> None:
    """Run `presses`, or all, until `stop` is set or `duration_s` have passed since this call.

    They start when the broker first answers, and run on unheard if it goes away. An unknown press
    or a roll with no paper on it raises InputError before anything connects.
    """
    topics = Topics(config.mqtt.prefix)
    gateways = {
        topics.speed_limit(name): Gateway(config, name, seed=seed, obey=obey)
        for name in presses or config.presses
    }
    deadline = math.inf if duration_s is None else time.monotonic() + duration_s

    def is_over() -> bool:
        return stop.is_set() or time.monotonic() >= deadline

    link = Link(config.mqtt, f"restroll-sim-{secrets.token_hex(4)}", list(gateways))
    try:
        _run_presses(link, gateways, is_over)
        # Closing a socket with acknowledgements unread resets it, and the last samples are lost.
        for _ in range(DRAIN_POLLS):
            if link.ready:
                link.poll(POLL_S)
    finally:
        link.close()


def _run_presses(link: Link, gateways: Mapping[str, Gateway], is_over: Callable[[], bool]) -> None:
    complaints = Throttle(burst=3, every_s=30)
    started = start_epoch = 0.0
    connections, wait_s = 0, POLL_S
    while not is_over():
        inbox = link.poll(wait_s)
        if link.connections != connections:
            if not connections:
                started, start_epoch = time.monotonic(), time.time()
                log.info("Simulating %s", ", ".join(each.name for each in gateways.values()))
            connections = link.connections
            for gateway in gateways.values():
                gateway.announce_again()
        if connections:
            for gateway in gateways.values():
                for message in gateway.run_until(time.monotonic() - started, start_epoch):
                    link.publish(message.topic, message.payload, qos=1, retain=message.retained)
            link.flush()
            next_due = started + min(gateway.next_due for gateway in gateways.values())
            wait_s = min(max(next_due - time.monotonic(), 0.0), POLL_S)
        for message in inbox:
            try:
                if message.topic in gateways:
                    gateways[message.topic].limits.take(message.payload, retained=message.retained)
            except InputError as error:
                if complaints.allows(time.monotonic()):
                    log.warning("Ignored a message on %s: %s", message.topic, error)
