"""Measures that go through the broker."""

import statistics
import subprocess
import sys
import time
from contextlib import contextmanager
from functools import cache
from typing import NamedTuple

from msgspec.json import encode

from tests.benchmarks.service.contestants import running
from tests.benchmarks.service.traffic import PROBE_MM, RATE_HZ, Traffic, topic
from tests.benchmarks.service.wire import publish_packet
from tests.support.reference import START

WARM_UP_S = 4
PROBE_EVERY = 40  # samples of an unwinder; long enough for its alarm to clear


class Flood(NamedTuple):
    samples_a_second: float
    cpu_us: float
    bytes_a_sample: float | None


class Steady(NamedTuple):
    p50_ms: float
    p99_ms: float
    cpu_us: float
    resident_mb: list[float]
    """Every ten seconds, and at the end."""


@cache
def _packets(unwinders, samples, per_message):
    messages = Traffic(unwinders, START).messages(range(samples // unwinders), per_message)
    return b"".join(publish_packet(*message) for message in messages)


def flood(name, samples, per_message=1, unwinders=100):
    """Everything at once, timed until the last sample is done: for those that store, stored."""
    packets = _packets(unwinders, samples, per_message)
    with running(name, unwinders) as contestant:
        cpu_s, began = contestant.cpu_s(), time.perf_counter()
        contestant.wire.send(packets)
        contestant.await_done(samples)
        seconds, cpu_s = time.perf_counter() - began, contestant.cpu_s() - cpu_s
        stored, size = contestant.stored() if contestant.database else (samples, None)
    assert stored == samples
    return Flood(samples / seconds, cpu_s / samples * 1e6, size and size / samples)


def steady(name, seconds, unwinders=100, busy_with=None):
    """10 Hz, evenly spread. 25 samples a second are probes that must raise `vibration_high`.

    `busy_with` is a database from which a month is exported meanwhile, with 20 live pages open.
    """
    with (
        running(name, unwinders, database=busy_with) as contestant,
        _readers(contestant.url if busy_with else None),
    ):
        return _steady(contestant, seconds, unwinders)


def _steady(contestant, seconds, unwinders):
    traffic, rate = Traffic(unwinders, time.time()), unwinders * RATE_HZ
    first, total = WARM_UP_S * rate, (WARM_UP_S + seconds) * rate
    probed, delays, resident, cpu_s = {}, [], [], 0.0
    processes, raised = contestant.processes(), set()

    def listen(until):
        while True:
            for alarm, payload in contestant.poll(until - time.perf_counter()):
                press = alarm.split("/")[1]
                is_raised = b'"active":true' in payload
                (raised.add if is_raised else raised.discard)(press)
                if (is_raised or b'"vibration_mm":6.0' in payload) and press in probed:
                    delays.append((time.perf_counter() - probed.pop(press)) * 1e3)
            if time.perf_counter() >= until:
                return

    began = time.perf_counter()
    for count in range(total):
        step, number = divmod(count, unwinders)
        sample = traffic.sample(number, step)
        is_due = count >= first and number < 100 and not (step - number) % PROBE_EVERY
        is_probe = is_due and f"p{number}" not in raised and f"p{number}" not in probed
        if is_probe:
            sample["vibration_mm"] = PROBE_MM
        packet = publish_packet(topic(number), encode(sample))
        if count == first - 1:
            cpu_s = sum(sum(each.cpu_times()[:2]) for each in processes)
        if count % (10 * rate) == first - 1:
            resident.append(sum(each.memory_info().rss for each in processes) / 1e6)
        listen(began + count / rate)
        if is_probe:
            probed[f"p{number}"] = time.perf_counter()
        contestant.wire.send(packet)
    deadline = time.perf_counter() + 60
    while probed and time.perf_counter() < deadline:
        listen(time.perf_counter() + 0.05)
    if probed:
        print(f"{len(probed)} probes raised no alarm, and count as endless", file=sys.stderr)
        delays += [1e6] * len(probed)
    if contestant.url:  # it may have fallen behind
        contestant.await_done(total)
    cpu_us = (contestant.cpu_s() - cpu_s) / (total - first) * 1e6
    cuts = statistics.quantiles(delays, n=100, method="inclusive")
    return Steady(cuts[49], cuts[98], cpu_us, [*resident[1:], contestant.resident_mb()])


@contextmanager
def _readers(url):
    if url is None:
        yield
        return
    command = [sys.executable, "-m", "tests.benchmarks.service.readers", url]
    with subprocess.Popen(command) as readers:
        try:
            yield
            assert readers.poll() is None, "the readers gave up"
        finally:
            readers.kill()
