"""How the press follows a limit, and which published limits it believes."""

import json

import pytest

from restroll.errors import InputError
from restroll_simulator.limits import LimitReader
from tests.simulator.reference import WEB_M, press_with


def limit(m_s, sequence):
    return json.dumps({"speed_limit_m_s": m_s, "sequence": sequence, "valid_for_s": 3}).encode()


def speed_at(press, time):
    press.step(time - press.time)
    return press.speed


def test_it_brakes_after_its_reaction_time():
    press = press_with()
    press.set_limit(13)
    assert [speed_at(press, t) for t in (0.5, 1.5, 5.5, 10)] == pytest.approx([15, 14.6, 13, 13])
    assert press.feeding.web_left == pytest.approx(WEB_M - (15 * 0.5 + 14 * 5 + 13 * 4.5))


def test_it_speeds_up_only_with_a_limit_and_no_further_than_asked():
    press = press_with(start_speed=10)
    assert speed_at(press, 10) == 10
    press.set_limit(17)
    assert [speed_at(press, t) for t in (10.5, 15.5, 50)] == pytest.approx([10, 11, 15])


def test_it_can_stop_and_start_again():
    press = press_with("ab")
    press.set_limit(0)
    assert (speed_at(press, 60), press.feeding.amplitude) == (0, 0)
    press.set_limit(1)
    assert speed_at(press, 70) == 1


def test_it_can_ignore_the_limit():
    press = press_with(start_speed=14, obeys_limit=False)
    press.set_limit(5)
    assert speed_at(press, 10) == 15


def test_a_repeated_sequence_goes_stale_and_a_restarted_monitor_is_believed():
    press = press_with(start_speed=10)
    reader = LimitReader(press)
    for _ in range(10):
        reader.take(limit(15, 7))
        press.step(1)
    assert press.speed == pytest.approx(10 + 0.2 * (3 - 0.5))
    reader.take(limit(15, 1))
    assert speed_at(press, 20) == pytest.approx(11)


def test_a_retained_limit_can_only_slow_the_press():
    press = press_with(start_speed=10)
    reader = LimitReader(press)
    reader.take(limit(15, 1), retained=True)
    assert speed_at(press, 5) == 10
    reader.take(limit(8, 2), retained=True)
    reader.take(limit(15, 3), retained=True)
    assert speed_at(press, 20) == 8


@pytest.mark.parametrize("payload", [b"", b"\xff", b"[]", b"{}", limit(None, 1), limit(-1, 1)])
def test_what_is_no_limit_is_refused(payload):
    with pytest.raises(InputError, match="not a speed limit"):
        LimitReader(press_with()).take(payload)
