"""`restroll status`: a health check for a monitor, which has no HTTP port of its own."""

import logging
import secrets
import threading
import time
from pathlib import Path

import msgspec

from restroll.config import Config, load_config
from restroll.errors import RestrollError
from restroll.link import Link
from restroll.status import HEARTBEAT_TIMEOUT_S, MonitorStatus, monitor_id
from restroll.topics import Topics
from restroll_cli.addresses import find_broker


def print_status(path: Path) -> None:
    logging.disable(logging.WARNING)  # the error says it all
    at_once = threading.Event()
    at_once.set()
    config = find_broker(load_config(path), at_once)
    if config is None:
        raise RestrollError("the embedded broker is not running; `restroll serve` starts it")
    name = monitor_id(config)
    status = _await_heartbeat(config, name)
    samples = sum(arm.samples for arm in status.unwinders)
    print(f"{name} is assessing. Unwinders: {len(status.unwinders)}. Samples so far: {samples:,}.")
    if status.history_problem:
        print(f"History is at risk: {status.history_problem}.")


def _await_heartbeat(config: Config, name: str) -> MonitorStatus:
    topic = Topics(config.mqtt.prefix).monitor_status(name)
    link = Link(config.mqtt, f"restroll-status-{secrets.token_hex(4)}", [], live_filters=[topic])
    deadline = time.monotonic() + HEARTBEAT_TIMEOUT_S + 1
    try:
        while time.monotonic() < deadline:
            for message in link.poll(0.1):
                try:
                    status = msgspec.json.decode(message.payload, type=MonitorStatus)
                except msgspec.DecodeError:
                    continue
                if status.ready and not message.retained:
                    return status
        if not link.ready:
            raise RestrollError(f"cannot reach the broker at {link.address}: {link.problem}")
        raise RestrollError(f"{name} is not assessing: no heartbeat on {topic}")
    finally:
        link.close()
