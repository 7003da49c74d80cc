"""Each contestant as a process on a Mosquitto of its own."""

import json
import os
import sqlite3
import subprocess
import sys
import tempfile
import time
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path

import psutil

from tests.benchmarks.service import traffic
from tests.benchmarks.service.wire import Wire
from tests.support.programs import Mosquitto, reserve_port
from tests.support.service import Service

HERE = Path(__file__).parent
NODE_MODULES = Path(sys.prefix, "bench", "node_modules")
ALARMS = "restroll/+/+/alarms/vibration_high"
MOSQUITTO = "max_queued_messages 0\nset_tcp_nodelay true"


class Contestant:
    def __init__(self, process, wire, database=None, url=None):
        self.process, self.wire, self.database, self.url = process, wire, database, url
        self.done = None
        """How many samples it has finished with; None until it has said that it is ready."""

    def poll(self, timeout_s):
        """Alarm messages. Progress reports are taken in passing."""
        alarms = []
        for topic, payload in self.wire.poll(timeout_s):
            if topic == "bench/done":
                self.done = int(payload)
            elif not topic.endswith("/status"):
                alarms.append((topic, payload))
            elif b'"ready":true' in payload:
                self.done = sum(arm[3] for arm in json.loads(payload)["unwinders"])
        return alarms

    def await_done(self, count, timeout_s=300):
        deadline = time.monotonic() + timeout_s
        while self.done is None or self.done < count:
            assert time.monotonic() < deadline, f"only {self.done} of {count} samples were done"
            self.poll(0.05)

    def processes(self):
        root = psutil.Process(self.process.pid)
        return [root, *root.children(recursive=True)]

    def cpu_s(self):
        return sum(sum(each.cpu_times()[:2]) for each in self.processes())

    def resident_mb(self):
        return sum(each.memory_info().rss for each in self.processes()) / 1e6

    def stored(self):
        """How many samples the database holds, and its size in bytes."""
        size = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
        with closing(sqlite3.connect(self.database)) as connection:
            return connection.execute(f"SELECT count(*), ({size}) FROM samples").fetchone()


@contextmanager
def running(name, unwinders=100, database=None):
    """`name` is parse, echo, node-red or restroll."""
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="restroll-bench-")))
        broker = stack.enter_context(Mosquitto(folder, MOSQUITTO))
        filters = ["bench/done", "restroll/monitors/+/status", ALARMS]
        wire = stack.enter_context(closing(Wire(broker.port, filters)))
        database = database or folder / "history.db"
        if name == "restroll":
            plant = Service(folder, traffic.plant(unwinders), broker.url, f"sqlite:///{database}")
            stack.callback(_show_complaints, plant)
            stack.callback(plant.stop)
            contestant = Contestant(plant.start().process, wire, database, plant.url)
        else:
            is_peer = name == "node-red"
            bare = [sys.executable, HERE / "bare.py", str(broker.port), name]
            process = subprocess.Popen(
                _node_red(folder, broker.port) if is_peer else bare,
                stdout=subprocess.DEVNULL,
                env=os.environ | {"BENCH_DATABASE": str(database)},
            )
            stack.enter_context(process)
            stack.callback(process.kill)
            contestant = Contestant(process, wire, database if is_peer else None)
        contestant.await_done(0, 60)
        time.sleep(0.5)  # Node-RED reports before its subscription is granted
        yield contestant


def _show_complaints(plant):
    for line in plant.log.splitlines():
        if " INFO " not in line:
            print(line, file=sys.stderr)


def _node_red(folder, port):
    scripts = {name: (HERE / f"node_red/{name}.js").read_text() for name in ("assess", "start")}
    broker = {"type": "mqtt-broker", "broker": "127.0.0.1", "port": port, "protocolVersion": 4}
    nodes = {
        "in": {"type": "mqtt in", "topic": "restroll/+/+/telemetry", "qos": "1"}
        | {"datatype": "json", "broker": "broker", "wires": [["assess"]]},
        "assess": {"type": "function", "func": scripts["assess"], "initialize": scripts["start"]}
        | {"outputs": 1, "wires": [["out"]]},
        "out": {"type": "mqtt out", "broker": "broker", "wires": []},
    }
    flow = [{"id": "tab", "type": "tab"}, {"id": "broker"} | broker]
    flow += [{"id": name, "z": "tab", "x": 0, "y": 0} | node for name, node in nodes.items()]
    (folder / "flows.json").write_text(json.dumps(flow))
    sqlite = json.dumps(str(NODE_MODULES / "better-sqlite3"))
    (folder / "settings.js").write_text(
        f'module.exports = {{ uiHost: "127.0.0.1", uiPort: {reserve_port()}, '
        'flowFile: "flows.json", telemetry: { enabled: false }, '
        f"functionGlobalContext: {{ Database: require({sqlite}) }} }};"
    )
    return ["node", NODE_MODULES / "node-red/red.js", "--userDir", folder]
