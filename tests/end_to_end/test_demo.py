"""`restroll demo`, from an installed wheel, with the usual ports taken."""

import contextlib
import re
import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path

import httpx
import psutil

from tests.support.processes import assert_all_end
from tests.support.service import RESTROLL, clean_environment
from tests.support.waiting import wait_for

ROOT = Path(__file__).parents[2]


def install_wheel(folder):
    """Only restroll itself is installed afresh; its dependencies are this environment's."""
    source = folder / "source"
    for name in ("shared", "services"):
        shutil.copytree(ROOT / name, source / name, ignore=shutil.ignore_patterns("*.egg-info"))
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-deps", "--no-build-isolation"]
    subprocess.run([*pip, "--target", folder / "site", source], check=True)
    return folder / "site"


def test_the_demo_shows_a_healthy_press_and_an_alarm(tmp_path):
    environment = clean_environment(PYTHONPATH=str(install_wheel(tmp_path)))
    output = tmp_path / "output"
    with contextlib.ExitStack() as stack:
        for port in (1883, 8080):
            with contextlib.suppress(OSError):  # somebody else has taken it for us
                stack.enter_context(socket.create_server(("127.0.0.1", port)))
        log = stack.enter_context(output.open("w"))
        demo = subprocess.Popen(
            [*RESTROLL, "demo"], cwd=tmp_path, env=environment, stdout=log, stderr=log
        )
        stack.callback(demo.kill)
        url = wait_for(lambda: re.search(r"Dashboard: (\S+)", output.read_text()), 60)[1]
        assert ":8080" not in url
        http = stack.enter_context(httpx.Client(base_url=url, trust_env=False, timeout=20))

        def states():
            return {
                (s["press"], s["unwinder"]): s
                for s in http.get("/api/v1/unwinders").json()["items"]
            }

        wait_for(lambda: "vibration_high" in states()["gravure-2", "a"]["alarms"], 60)
        healthy = states()["gravure-1", "a"]
        assert healthy["status"] == "running"
        assert set(healthy["alarms"]) <= {"slow_down_ahead"}
        for asset in re.findall(r'"(/static/[^"]+)"', http.get("/").raise_for_status().text):
            http.get(asset).raise_for_status()

        children = psutil.Process(demo.pid).children(recursive=True)
        demo.send_signal(signal.SIGINT)
        assert demo.wait(30) == 0
    assert_all_end(children)
    assert "Traceback" not in output.read_text()
