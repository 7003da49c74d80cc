"""ISA-18.2 as timelines: after this happens, expect that state."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from restroll.alarms import Action, AlarmBook, NotAllowed
from restroll.messages import AlarmKind, Severity

KEY = ("gravure-1", "a", AlarmKind.VIBRATION_HIGH)
PEOPLE = {
    "ack": Action.ACKNOWLEDGED,
    "shelve": Action.SHELVED,
    "unshelve": Action.UNSHELVED,
    "remove": Action.REMOVED,
    "restore": Action.RESTORED,
}
CONDITIONS = {"warn": Severity.WARNING, "critical": Severity.CRITICAL, "clear": Severity.NONE}
STEPS = [*PEOPLE, *CONDITIONS, "idle", "run", "wait"]
SHELF_S = 600


def happen(book, step, time):
    if step in PEOPLE:
        book.act(KEY, PEOPLE[step], time, user="operator", comment=step, duration_s=SHELF_S)
    elif step in CONDITIONS:
        book.observe(KEY, CONDITIONS[step], step, time, time)
    elif step == "wait":
        book.expire(time + SHELF_S)
    else:
        book.suppress(KEY, "The arm is idle." if step == "idle" else None, time)


def after(steps):
    book = AlarmBook()
    for time, step in enumerate(steps.split()):
        happen(book, step, 1000.0 + time)
    return book


@pytest.mark.parametrize(
    ("steps", "state"),
    [
        ("warn", "unacknowledged"),
        ("warn ack", "acknowledged"),
        ("warn ack clear", "normal"),
        ("warn clear", "returned_unacknowledged"),
        ("warn clear ack", "normal"),
        ("warn clear warn", "unacknowledged"),
        ("warn ack critical", "unacknowledged"),
        ("critical ack warn", "acknowledged"),
        ("warn shelve clear warn", "shelved"),
        ("warn shelve critical", "unacknowledged"),
        ("warn shelve clear critical", "unacknowledged"),
        ("critical shelve warn critical", "shelved"),
        ("warn ack shelve wait", "unacknowledged"),
        ("warn shelve clear wait", "normal"),
        ("warn shelve unshelve", "unacknowledged"),
        ("warn idle", "suppressed"),
        ("warn ack idle run", "unacknowledged"),
        ("warn idle clear", "normal"),
        ("remove warn critical wait", "out_of_service"),
        ("warn shelve remove wait", "out_of_service"),
        ("remove warn restore", "unacknowledged"),
        ("warn remove clear restore", "normal"),
    ],
)
def test_timeline(steps, state):
    assert after(steps)[KEY].state == state


@pytest.mark.parametrize(
    "steps", ["ack", "warn unshelve", "warn restore", "warn shelve ack", "remove shelve"]
)
def test_an_action_that_the_state_lacks_is_refused(steps):
    with pytest.raises(NotAllowed, match="gravure-1:a:vibration_high is "):
        after(steps)


def test_a_shelf_lasts_its_time_and_says_who_and_why():
    book = after("warn shelve")
    assert not book.expire(1001 + SHELF_S - 0.1)
    assert (book[KEY].user, book[KEY].comment) == ("operator", "shelve")
    assert [event.action for event in book.expire(1001 + SHELF_S)] == ["shelf_expired"]


@settings(derandomize=True, max_examples=200, deadline=None)
@given(st.lists(st.sampled_from(STEPS), max_size=15))
def test_nothing_that_people_do_changes_whether_the_condition_holds(steps):
    book, holds = AlarmBook(), False
    for time, step in enumerate(steps):
        before = book[KEY]
        try:
            happen(book, step, 1000.0 + time)
        except NotAllowed:
            assert book[KEY] == before
        holds = step != "clear" if step in CONDITIONS else holds
        assert book[KEY].active == holds
        assert not (holds and book[KEY].state in ("normal", "returned_unacknowledged"))
