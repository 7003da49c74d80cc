"""Notes, causes and closing, on both databases."""

import json

import pytest

from restroll.history.store import Store
from tests.history.recording import entry
from tests.review.recording import DATABASES, api, get, problem

INCIDENT = "/api/v1/incidents/1"


@pytest.fixture(params=DATABASES)
def client(request, tmp_path):
    with api(request, tmp_path) as client:
        Store(client.engine).write(entry(0, "raised"))
        yield client


def test_notes_a_cause_and_the_closing_say_who_and_lose_nothing(client):
    assert client.post(f"{INCIDENT}/notes", json={"text": "Chuck 2\nleaks 💨"}).status_code == 201
    assert problem(client.post(f"{INCIDENT}/close")) == (422, "cause: say what caused the incident")
    assert client.post(f"{INCIDENT}/cause", json={"cause": "Bad core"}).json()["status"] == "open"
    closed = client.post(f"{INCIDENT}/close", json={"cause": "Soft chuck"}).json()
    assert (closed["status"], closed["closed_by"]) == ("closed", "local")
    assert client.post(f"{INCIDENT}/close").json() == closed
    client.post(f"{INCIDENT}/notes", json={"text": "Seal changed."})

    incident = get(client, "/incidents/1")
    assert [note["text"] for note in incident["notes"]] == ["Chuck 2\nleaks 💨", "Seal changed."]
    assert (incident["cause"], incident["kinds"]) == ("Soft chuck", ["vibration_high"])
    assert get(client, "/incidents", status="closed")["items"] == [closed]
    journal = get(client, "/journal", kind="incident")["items"]
    assert [(e["action"], e["user"], e["comment"], e["incident_id"]) for e in journal] == [
        ("closed", "local", "Soft chuck", 1),
        ("cause_set", "local", "Bad core", 1),
    ]
    assert "No samples are stored" in client.get(f"{INCIDENT}/report").text
    assert len(client.get(f"{INCIDENT}/samples?format=csv").text.splitlines()) == 1


def test_closing_hides_no_later_trouble(client):
    client.post(f"{INCIDENT}/close", json={"cause": "Soft chuck"})
    Store(client.engine).write(entry(5, "worsened", severity="critical"))
    (new,) = get(client, "/incidents", status="open")["items"]
    assert (new["id"], new["severity"]) == (2, "critical")


def test_unusable_text_is_refused_and_nothing_is_stored(client):
    headers = {"Content-Type": "application/json"}
    for action, key in (("notes", "text"), ("cause", "cause"), ("close", "cause")):
        values = ("", " \n", "a\0", "\ud800", "x" * 4001, float("nan"), 10**400, [])
        for body in (*({key: value} for value in values), {key: "ok", "\ud800": 1}, []):
            answer = client.post(f"{INCIDENT}/{action}", content=json.dumps(body), headers=headers)
            assert problem(answer)[0] == 422, body
        assert problem(client.post(f"{INCIDENT}{10**30}/{action}", json={key: "ok"}))[0] == 404
    incident = get(client, "/incidents/1")
    assert (incident["notes"], incident["cause"], incident["status"]) == ([], None, "open")
