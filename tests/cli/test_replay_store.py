import json
import math
import sqlite3
from contextlib import closing

import pytest

from restroll.config import load_config
from restroll.errors import InputError
from restroll.logs import LogOptions
from restroll_cli.replaying import run_replay
from tests.support.reference import START, reading
from tests.support.service import SAMPLES, restroll

LONG_AGO = START - 10 * 365 * 86400


def write_log(folder, start=None):
    """Twenty seconds at 10 m/s, with critical vibration in the tenth."""
    path, lines = folder / "log.jsonl", []
    for n in range(200):
        diameter = math.sqrt(300**2 - 4 * 0.04 * 1000 * n / math.pi)
        sample = reading(diameter, 10, 6.5 if 90 <= n < 100 else 0.3, roll_id="R-1")
        lines.append(json.dumps(sample | ({"ts": start + n / 10} if start else {})))
    path.write_text("\n".join(lines))
    return path


def counts(config_file):
    path = load_config(config_file).database_url.removeprefix("sqlite:///")
    with closing(sqlite3.connect(path)) as database:
        tables = database.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        return {
            name: database.execute(f"SELECT count(*) FROM {name}").fetchone()[0]
            for (name,) in tables
        }


def test_a_log_without_times_needs_a_start_and_then_doubles_nothing(config_file, tmp_path):
    def store(**options):
        log = str(write_log(tmp_path))
        run_replay(config_file, log, LogOptions(**options), False, None, 0.1, store=True)
        return counts(config_file)

    with pytest.raises(InputError, match="--start"):
        store()
    first = store(start=START)
    assert [first[table] for table in ("samples", "incidents", "rolls")] == [200, 1, 1]
    assert store(start=START) == first


def test_an_old_log_joins_a_running_service_and_its_exports_replay(service, tmp_path):
    running, log = service().start(), write_log(tmp_path, LONG_AGO)

    def replay(path, *more):
        result = restroll("replay", "-c", running.config, "--format", "jsonl", path, *more)
        assert (result.returncode, result.stderr) == (0, "")
        return [json.loads(line) for line in result.stdout.splitlines()]

    def imported():  # the service has one of its own, for the telemetry that it never got
        return [each for each in running.items("/api/v1/incidents") if each["started"] < "2020"]

    answers = replay(log, "--store")
    (incident,) = imported()
    assert incident["peak_vibration_mm"] == 6.5
    assert "vibration_high" not in {alarm["kind"] for alarm in running.items("/api/v1/alarms")}

    export = tmp_path / "export.csv"
    span = {"format": "csv", "from": LONG_AGO, "to": LONG_AGO + 60}
    export.write_bytes(running.http.get(SAMPLES, params=span).raise_for_status().content)
    assert replay(export, "--store") == answers
    assert (counts(running.config)["samples"], imported()) == (200, [incident])

    of_incident = running.http.get(f"/api/v1/incidents/{incident['id']}/samples?format=csv")
    export.write_bytes(of_incident.raise_for_status().content)
    assert replay(export) == answers
