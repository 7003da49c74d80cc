"""What-if, on both databases. Expected speeds come from equation 7 as printed."""

import json
import math

import pytest

from restroll.review import what_if
from restroll.times import format_time
from tests.review.recording import DATABASES, START, api, jolt, problem, run_roll
from tests.support import reference

ARM = {"press": "gravure-1", "unwinder": "a"}
QUIET = ARM | {"from": format_time(START + 1010), "to": START + 1020}
CORE = {"inner_diameter_mm": 200, "wall_mm": 20, "modulus_gpa": 6.5, "density_kg_m3": 920}


@pytest.fixture(scope="module", params=DATABASES)
def client(request, tmp_path_factory):
    with api(request, tmp_path_factory.mktemp("what-if")) as client:
        run_roll(client.engine, 260, vibration=jolt(150))
        run_roll(client.engine, 30, start=1000, diameter=240, speed=13, roll={"roll_id": "R-2"})
        yield client


def ask(client, question, **changes):
    return client.post("/api/v1/what-if", json=question | changes).raise_for_status().json()


def values(side, name):
    return side["series"][name]["values"]


@pytest.mark.parametrize(
    "question", [{"incident": 1}, QUIET, ARM | {"from": START + 200, "to": START + 1030}]
)
def test_without_a_change_it_repeats_what_happened(client, question):
    answer = ask(client, question)
    real, again = answer["recorded"], answer["what_if"]
    assert "recorded vibration does not respond" in answer["caveat"]
    assert again["alarms"] == real["alarms"]
    assert again["lowest_limit_m_s"] == pytest.approx(real["lowest_limit_m_s"], abs=2e-3)
    # The last range begins after the jolt, whose cap on the limit must still be known.
    first = (values(side, "speed_limit_m_s")[0] for side in (real, again))
    assert next(first) == pytest.approx(next(first), abs=2e-3)


@pytest.mark.parametrize(
    ("change", "share"), [({"safety_factor": 0.6}, 0.6 / 0.8), ({"chuck_factor": 0.5}, 0.5 / 0.85)]
)
def test_a_lower_factor_lowers_the_safe_speed_and_raises_an_alarm(client, change, share):
    answer = ask(client, QUIET, **change)
    real, other = answer["recorded"], answer["what_if"]
    expected = [share * reference.safe_speed(each) for each in values(real, "diameter_mm")]
    assert values(other, "safe_speed_m_s") == pytest.approx(expected, rel=1e-3)
    assert (real["alarms"], other["raised"]["near_resonance"]) == ([], 1)
    assert other["lowest_limit_m_s"] < 13 < real["lowest_limit_m_s"]
    assert answer["changes"] == change


def test_another_core_carries_the_same_web_at_the_same_speed(client):
    answer = ask(client, QUIET, core_data=CORE)
    real, other = answer["recorded"], answer["what_if"]
    expected = [math.sqrt(each**2 - 182.1**2 + 240**2) for each in values(real, "diameter_mm")]
    assert values(other, "diameter_mm") == pytest.approx(expected)
    assert values(other, "web_speed_m_s") == pytest.approx([13] * len(expected))
    stiffer = ask(client, QUIET, core="stiff")["what_if"]
    assert stiffer["peak_frequency_ratio"] < 0.9 * real["peak_frequency_ratio"]


def test_the_recorded_vibration_alarms_whatever_the_core_unless_it_is_left_out(client):
    question = {"incident": 1, "core": "stiff"}
    assert ask(client, question)["what_if"]["raised"]["vibration_high"] == 1
    assert ask(client, question, ignore_vibration=True)["what_if"]["raised"] == {}


def test_a_range_with_too_many_samples_is_told_where_to_end(client, monkeypatch):
    monkeypatch.setattr(what_if, "MOST_SAMPLES", 11)
    _, detail = problem(client.post("/api/v1/what-if", json=QUIET))
    assert detail.endswith(f"end it by {format_time(START + 1012)}")
    assert ask(client, {"incident": 1})["truncated"]


def test_extreme_but_allowed_changes_are_answered(client):
    tiny = {"inner_diameter_mm": 10, "wall_mm": 0.5, "modulus_mpa": 50, "density_kg_m3": 25_000}
    huge = {"inner_diameter_mm": 1500, "wall_mm": 200, "modulus_mpa": 7e5, "density_kg_m3": 100}
    curve = [{"rest_paper_mm": 0, "value": 0.05}, {"rest_paper_mm": 1e308, "value": 1}]
    for changes in ({"core_data": tiny}, {"core_data": huge}, {"chuck_factor": curve}):
        assert ask(client, QUIET, safety_factor=0.05, **changes)["what_if"]["lowest_limit_m_s"] >= 0


@pytest.mark.parametrize(
    ("question", "status", "words"),
    [
        ({"incident": 99}, 404, "no incident 99"),
        ({"incident": 10**30}, 422, "incident"),
        ({}, 422, "give either"),
        (QUIET | {"incident": 1}, 422, "give either"),
        (QUIET | {"to": START + 90_000}, 422, "24 hours"),
        (QUIET | {"to": START}, 422, "after from"),
        (QUIET | {"unwinder": "b"}, 422, "no samples"),
        (QUIET | {"core": "stif"}, 422, "stiff"),
        (QUIET | {"core": "stiff", "core_data": CORE}, 422, "not both"),
        (QUIET | {"core_data": CORE | {"wall_mm": 10**400}}, 422, "wall_mm"),
        (QUIET | {"safety": 0.7}, 422, "safety"),
        *[(QUIET | {"from": each}, 422, "from") for each in (math.nan, 10**400, [])],
        *[(QUIET | {key: "\ud800"}, 422, "") for key in ("from", "press", "core")],
        *[(QUIET | {key: "a\0"}, 422, key) for key in ("unwinder", "core")],
        *[
            (QUIET | {key: each}, 422, key)
            for key in ("safety_factor", "chuck_factor")
            for each in (math.nan, 1.01, 0, 10**400, "0.7", [])
        ],
    ],
)
def test_bad_input_gets_a_problem_document(client, question, status, words):
    headers = {"Content-Type": "application/json"}
    found = problem(client.post("/api/v1/what-if", content=json.dumps(question), headers=headers))
    assert (found[0], words in found[1]) == (status, True), found
