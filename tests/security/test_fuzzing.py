"""Schemathesis against a whole service that has an alarm, an incident and history."""

import os
import subprocess
import sys
import time
from pathlib import Path

import pytest

from tests.support import reference
from tests.support.service import SAMPLES, clean_environment
from tests.support.waiting import wait_for

# For a deeper search: RESTROLL_FUZZ="--max-examples 200 --phases coverage,fuzzing --seed 2"
DEPTH = os.environ.get("RESTROLL_FUZZ", "--max-examples 8 --phases fuzzing --seed 1")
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


@pytest.mark.timeout(1200)
def test_no_request_causes_a_server_error(service, connect, tmp_path):
    plant, now = service().start(), time.time()
    press = connect(plant.broker_port)
    press.send([reference.reading(600, 10, 6, ts=now - tenths / 10) for tenths in range(20, 0, -1)])
    incident = wait_for(lambda: plant.items("/api/v1/incidents"), 30, "an incident")[0]["id"]
    wait_for(lambda: plant.items(SAMPLES), what="history")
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
    assert any(entry["user"] == "local" for entry in plant.items("/api/v1/journal"))
