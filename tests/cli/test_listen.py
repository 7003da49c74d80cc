"""`restroll listen` as a process, beside a real broker."""

import json
import re
import shlex
import signal
import subprocess

import pytest

from tests.ingest.feeding import MATERIALS, ROOT, SOURCE, TELEMETRY, example_plant, press_named
from tests.ingest.protobuf import DOUBLE, INT16, metric, payload
from tests.support.programs import require, reserve_port
from tests.support.reference import PLANT, START, reading
from tests.support.service import RESTROLL, clean_environment, restroll
from tests.support.waiting import wait_for

READINGS = 'diameter = {path = "d", unit = "mm"}\nrpm = {path = "n"}\n'
METRICS = f'{SOURCE}sparkplug = "g/n"\n{READINGS.replace("path", "metric")}'


@pytest.fixture
def listen(tmp_path):
    """Starts the command, and gives a function that waits for its end and returns its output."""
    processes, output, log = [], tmp_path / "output", tmp_path / "log"

    def start(config, *arguments):
        command = [*RESTROLL, "listen", "--config", config, *map(str, arguments)]
        with output.open("w") as stdout, log.open("w") as stderr:
            process = subprocess.Popen(
                command, stdout=stdout, stderr=stderr, env=clean_environment()
            )
        processes.append(process)
        wait_for(lambda: "Listening on" in log.read_text() or process.poll() is not None, 60)

        def finish(interrupt_at=None):
            if interrupt_at:
                wait_for(lambda: interrupt_at in output.read_text())
                process.send_signal(signal.SIGINT)
            assert process.wait(30) == 0, log.read_text()
            return output.read_text()

        return finish

    yield start
    for process in processes:
        process.kill()
        process.wait()


def test_it_shows_what_arrives_what_it_means_and_what_is_wrong(mosquitto, service, connect, listen):
    press = connect(mosquitto.port)
    press.send(reading(600, 12, ts=START), retain=True)
    mapped = press_named("mapped", f'{SOURCE}topic = "plc"\n{READINGS}')
    finish = listen(service(PLANT + mapped, mosquitto.url).config, "--count", 8, "--topic", "x/#")
    press.publish("restroll/gravure-1/a/state", "restroll's own")
    press.send(b'{"diameter_in": 10, "rpm": "600,0"}\0')
    press.send({"diameter_mm": 191.5, "rpm": "1,446"})
    press.publish("restroll/gravure-1/a/telemtry", "{}")
    press.publish("restroll/gravure-1/a/roll", {"core": "steel"})
    press.publish("restroll/gravure-1/a/roll", {"roll_id": "R7"})
    press.publish("plc", {"d": 600, "N": 382})
    press.publish("x/y", "\x1b[2J")
    output = finish()
    for expected in (
        "retained)",
        "gravure-1/a (not current): diameter_mm=600 ",
        r'| {"diameter_in": 10, "rpm": "600,0"}\x00',
        "gravure-1/a: diameter_mm=254 rpm=600 vibration_mm=unknown ts=arrival (web 7.98 m/s",
        "refused: rpm: '1,446' may be 1.446 or 1446: set decimal_comma",
        "telemtry (2 bytes)\n  | {}\n  ignored",
        "no core 'steel'",
        'gravure-1/a: roll {"roll_id":"R7"}',
        "mapped/a: rpm: nothing has come on plc at n",
        r"| \x1b[2J",
        "Messages: 8, samples: 2, refusals: 2",
    ):
        assert expected in output
    assert "own" not in output.replace("unknown", "")


def test_a_running_monitor_notices_nothing(mosquitto, service, connect, listen):
    shared = press_named("shared", f'{SOURCE}topic = "$share/g/plc"\n{READINGS}')
    text = f'[sparkplug]\nhost_id = "h"\n{MATERIALS}{shared}{press_named("edge", METRICS)}'
    plant = service(text, mosquitto.url).start()
    press = connect(mosquitto.port, "#")
    press.expect("spBv1.0/STATE/h", online=True)
    finish = listen(plant.config)
    for step in range(10):
        press.publish("plc", {"d": 600, "n": 380 + step})
    assert "Messages: 10, samples: 10," in finish(interrupt_at="rpm=389")
    wait_for(lambda: plant.metric("restroll_samples_total", press="shared") == 10)
    presence = [
        m for m in press.heard if re.fullmatch(r"spBv1.0/STATE/h|.*/monitors/[^/]*", m.topic)
    ]
    assert [json.loads(each.payload)["online"] for each in presence] == [True, True]
    assert "Lost the broker" not in plant.log


def test_it_asks_a_sparkplug_node_for_its_aliases(embedded_broker, service, connect, listen):
    node = connect(embedded_broker.port, "spBv1.0/g/NCMD/n")
    finish = listen(service(PLANT + METRICS, embedded_broker.url).config, "--count", 2)
    assert not node.heard
    node.publish("spBv1.0/g/NDATA/n", payload(7, metric(alias=1, value=600.0)))
    wait_for(lambda: node.heard)
    birth = payload(0, metric("d", 600.0, DOUBLE, 1), metric("n", 2**32 - 87, INT16, 2))
    node.publish("spBv1.0/g/NBIRTH/n", birth)
    output = finish()
    assert "refused: its aliases are unknown" in output
    assert "| n [alias 2] = -87" in output
    assert "gravure-1/a: diameter_mm=600 rpm=-87" in output


def test_the_manuals_commands_give_the_manuals_output(mosquitto, service, listen):
    page = (ROOT / "docs" / "connecting.md").read_text(encoding="utf-8")
    commands = re.findall(r"```sh\n([^`]*mosquitto_pub[^`]*)```", page)
    program = f"{shlex.quote(str(require('mosquitto_pub')))} -h 127.0.0.1 -p {mosquitto.port}"
    config = service(PLANT + example_plant("kepware"), mosquitto.url).config
    finish = listen(config, "--count", 4)
    for command in commands:
        subprocess.run(
            ["sh", "-ec", command.replace("mosquitto_pub", program)], check=True, cwd=ROOT
        )
    output = finish()
    assert TELEMETRY in output
    assert "samples: 4, refusals: 0" in output
    shown = re.search(r"```text\n.*\n([^`]*)```", page)[1]
    assert shown in output


@pytest.mark.parametrize(
    ("is_embedded", "arguments", "message"),
    [
        (False, ["--duration", 1], "was not reached: Connection refused"),
        (True, ["--duration", 0], "start `restroll serve`"),
        (True, ["--topic", "a/#/b"], "--topic: 'a/#/b' is not an MQTT topic"),
    ],
)
def test_it_says_why_it_cannot_listen(config_file, is_embedded, arguments, message):
    if not is_embedded:
        config_file.write_text(f'[mqtt]\nurl = "mqtt://127.0.0.1:{reserve_port()}"\n{PLANT}')
    result = restroll("listen", "--config", config_file, *arguments)
    assert result.returncode == 1
    assert message in result.stderr
