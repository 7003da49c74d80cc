"""Timelines: at this time that happens to an alarm, and these messages go out."""

from typing import get_args

import pytest

from restroll.alarms import MONITORS, Action, AlarmBook
from restroll.config.notifications import Kind, TargetTable
from restroll.messages import AlarmKind, Severity
from restroll.notifications import schedule, wording
from restroll.notifications.schedule import Schedule

KEY = ("gravure-1", "a", AlarmKind.VIBRATION_HIGH)
NONE, ADVISORY, WARNING, CRITICAL = Severity


def run(timeline, seconds=2000, down=(), **settings):
    """The messages, by the second at which they were tried. A step is (time, what[, key])."""
    book, plan, messages = AlarmBook(), Schedule(TargetTable(url="json://x", **settings)), {}
    for now in range(seconds):
        for _, what, *other in (step for step in timeline if step[0] == now):
            key = other[0] if other else KEY
            if isinstance(what, Severity):
                event = book.observe(key, what, f"It is {what.label}.", now, now)
            else:
                event = book.act(key, what, now, user="Aino", duration_s=3600)
            plan.enter(event, now)
        if notices := plan.take(now + 0.5):
            messages[now] = wording.body(notices)
            plan.failed(now + 0.5) if now in down else plan.sent()
    return messages


def test_every_kind_can_be_asked_for():
    assert set(get_args(Kind)) == set(AlarmKind)


def test_an_alarm_is_told_once_and_again_when_it_gets_worse():
    messages = run([(5, WARNING), (9, Action.ACKNOWLEDGED), (20, CRITICAL), (30, WARNING)])
    assert list(messages) == [5, 20]
    assert messages[20].startswith("CRITICAL vibration high on gravure-1/a\nIt is critical.")


@pytest.mark.parametrize(
    ("settings", "told"),
    [
        ({"min_severity": "critical"}, False),
        ({"presses": ["offset-2"]}, False),
        ({"kinds": ["chuck_soft"]}, False),
        ({"min_severity": "advisory", "presses": ["gravure-1"], "kinds": ["vibration_high"]}, True),
    ],
)
def test_a_target_hears_only_what_it_asks_for(settings, told):
    assert bool(run([(1, WARNING)], 5, **settings)) is told


def test_a_monitors_own_alarm_concerns_every_press():
    key = (MONITORS, "m1", AlarmKind.HISTORY_AT_RISK)
    assert "history at risk on monitor m1" in run([(1, WARNING, key)], 5, presses=["offset-2"])[1]


def test_a_chattering_alarm_sends_one_message_in_ten_minutes():
    chatter = [(at, NONE if at % 10 else WARNING) for at in range(0, 1000, 5)]
    messages = run(chatter)
    assert list(messages) == [0, 600, 1200]
    assert "It came 60 times." in messages[600]


def test_alarms_that_come_together_share_a_message_worst_first():
    steps = [(1, WARNING, ("p", str(arm), KEY[2])) for arm in range(30)] + [(1, CRITICAL)]
    (message,) = run(steps, 10).values()
    assert message.startswith("CRITICAL")
    assert message.endswith("11 more are on the dashboard.")


@pytest.mark.parametrize("settings", [{}, {"escalate_after_s": 60}])
@pytest.mark.parametrize(
    "timeline",
    [
        [(0, Action.SHELVED), (1, WARNING)],
        [(0, Action.REMOVED), (1, WARNING), (2, CRITICAL)],
        [(1, WARNING), (1, Action.SUPPRESSED), (2, CRITICAL)],
    ],
)
def test_a_silenced_alarm_sends_nothing(timeline, settings):
    assert run(timeline, 100, **settings) == {}


def test_an_alarm_that_breaks_its_shelf_is_told():
    assert list(run([(0, Action.SHELVED), (1, WARNING), (7, CRITICAL)], 10)) == [7]


@pytest.mark.parametrize(
    ("later", "told"),
    [
        ([], [70]),
        ([(69, Action.ACKNOWLEDGED)], []),
        ([(30, Action.SHELVED)], []),
        ([(30, NONE)], [70]),
        ([(30, NONE), (50, WARNING), (60, CRITICAL)], [70]),
        ([(30, Action.ACKNOWLEDGED), (50, CRITICAL)], [110]),
    ],
)
def test_escalation_waits_for_an_acknowledgement(later, told):
    assert list(run([(10, WARNING), *later], 300, escalate_after_s=60)) == told


def test_retries_back_off_and_end():
    assert list(run([(0, WARNING)], down=range(2000))) == [0, 5, 15, 35, 75, 155, 315, 615, 915]
    assert list(run([(0, WARNING)], down=range(10))) == [0, 5, 15]


def test_a_retry_is_dropped_once_the_alarm_is_shelved():
    assert list(run([(0, WARNING), (7, Action.SHELVED)], down=range(10))) == [0, 5]


def test_the_queue_is_bounded(monkeypatch):
    monkeypatch.setattr(schedule, "CAPACITY", 2)
    book, plan = AlarmBook(), Schedule(TargetTable(url="json://x"))
    events = [book.observe(("p", arm, KEY[2]), WARNING, "", 0, 0) for arm in "abc"]
    assert [plan.enter(event, 0) for event in events] == [True, True, False]
