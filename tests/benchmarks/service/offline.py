"""Measures that need no broker: a month's chart, replay, and the command's start."""

import statistics
import subprocess
import time
from contextlib import suppress
from itertools import islice

import httpx
import psutil
from msgspec.json import encode

from restroll.config.setup import Setup
from restroll.history.database import open_database, upgrade
from restroll.history.records import Batch
from restroll.history.rollups import RollingUp
from restroll.history.store import Import, Store
from restroll.times import format_time
from tests.benchmarks.service.contestants import running
from tests.benchmarks.service.traffic import Traffic, plant
from tests.support.reference import START, config
from tests.support.service import RESTROLL, clean_environment

MONTH_S = 30 * 86400
BATCH = 50_000


def fill_a_month(database, samples):
    """One unwinder's samples, spread evenly over the 30 days that ended yesterday."""
    settings = config(f'[database]\nurl = "sqlite:///{database}"\n' + plant(1))
    engine, setup = open_database(settings), Setup.configured(settings, "p0", "a")
    upgrade(engine)
    store, rolling_up = Store(engine, Import("import", time.time())), RollingUp(engine)
    traffic, start_us = Traffic(1, 0), int((time.time() - MONTH_S - 86400) * 1e6)
    pattern = [[*traffic.sample(0, step).values()][1:] for step in range(BATCH)]
    times = iter(range(start_us, start_us + MONTH_S * 10**6, MONTH_S * 10**6 // samples))
    for _ in range(samples // BATCH):
        batch = Batch()
        batch.rows_of(setup).extend(
            (ts_us, 0, 2000, *readings, None, 45.0, 17_000, 0)
            for ts_us, readings in zip(islice(times, BATCH), pattern, strict=True)
        )
        store.write(batch)
        while rolling_up.step(0):
            pass
    engine.dispose()


def chart_ms(database, samples):
    """The median time of the History page's request for the whole month."""
    period = {"from": time.time() - MONTH_S - 2 * 86400, "to": time.time()}
    times = []
    with running("restroll", 1, database=database) as contestant:
        http = httpx.Client(base_url=contestant.url, trust_env=False, timeout=60)
        for _ in range(9):
            began = time.perf_counter()
            answer = http.get("/api/v1/presses/p0/unwinders/a/trend", params=period)
            times.append((time.perf_counter() - began) * 1e3)
            assert sum(answer.json()["samples"]) == samples
    return statistics.median(times)


def write_log(file, samples):
    traffic = Traffic(1, START)
    with file.open("w") as log:
        if is_csv := file.suffix == ".csv":
            log.write("ts,diameter_mm,rpm,vibration_mm\n")
        for step in range(samples):
            sample = traffic.sample(0, step)
            sample["ts"] = format_time(sample["ts"])
            line = ",".join(map(str, sample.values())) if is_csv else encode(sample).decode()
            log.write(line + "\n")


def replay(file):
    """Seconds for the whole command, and its greatest resident memory in MB."""
    (settings := file.with_name("plant.toml")).write_text(plant(1))
    return run("replay", "--config", settings, file)


def run(*arguments):
    began = time.perf_counter()
    with subprocess.Popen(
        [*RESTROLL, *arguments], stdout=subprocess.DEVNULL, env=clean_environment()
    ) as process:
        # Polled, since the peak that wait4 reports includes this process's at the fork.
        peak_mb = 0.0
        while process.poll() is None:
            peak_mb = max(peak_mb, _resident_mb(process.pid))
            time.sleep(0.01)
    assert process.returncode == 0
    return time.perf_counter() - began, peak_mb


def _resident_mb(pid):
    with suppress(psutil.Error):
        return psutil.Process(pid).memory_info().rss / 1e6
    return 0.0
