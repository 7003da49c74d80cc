"""The real `restroll` command as a process, and a bare MQTT client to play the press."""

import json
import os
import signal
import subprocess
import sys
import threading
from contextlib import contextmanager

import httpx
from paho.mqtt.client import CallbackAPIVersion, Client

from tests.support import reference
from tests.support.programs import reserve_port
from tests.support.waiting import wait_for

RESTROLL = [sys.executable, "-m", "restroll_cli"]
UNWINDER = "restroll/gravure-1/a"
LIMIT = "restroll/gravure-1/speed-limit"
SAMPLES = "/api/v1/presses/gravure-1/unwinders/a/samples"


def clean_environment(**more):
    return {k: v for k, v in os.environ.items() if not k.startswith("RESTROLL_")} | more


def restroll(*arguments, **options):
    """Run a command that ends by itself."""
    options.setdefault("env", clean_environment())
    command = [*RESTROLL, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=100, **options)


class Service:
    """`restroll serve` in a folder of its own. Without a broker's URL it embeds one."""

    def __init__(self, folder, plant=reference.PLANT, broker=None, database=None, mqtt=""):
        folder.mkdir(parents=True, exist_ok=True)
        self.folder, self.config = folder, folder / "restroll.toml"
        self.port = reserve_port()
        self.broker_port = int(broker.rpartition(":")[2]) if broker else reserve_port()
        self.url = f"http://127.0.0.1:{self.port}"
        self.http = httpx.Client(base_url=self.url, timeout=20, trust_env=False)
        self.process = None
        self.environment = {}
        where = f'url = "{broker}"' if broker else f"embedded_port = {self.broker_port}"
        self._services = f'[mqtt]\n{where}\n{mqtt}\n[http]\nlisten = "127.0.0.1:{self.port}"\n'
        if database:
            self._services += f'[database]\nurl = "{database}"\n'
        self.configure(plant)

    def configure(self, plant):
        self.config.write_text(self._services + plant, encoding="utf-8")

    def start(self, *arguments, ready=True):
        with (self.folder / "serve.log").open("ab") as log:
            self.process = subprocess.Popen(
                [*RESTROLL, "serve", "--config", str(self.config), *arguments],
                stdout=log,
                stderr=log,
                env=clean_environment(**self.environment),
            )
        if ready:
            self.wait_until_ready()
        return self

    def wait_until_ready(self):
        wait_for(lambda: self.status("/readyz") == 200 or self.process.poll(), 60, "/readyz")
        assert self.process.poll() is None, self.log

    def stop(self, how=signal.SIGTERM):
        if self.process and self.process.poll() is None:
            self.process.send_signal(how)
            try:
                self.process.wait(30)
            finally:
                self.process.kill()
        return self.process and self.process.returncode

    @property
    def log(self):
        return (self.folder / "serve.log").read_text(encoding="utf-8")

    def status(self, path):
        try:
            return self.http.get(path).status_code
        except httpx.TransportError:
            return None

    def items(self, path, **parameters):
        return self.http.get(path, params=parameters).raise_for_status().json()["items"]

    def metric(self, name, **labels):
        from prometheus_client.parser import text_string_to_metric_families

        for family in text_string_to_metric_families(self.http.get("/metrics").text):
            for sample in family.samples:
                if sample.name == name and labels.items() <= sample.labels.items():
                    return sample.value
        return None


@contextmanager
def shared_service(*arguments, **options):
    """A running service for a fixture that outlasts one test."""
    service = Service(*arguments, **options)
    try:
        yield service.start()
    finally:
        service.stop()
        service.http.close()
    assert "Traceback" not in service.log


class Press:
    """Publishes as a gateway would, and keeps what it hears."""

    def __init__(self, port, listen="restroll/#", prepare=None):
        self.heard = []
        subscribed = threading.Event()
        self.client = client = Client(CallbackAPIVersion.VERSION2)
        client.on_connect = lambda *_: client.subscribe(listen, 1)
        client.on_subscribe = lambda *_: subscribed.set()
        client.on_message = lambda _, __, message: self.heard.append(message)
        client.reconnect_delay_set(1, 1)
        if prepare:
            prepare(client)
        client.connect("127.0.0.1", port)
        client.loop_start()
        assert subscribed.wait(15)

    def close(self):
        self.client.disconnect()
        self.client.loop_stop()

    def publish(self, topic, payload, retain=False):
        data = payload if isinstance(payload, bytes | str) else json.dumps(payload)
        self.client.publish(topic, data, 1, retain).wait_for_publish(15)

    def send(self, payload, retain=False):
        self.publish(f"{UNWINDER}/telemetry", payload, retain)

    def all(self, topic):
        return [json.loads(m.payload) for m in list(self.heard) if m.topic == topic and m.payload]

    def expect(self, topic, timeout_s=15, **fields):
        """Wait until the latest message on the topic has these fields, and return it."""

        def latest():
            messages = self.all(topic)[-1:]
            return next((m for m in messages if all(m[k] == v for k, v in fields.items())), None)

        try:
            return wait_for(latest, timeout_s, f"{fields} on {topic}")
        except AssertionError as error:
            raise AssertionError(f"{error}; the latest is {self.all(topic)[-1:]}") from None
