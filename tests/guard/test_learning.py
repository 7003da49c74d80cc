"""The chuck factor from the vibration, over the life of a roll and of the process."""

import pytest

from restroll.errors import InputError
from restroll.messages import LoadedRoll, Severity
from tests.guard.timeline import Timeline, soft_roll
from tests.support import reference
from tests.support.reference import FLOOR, PLANT, natural_frequency


def test_a_soft_chuck_is_found_named_and_summed_up():
    line = soft_roll()
    result = line.run(obey=True)[-1]
    assert line.peak_ratio < 0.83
    assert result.natural_frequency_hz == pytest.approx(natural_frequency(190.1, 0.51), rel=0.03)
    assert result.learned_chuck_factor == pytest.approx(
        0.51, abs=3 * result.chuck_factor_uncertainty
    )
    assert "configured 0.85" in line.last("chuck_soft").message
    line.diameter = 1000
    line.run(3)
    summary = line.summaries[-1]
    assert summary.chuck_soft
    assert summary.eccentricity_mm == pytest.approx(0.4, rel=0.25)
    assert summary.caliper_um == pytest.approx(60, rel=0.03)
    assert summary.peak_vibration_mm == pytest.approx(0.72, abs=0.15)
    web_m = 3.1416 / 4 * (420**2 - 190.1**2) / 60
    assert summary.time_lost_s == pytest.approx(summary.running_s - web_m / 15, abs=2)


def test_a_stiffer_chuck_than_configured_lifts_nothing():
    line = Timeline(speed=17, chuck=0.98)
    result = line.run(obey=True)[-1]
    assert result.learned_chuck_factor > 0.9
    assert result.chuck_factor == 0.85
    assert result.speed_limit_m_s < FLOOR


def test_a_press_that_runs_through_the_true_resonance_stays_in_alarm_above_it():
    line = Timeline(diameter=420, speed=15, chuck=0.45)
    result = line.run(to=215)[-1]
    assert line.ratio > 1.4
    assert result.vibration_mm < 1
    assert result.frequency_ratio == pytest.approx(line.ratio, rel=0.05)
    assert {"chuck_soft", "near_resonance"} <= set(result.alarms)
    assert line.last("near_resonance").severity is Severity.CRITICAL


def test_a_chuck_that_lets_go_is_found_within_seconds():
    line = Timeline(diameter=420)
    line.run(to=300, obey=True)
    line.chuck = 0.53
    assert "chuck_soft" in line.run(5, obey=True)[-1].alarms
    line.run(obey=True)
    assert line.peak_ratio < 0.9


def test_a_knock_neither_condemns_a_sound_roll_nor_acquits_a_soft_one():
    sound, soft = Timeline(), soft_roll()
    sound.run(to=300)
    for line in (sound, soft):
        line.turn(vibration_mm=3.0)
        line.run(obey=True)
        assert line.peak_ratio < 0.83
    assert "chuck_soft" not in sound.raised
    assert "chuck_soft" in soft.arm.alarms


def test_a_new_roll_is_learned_afresh():
    line = soft_roll()
    line.run(obey=True)
    line.diameter, line.chuck = 900, 0.85
    result = line.run(5)[-1]
    assert (result.chuck_factor, result.learned_chuck_factor) == (0.85, None)
    assert (result.speed_limit_m_s, result.alarms) == (17, ())
    assert "sensor_fault" not in line.raised


@pytest.mark.parametrize(("pause_s", "announced", "samples"), [(0, 0, 11), (60, 0, 1), (0, 1, 1)])
def test_rolls_that_are_logged_back_to_back_inherit_nothing(pause_s, announced, samples):
    line = soft_roll()
    line.run(obey=True)
    line.wait(pause_s)
    if announced:
        line.arm.load_roll(LoadedRoll(roll_id="next"))
    line.diameter, line.speed, line.chuck = 360, 17, 0.85  # at nearly the same rpm as before
    result = line.run(samples / 10)[-1]
    assert (result.speed_limit_m_s, result.alarms) == (17, ())
    assert "sensor_fault" not in line.raised


