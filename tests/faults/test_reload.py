"""SIGHUP."""

import signal
import time

import pytest

from tests.faults.watching import assert_stored_once, longest_gap, query
from tests.support.reference import PLANT, reading
from tests.support.service import LIMIT
from tests.support.waiting import wait_for

pytestmark = pytest.mark.skipif(not hasattr(signal, "SIGHUP"), reason="needs SIGHUP")

JOURNAL = "SELECT action, message FROM alarm_events WHERE kind = 'configuration' ORDER BY id"
SECOND_PRESS = PLANT[PLANT.index("[presses.gravure-1]") :].replace("gravure-1", "gravure-2")


def test_a_reload_leaves_no_gap_and_a_bad_file_changes_nothing(service, connect, gateway, observed):
    plant = service().start()
    press, feed = connect(plant.broker_port), gateway(plant.broker_port, rate_hz=50)
    press.expect(LIMIT, speed_limit_m_s=17)
    since, count = time.monotonic(), len(press.all(LIMIT))

    def reload(text):
        plant.configure(text)
        plant.process.send_signal(signal.SIGHUP)

    slower = PLANT.replace("max_speed_m_s = 17", "max_speed_m_s = 16")
    reload(slower.replace("wall_mm", "wal_mm"))
    ((action, message),) = wait_for(lambda: query(plant, JOURNAL))
    assert action == "refused"
    assert "wal_mm" in message
    assert "the old one stays" in plant.log

    reload(slower)
    press.expect(LIMIT, speed_limit_m_s=16)
    change = ("reloaded", "presses.gravure-1.max_speed_m_s: 17.0 → 16.0")
    wait_for(lambda: query(plant, JOURNAL)[1:] == [change])

    reload(slower + SECOND_PRESS)
    press.expect("restroll/gravure-2/speed-limit")
    press.publish("restroll/gravure-2/a/telemetry", reading(191.5, 14.5))
    wait_for(lambda: 191.5 in [state["diameter_mm"] for state in plant.items("/api/v1/unwinders")])

    reload(slower)
    press.expect("restroll/gravure-2/speed-limit", reason="monitor_stopped")
    wait_for(lambda: len(plant.items("/api/v1/unwinders")) == 1)

    assert {limit["speed_limit_m_s"] for limit in press.all(LIMIT)[count:]} <= {16, 17}
    observed("longest gap between limits, seconds", longest_gap(press, since), most=1)
    assert_stored_once(plant, feed.close())
