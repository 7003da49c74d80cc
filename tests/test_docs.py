"""The reference pages agree with the product. Each topic's own tests run its page's examples."""

import doctest
import json
import re
import shlex
import subprocess
import tomllib
from pathlib import Path

import pytest
from pydantic import BaseModel
from typer.main import get_command

from restroll.config import Config
from restroll.messages import AlarmKind
from restroll_cli.main import app
from tests.support import reference
from tests.support.programs import require
from tests.support.service import LIMIT, UNWINDER, restroll
from tests.support.waiting import wait_for

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/*.md"))]


def text(name):
    return (ROOT / f"docs/{name}.md").read_text(encoding="utf-8")


def blocks(name, language):
    return re.findall(rf"```{language}\n(.*?)```", text(name), re.DOTALL)


def anchors(page):
    prose = re.sub(r"```.*?```", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    titles = re.findall(r"^#+ (.*)", prose, re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8"))
    targets = [(page.parent / file if file else page, anchor) for file, anchor in links]
    assert [t for t in targets if not t[0].exists() or (t[1] and t[1] not in anchors(t[0]))] == []


def test_the_readme_lists_every_page():
    readme = PAGES[0].read_text(encoding="utf-8")
    assert [page.name for page in PAGES[1:] if f"(docs/{page.name})" not in readme] == []


def test_every_command_alarm_and_key_is_described():
    manual = " ".join(page.read_text(encoding="utf-8") for page in PAGES)

    def keys(annotation):
        if isinstance(annotation, type) and issubclass(annotation, BaseModel):
            for name, field in annotation.model_fields.items():
                yield name
                yield from keys(field.annotation)
        for argument in getattr(annotation, "__args__", ()):
            yield from keys(argument)

    commands = get_command(app).commands
    assert [name for name in commands if f"`restroll {name}`" not in text("configuration")] == []
    assert [kind for kind in AlarmKind if f"| `{kind}` |" not in text("alarms")] == []
    assert {key for key in keys(Config) if not re.search(rf"\b{key}\b", manual)} == set()


def test_the_examples_of_configuration_and_library_work(tmp_path):
    (plant,), (monitor,) = blocks("configuration", "toml"), blocks("operations", "toml")
    config = Config.parse(tomllib.loads(monitor + plant), "docs")
    assert config.presses["gravure-1"].max_speed_m_s == 17
    result = doctest.testfile(
        str(ROOT / "docs/library.md"), module_relative=False, encoding="utf-8"
    )
    assert (result.failed, result.attempted > 5) == (0, True)
    for line in blocks("commissioning", "sh")[0].splitlines():
        done = restroll(*line.split()[1:], cwd=tmp_path)
        assert done.returncode == 0, done.stderr
    assert "Lowest safe speed down to the splice" in done.stdout


def test_topics_routes_and_metrics_are_as_described(service, connect):
    plant = service().start()
    press = connect(plant.broker_port)
    sample, roll, limit = map(json.loads, blocks("topics", "json"))
    press.publish(f"{UNWINDER}/roll", roll)
    press.send(sample)
    press.expect(f"{UNWINDER}/state", roll_id=roll["roll_id"], rpm=sample["rpm"])
    assert press.expect(LIMIT).keys() == limit.keys()
    press.send(reference.reading(188.5, 15.5, 5.7))
    alarm = press.expect(f"{UNWINDER}/alarms/vibration_high", active=True)
    assert [key for key in alarm if f"`{key}`" not in text("topics")] == []

    routes = {
        f"{method.upper()} {path.removeprefix('/api/v1')}"
        for path, methods in plant.http.get("/openapi.json").json()["paths"].items()
        for method in methods
    }
    api = text("api").replace(" …/", " /presses/{press}/unwinders/{unwinder}/")
    assert routes == set(re.findall(r"`((?:GET|POST) /\S+)`", api))
    metrics = re.findall(r"# TYPE restroll_(\w+)", plant.http.get("/metrics").text)
    assert [name for name in metrics if f"`{name}`" not in api] == []

    wait_for(lambda: plant.metric("restroll_samples_stored_total") == 2)
    for line in blocks("api", "sh")[0].replace("http://127.0.0.1:8080", plant.url).splitlines():
        curl = [require("curl"), "--fail", "--silent", "--noproxy", "*", *shlex.split(line)[1:]]
        assert "gravure-1" in subprocess.check_output(curl, text=True, timeout=30)
