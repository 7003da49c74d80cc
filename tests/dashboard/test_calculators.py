"""The calculators over HTTP."""

import base64
import json
import math
import re
from pathlib import Path

import pytest

from restroll.calculators import NAMES
from tests.review.recording import api
from tests.support import reference

ROOT = "/api/v1/calculators"
MANUAL = Path(__file__).parents[2] / "docs" / "dashboard.md"


@pytest.fixture(scope="module", params=["sqlite"])
def client(request, tmp_path_factory):
    with api(request, tmp_path_factory.mktemp("calculators")) as client:
        yield client


def upload(name, text):
    return {"name": name, "base64": base64.b64encode(text.encode()).decode()}


def refusal(client, name, case):
    answer = client.post(f"{ROOT}/{name}", json=case)
    assert (answer.status_code, answer.headers["content-type"]) == (422, "application/problem+json")
    return answer.json()["detail"]


def test_the_list_names_every_model(client):
    assert [each["name"] for each in client.get(ROOT).json()["items"]] == list(NAMES)
    assert "rest-roll" in client.get(f"{ROOT}/restroll").json()["detail"]


@pytest.mark.parametrize("name", NAMES)
def test_each_example_can_be_posted(client, name):
    described = client.get(f"{ROOT}/{name}").json()
    assert described["example"].keys() <= described["schema"]["properties"].keys()
    report = client.post(f"{ROOT}/{name}", json=described["example"]).raise_for_status().json()
    assert report["values"]
    assert report["listings"][0]["rows"]
    for curve in (curve for chart in report["charts"] for curve in chart["curves"]):
        assert len(curve["x"]) == len(curve["y"]) > 0


def test_the_manuals_case_gives_the_published_safe_speed(client):
    (case,) = re.findall(r"-d '(\{.*?\})'", MANUAL.read_text(encoding="utf-8"), re.DOTALL)
    report = client.post(f"{ROOT}/rest-roll", json=json.loads(case)).json()
    lowest = report["values"]["lowest_safe_speed_m_s"]
    assert lowest == pytest.approx(reference.safe_speed(188.5), abs=0.01)


def test_a_mistake_names_its_key(client):
    case = client.get(f"{ROOT}/rest-roll").json()["example"]
    case["core"]["wall_mm"] = -1
    assert "core.wall_mm" in refusal(client, "rest-roll", case)


def test_an_uploaded_table_is_fitted(client):
    rows = [f"{n};{5000 * n**-0.1 * math.exp(0.001 * (-1) ** n):.1f}" for n in range(1, 21)]
    file = upload("Prüfung 1.csv", "\n".join(["cycles;roll_weight_kg", *rows]))
    values = client.post(f"{ROOT}/durability", json={"file": file}).json()["values"]
    assert (values["b0_kg"], values["b1"]) == pytest.approx((5000, -0.1), rel=0.01)


@pytest.mark.parametrize("name", ["tap-test", "durability"])
def test_no_path_on_the_server_is_read(client, tmp_path, name):
    table = tmp_path / "tests.csv"
    table.write_text("cycles,roll_weight_kg\n1,5000\n2,4700\n4,4300\n8,4100\n")
    assert "no path is read" in refusal(client, name, {"file": str(table)})
    refusal(client, name, {"file": upload(str(table), "")})
    assert table.read_text().startswith("cycles")


def test_a_bad_upload_is_named_as_its_sender_knows_it(client):
    detail = refusal(client, "durability", {"file": upload("mine.csv", "a,b\n1,2\n")})
    assert "mine.csv" in detail
    assert "restroll-upload" not in detail
    assert "base64" in refusal(client, "durability", {"file": {"name": "a.csv", "base64": "é?"}})
    assert "6 MB" in refusal(client, "tap-test", {"file": upload("a.csv", "1" * 6_000_001)})
