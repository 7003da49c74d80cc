"""Which alarms make one incident, as timelines. Each entry is written by a store of its own."""

import pytest

from restroll.history import schema
from restroll.history.store import Store
from tests.history.recording import entry, samples, sqlite_only, table, us


def incidents(engine, *batches):
    for batch in batches:
        Store(engine).write(batch)
    return table(engine, schema.incidents)


def test_related_alarms_make_one_incident_and_a_quiet_minute_ends_it(engine):
    found = incidents(
        engine,
        entry(0, "raised", "slow_down_ahead", severity="advisory"),
        entry(5, "cleared", "slow_down_ahead", severity="advisory"),
        entry(10, "raised", "near_resonance"),
        entry(20, "raised", severity="critical"),
        entry(25, "raised", unwinder="b"),
        entry(30, "cleared", "near_resonance"),
        entry(40, "cleared"),
        entry(90, "raised"),
        entry(95, "cleared"),
        entry(200, "raised"),
    )
    assert [(i.unwinder, i.started_us, i.ended_us, i.severity) for i in found] == [
        ("a", us(10), us(95), "critical"),
        ("b", us(25), None, "warning"),
        ("a", us(200), None, "warning"),
    ]


def test_an_end_that_is_written_before_its_start_still_ends_it(engine):
    (found,) = incidents(engine, entry(40, "cleared"), entry(10, "raised"))
    assert (found.started_us, found.ended_us) == (us(10), us(40))


@pytest.mark.parametrize(("at", "peak"), [(100, 0.3), (900, 7), (1050, 7), (1200, 0.3)])
@sqlite_only
def test_the_peak_is_from_two_minutes_before_to_one_after(engine, at, peak):
    def readings(start, end):
        return samples(range(start, end, 10), lambda t: 7.0 if t == at else 0.3)

    alarm = entry(1000, "raised"), entry(1010, "cleared")
    (found,) = incidents(engine, readings(0, 1000), *alarm, readings(1000, 1300))
    assert found.peak_vibration_mm == peak
