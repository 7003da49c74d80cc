"""Presses built from the configuration, the demo's among them."""

import json
import tomllib

import pytest

from restroll.config import Config
from restroll.errors import InputError
from restroll_simulator import demo_config
from restroll_simulator.gateway import Gateway
from restroll_simulator.plant import build_press
from tests.simulator.reference import config_with

DEMO = Config.parse(tomllib.loads(demo_config()), "demo.toml")
LOWEST_SAFE_SPEED = 14.73  # m/s, of the reference roll


def test_the_truth_can_differ_from_the_configuration():
    config = config_with(chuck_factor=0.425, modulus_scale=1.21)
    model = build_press(config, "gravure-1").feeding.roll.model
    assert model.natural_frequency(0.1915) == pytest.approx(30.66 / 2 * 1.1, rel=1e-3)


def test_only_a_press_that_obeys_starts_under_every_safe_speed():
    assert 14 < build_press(DEMO, "gravure-1").speed < 0.99 * LOWEST_SAFE_SPEED
    assert build_press(DEMO, "gravure-1", obey=False).speed == 17


@pytest.mark.parametrize(
    ("key", "mm"),
    [("roll_diameter_mm", 190.1), ("first_diameter_mm", 185), ("first_diameter_mm", 1200)],
)
def test_a_roll_that_cannot_run_names_its_key(key, mm):
    with pytest.raises(InputError, match=f"simulation.gravure-1.{key}: "):
        build_press(config_with(**{key: mm}), "gravure-1")


def test_an_unknown_press_is_refused():
    with pytest.raises(InputError, match="defined: gravure-1, gravure-2"):
        build_press(DEMO, "offset")


def test_the_demos_careless_press_is_in_trouble_early_and_on_each_roll():
    press = build_press(DEMO, "gravure-2")
    near, shaking = [], []
    while press.time < 180:
        press.step(0.1)
        near += [press.time] * (press.feeding.ratio > 0.8)
        shaking += [press.time] * (press.feeding.amplitude > 0.005)
    first, second = press.splice_times
    assert 15 < near[0] < shaking[0] < 30
    assert first - near[0] > 15
    assert shaking[-1] == pytest.approx(second, abs=0.1)
    assert 90 < second - first < 150


def messages_of(gateway, seconds):
    return [
        (message.topic.removeprefix("restroll/gravure-1/"), json.loads(message.payload))
        for second in range(seconds + 1)
        for message in gateway.run_until(second, 1772432100)
    ]


def test_a_seed_repeats_the_telemetry_but_never_a_roll_id():
    runs = [messages_of(Gateway(DEMO, "gravure-1", seed=seed), 90) for seed in (1, 1, 2)]
    first, again, other = ([m for m in run if "telemetry" in m[0]] for run in runs)
    assert first == again != other
    assert first[2][1]["ts"] == "2026-03-02T06:15:00.100Z"
    assert [topic for topic, _ in runs[0] if "roll" in topic] == ["a/roll", "b/roll", "a/roll"]
    assert len({body["roll_id"] for run in runs for topic, body in run if "roll" in topic}) == 9


def test_rate_and_a_missing_vibration_sensor():
    gateway = Gateway(config_with(sample_rate_hz=2, has_vibration_sensor=False), "gravure-1")
    samples = [body for topic, body in messages_of(gateway, 10) if topic == "a/telemetry"]
    assert [set(sample) for sample in samples] == [{"ts", "diameter_mm", "rpm"}] * 21


def test_a_stall_is_not_followed_by_a_flood():
    assert len(list(Gateway(DEMO, "gravure-2").run_until(3600, 0))) == 1 + 11