def test_a_spike_just_before_the_splice_is_no_new_roll():
    line = soft_roll()
    line.run(to=190.8, obey=True)
    limit = line.limit
    assert line.turn(diameter_mm=900.0).speed_limit_m_s <= limit
    assert "chuck_soft" in line.turn().alarms


def test_a_roll_message_that_comes_early_lifts_nothing_until_the_diameter_agrees():
    line = soft_roll()
    limit = line.limit
    line.arm.load_roll(LoadedRoll(roll_id="next"))
    assert max(result.speed_limit_m_s for result in line.run(10, obey=True)) < 1.02 * limit
    assert "chuck_soft" in line.arm.alarms
    line.diameter = 900
    result = line.run(3)[-1]
    assert (result.setup.roll_id, result.speed_limit_m_s) == ("next", 17)


def test_a_roll_message_changes_the_model_and_a_bad_one_nothing():
    line = Timeline()
    line.arm.load_roll(LoadedRoll(roll_id="narrow", roll_width_mm=3600))
    with pytest.raises(InputError, match="core"):
        line.arm.load_roll(LoadedRoll(roll_id="other", core="unheard-of"))
    result = line.send(200, 15)
    assert result.setup.roll_id == "narrow"
    assert result.natural_frequency_hz == pytest.approx(natural_frequency(200, width_mm=3600))


def test_a_stop_forgets_nothing():
    line = soft_roll()
    limit = line.limit
    for _ in range(200):
        assert line.send(line.diameter, 0, 0.0).speed_limit_m_s <= limit
    line.speed = 1.0
    line.run(obey=True, wanted=15)
    assert "chuck_soft" in line.arm.alarms
    assert line.peak_ratio < 0.83


def test_a_restart_keeps_the_verdict_the_alarm_and_the_roll():
    line = soft_roll()
    line.restart()
    assert "chuck_soft" in line.arm.alarms
    assert line.limit == pytest.approx(0.6 * FLOOR, rel=0.06)
    assert line.run(obey=True)[-1].chuck_factor == pytest.approx(0.51, rel=0.03)
    assert line.peak_ratio < 0.83
    assert len({summary.started for summary in line.summaries}) == 1


def test_a_restart_keeps_the_vibration_cap():
    line = Timeline(diameter=500)
    line.run(5)
    line.turn(vibration_mm=6.0)
    line.restart()
    assert line.run(10)[-1].speed_limit_m_s < 14


@pytest.mark.parametrize("restart", [False, True])
def test_what_was_measured_outlives_a_change_of_the_configured_factor(restart):
    line, text = soft_roll(), PLANT.replace("0.85", "0.95")
    before = line.turn().chuck_factor
    if restart:
        line.restart(text)
    else:
        line.press.reconfigure(reference.config(text), line.now)
    result = line.run(1, obey=True)[-1]
    assert result.configured_chuck_factor == 0.95
    assert result.chuck_factor == pytest.approx(before, rel=0.02)


def test_a_new_configuration_lowers_a_limit_at_once_but_lifts_it_only_with_a_sample():
    line = Timeline()
    line.send(195, 12)
    line.press.reconfigure(reference.config(PLANT.replace("= 0.8\n", "= 0.7\n")), line.now)
    lowered = line.limit
    assert lowered < reference.safe_speed(195) * 0.7 / 0.8
    line.press.reconfigure(reference.config(), line.now)
    assert line.limit == lowered
    assert line.send(195, 12).speed_limit_m_s > 14.5


@pytest.mark.parametrize("jolt_mm", [2.5, 6])
def test_a_knock_leaves_no_verdict_behind(jolt_mm):
    line = Timeline(diameter=330, speed=14.5)
    line.run(20)
    for _ in range(12):
        line.turn(vibration_mm=jolt_mm)
    result = line.run(obey=True)[-1]
    assert "chuck_soft" not in result.alarms
    assert result.chuck_factor == 0.85
    assert result.speed_limit_m_s > 12.5
