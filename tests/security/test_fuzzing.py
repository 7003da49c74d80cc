"""Schemathesis against a whole service that has an alarm, an incident and history."""

import json
import os
import subprocess
import sys
import time
from contextlib import closing
from pathlib import Path

import pytest

from tests.support import reference
from tests.support.service import SAMPLES, Press, Service, clean_environment
from tests.support.waiting import wait_for

# For a deeper search: RESTROLL_FUZZ="--max-examples 200 --phases coverage,fuzzing --seed 2"
DEPTH = os.environ.get("RESTROLL_FUZZ", "--max-examples 5 --phases fuzzing --seed 1")
CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance"
# Real names, or nearly every request would end at a 404.
SETTINGS = """
[dictionaries]
presses = {{ values = ["gravure-1"] }}
unwinders = {{ values = ["a"] }}
alarms = {{ values = ["gravure-1:a:vibration_high"] }}
incidents = {{ values = [{incident}] }}
calculators = {{ values = ["rest-roll", "shaft", "tap-test"] }}

[parameters]
"path.press" = {{ dictionary = "presses", probability = 0.8 }}
"path.unwinder" = {{ dictionary = "unwinders", probability = 0.8 }}
"path.name" = {{ dictionary = "calculators", probability = 0.8 }}

[[operations]]
include-path-regex = "^/api/v1/alarms/"
parameters = {{ "path.id" = {{ dictionary = "alarms", probability = 0.8 }} }}

[[operations]]
include-path-regex = "^/api/v1/incidents/"
parameters = {{ "path.id" = {{ dictionary = "incidents", probability = 0.8 }} }}
"""


# What JSON's readers take but a generator that follows the schema never writes.
AWKWARD = ['"\\ud800"', '"\\u0000"', "NaN", "1e999", "9" * 400, "9" * 5000, "[" * 5000 + "]" * 5000]


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    service = Service(tmp_path_factory.mktemp("plant"))
    try:
        service.start()
        with closing(Press(service.broker_port)) as press:
            now = time.time()
            press.send([reference.reading(600, 10, 6, ts=now - n / 10) for n in range(20, 0, -1)])
        wait_for(lambda: service.items("/api/v1/incidents") and service.items(SAMPLES), 30)
        yield service
    finally:
        service.stop()
        service.http.close()


@pytest.fixture
def incident(plant):
    return plant.items("/api/v1/incidents", unwinder="a", press="gravure-1")[0]["id"]


def test_awkward_json_causes_no_server_error(plant, incident):
    alarm = "alarms/gravure-1:a:vibration_high"
    bodies = {
        f"{alarm}/shelve": {"duration_s": 1, "reason": "test"},
        f"{alarm}/ack": {"comment": "test"},
        f"incidents/{incident}/notes": {"text": "test"},
        f"incidents/{incident}/cause": {"cause": "test"},
        "presses/gravure-1/unwinders/a/roll": {"roll_id": "1", "core": "x", "roll_width_mm": 4000},
        "what-if": {"incident": incident, "safety_factor": 0.7},
        "calculators/shaft": plant.http.get("/api/v1/calculators/shaft").json()["example"],
    }
    failures, as_json = [], {"Content-Type": "application/json"}
    for path, body in bodies.items():
        forms = ['"HERE"', '{"HERE": 1}', *(json.dumps(body | {key: "HERE"}) for key in body)]
        for text in (form.replace('"HERE"', value) for form in forms for value in AWKWARD):
            answer = plant.http.post(f"/api/v1/{path}", content=text, headers=as_json)
            if answer.is_server_error:
                failures.append((path, text[:100], answer.status_code))
    assert not failures, plant.log


@pytest.mark.timeout(1200)
def test_schemathesis_finds_no_server_error(plant, incident, tmp_path):
    (tmp_path / "schemathesis.toml").write_text(SETTINGS.format(incident=incident))
    command = [
        *(Path(sys.executable).with_name("schemathesis"), "run", f"{plant.url}/openapi.json"),
        *("--checks", CHECKS, "--exclude-path", "/api/v1/events", "--request-timeout", "60"),
        *("--generation-database", "none", "--suppress-health-check", "all", "--no-shrink"),
        *DEPTH.split(),
    ]
    environment = clean_environment(NO_PROXY="*", no_proxy="*")
    run = subprocess.run(command, cwd=tmp_path, env=environment, capture_output=True, text=True)
    print(run.stdout, run.stderr)
    assert run.returncode == 0
    assert "Traceback" not in plant.log
