"""`restroll listen`: a second look at the monitor's input, through the monitor's own decoders."""

import logging
import math
import secrets
import threading
import time
from collections.abc import Iterable, Sequence
from pathlib import Path

from restroll.config import Config, load_config
from restroll.config.source_paths import check_filter, split_share
from restroll.errors import InputError, RestrollError
from restroll.guard import UnwinderGuard
from restroll.ingest import Delivery, Refusal, Router
from restroll.ingest.describing import describe, describe_payload, printable
from restroll.ingest.filters import disjoint, matches
from restroll.ingest.sparkplug.nodes import NAMESPACE, Nodes, is_command
from restroll.ingest.sparkplug.wire import rebirth_request
from restroll.link import Link, Message
from restroll.times import format_time
from restroll_cli.addresses import find_broker
from restroll_cli.lifetime import start_logging, stop_on_signals

log = logging.getLogger(__name__)

POLL_S = 0.02


def run_listen(
    config_path: Path,
    topics: Sequence[str] = (),
    count: int | None = None,
    duration_s: float | None = None,
) -> None:
    config = load_config(config_path)
    for topic in topics:
        try:
            check_filter(topic)
        except InputError as error:
            raise InputError(f"--topic: {error}") from None
        if " " in topic and not config.mqtt.url:
            raise InputError("--topic: the embedded broker refuses spaces in topics")
    start_logging()
    stop = stop_on_signals()
    if duration_s is not None and duration_s < threading.TIMEOUT_MAX:
        timer = threading.Timer(duration_s, stop.set)
        timer.daemon = True
        timer.start()
    found = find_broker(config, stop)
    if found is None:
        raise RestrollError("there is no broker: start `restroll serve`, or set mqtt.url")
    _Listener(found, topics).run(stop, count or math.inf)


class _Listener:
    """Has an id of its own, no session, no will and no STATE, so a monitor notices nothing."""

    def __init__(self, config: Config, topics: Sequence[str]) -> None:
        self._config, self._router, self._nodes = config, Router(config), Nodes(config)
        # As a member of a shared subscription it would take messages away from the monitor.
        self._asked = [split_share(each)[1] for each in topics]
        read = [split_share(each)[1] for each in (*self._router.filters, *self._nodes.filters)]
        # All of the prefix, since a misspelt topic is the usual reason for silence.
        self._filters = [f"{config.mqtt.prefix}/#", *read, *self._asked]
        client_id = f"restroll-listen-{secrets.token_hex(4)}"
        self._link = Link(config.mqtt, client_id, [], live_filters=disjoint(self._filters))
        self._messages = self._samples = self._refusals = 0

    def run(self, stop: threading.Event, count: float) -> None:
        link, connections = self._link, 0
        try:
            while not stop.is_set() and self._messages < count:
                messages = link.poll(POLL_S)
                if connections != link.connections:
                    connections = link.connections
                    log.info("Listening on %s", ", ".join(disjoint(self._filters)))
                self._show_joined(time.monotonic())
                for message in messages:
                    if self._messages < count and self._is_of_interest(message.topic):
                        self._show(message)
                # Aliases mean nothing without a birth; a node is asked only once it has spoken.
                for topic in self._nodes.rebirths_due(time.monotonic()):
                    link.publish(topic, rebirth_request(int(time.time() * 1e3)))
            self._show_joined(math.inf)
        finally:
            link.close()
        if not link.connections and not self._messages:
            raise RestrollError(f"the broker at {link.address} was not reached: {link.problem}")
        print(f"Messages: {self._messages}, samples: {self._samples}, refusals: {self._refusals}")

    def _is_of_interest(self, topic: str) -> bool:
        if self._router.is_own(topic) or is_command(topic):
            return any(each[0] not in "+#" and matches(each, topic) for each in self._asked)
        return any(matches(each, topic) for each in self._filters)

    def _show(self, message: Message) -> None:
        topic, wall, now = message.topic, time.time(), time.monotonic()
        self._messages += 1
        notes = f"{len(message.payload):,} bytes{', retained' * message.retained}"
        heading = f"{_clock(wall)} {printable(topic)} ({notes})"
        if topic.startswith(f"{NAMESPACE}/") and not self._router.reads(topic):
            taken, is_read = self._nodes.take(message, wall, now), self._nodes.reads(topic)
        else:
            taken, is_read = self._router.take(message, wall, now), self._router.reads(topic)
        lines = self._lines(taken)
        if not lines and is_read:
            lines = ["no sample from this message alone", *self._router.unseen(topic)]
        elif not lines and not self._router.is_own(topic):
            lines = ["ignored: no unwinder of this monitor reads this topic"]
        _print(heading, [*describe_payload(message), *lines])

    def _show_joined(self, now: float) -> None:
        if due := self._router.tick(time.time(), now) + self._nodes.tick(now):
            _print(f"{_clock(time.time())} joined from the messages above", self._lines(due))

    def _lines(self, taken: Iterable[Delivery | Refusal]) -> list[str]:
        lines = []
        for each in map(self._checked, taken):
            if isinstance(each, Refusal):
                self._refusals += 1
            else:
                self._samples += len(each.samples)
            lines += describe(each)
        return lines

    def _checked(self, taken: Delivery | Refusal) -> Delivery | Refusal:
        """Only a guard can tell whether a roll's core, paper and width fit its arm."""
        if isinstance(taken, Delivery) and taken.roll is not None:
            try:
                UnwinderGuard(self._config, taken.press, taken.unwinder, 0.0).load_roll(taken.roll)
            except InputError as error:
                return Refusal("malformed", "", str(error))
        return taken


def _clock(wall: float) -> str:
    return format_time(round(wall, 3))


def _print(heading: str, lines: Iterable[str]) -> None:
    print(heading, *(f"  {printable(line)}" for line in lines), sep="\n", flush=True)
