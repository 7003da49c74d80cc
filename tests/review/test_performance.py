from restroll.alarms import Action, AlarmBook
from restroll.history.records import Batch, JournalEntry
from restroll.messages import AlarmKind, Severity
from restroll.review.performance import alarm_performance
from restroll.times import format_time

T = 1772431200.0  # 06:00, so ten-minute steps start here
HOUR, DAY = 3600, 86400
ON, OFF, ACK = Severity.WARNING, Severity.NONE, Action.ACKNOWLEDGED


def performance(steps, seconds=HOUR):
    """Steps are (seconds from the start of the period, unwinder, what)."""
    book, batch = AlarmBook(), Batch()
    for at, arm, what in sorted(steps, key=lambda step: step[0]):
        key = ("p", str(arm), AlarmKind.VIBRATION_HIGH)
        if isinstance(what, Severity):
            batch.add_event(book.observe(key, what, "", T + at, T + at))
        else:
            batch.add_event(book.act(key, what, T + at, duration_s=9 * DAY))
    return alarm_performance(iter(batch.journal), T, T + seconds)


def test_an_empty_period_has_no_times_to_give():
    roll = JournalEntry(T, T, "p", "a", "roll", "loaded", "R1")
    result = alarm_performance([roll], T, T + HOUR)
    assert (result["announced"], result["rate"]["mean_per_10_min"]) == (0, 0)
    assert result["time_to_acknowledge"]["mean_s"] is None


def test_rate_and_top_ten_count_what_the_operator_was_shown():
    result = performance(
        [
            *[(-5, "old", ON), (10, "a", ON), (20, "a", Severity.CRITICAL), (30, "a", ON)],
            *[(700, "b", ON), (0, "c", Action.SHELVED), (40, "c", ON), (HOUR + 1, "d", ON)],
        ]
    )
    rate = result["rate"]
    assert [step["per_10_min"] for step in rate["series"]] == [2, 1, 0, 0, 0, 0]
    assert (rate["mean_per_10_min"], rate["peak_per_10_min"]) == (0.5, 2)
    assert [(row["unwinder"], row["count"]) for row in result["top_ten"]] == [("a", 2), ("b", 1)]


def test_a_flood_is_over_ten_also_across_a_boundary():
    burst = [(550 + 10 * n, n, ON) for n in range(14)]
    assert performance(burst[:10])["floods"]["count"] == 0
    assert performance(burst[:11])["floods"]["count"] == 1
    result = performance([*burst, (3000, "lone", ON)])
    assert result["floods"]["latest"] == [
        {"started": format_time(T + 550), "ended": format_time(T + 680), "alarms": 14}
    ]
    assert len(result["top_ten"]) == 10


def test_chattering_is_three_in_a_minute():
    times = {"quick": (0, 25, 55), "slow": (0, 31, 62)}
    steps = [(at, arm, ON) for arm, raised in times.items() for at in raised]
    result = performance(steps + [(at + 5, arm, OFF) for at, arm, _ in steps])
    assert [(row["unwinder"], row["most_in_a_minute"]) for row in result["chattering"]] == [
        ("quick", 3)
    ]


def test_stale_alarms_include_those_raised_before_the_period():
    result = performance(
        [
            *[(-2 * DAY, "stands", ON), (-DAY, "stands", ACK)],
            *[(-DAY, "went", ON), (60, "went", OFF)],
            *[(-3 * DAY, "went before", ON), (-1, "went before", OFF)],
            *[(-3 * DAY, "shelved", ON), (-2 * DAY, "shelved", Action.SHELVED)],
            (HOUR + 1 - DAY, "young", ON),
        ]
    )
    assert [(row["unwinder"], row["duration_s"], row["standing"]) for row in result["stale"]] == [
        ("stands", 2 * DAY + HOUR, True),
        ("went", DAY + 60, False),
    ]


def test_time_to_acknowledge_runs_from_the_first_unanswered_announcement():
    result = performance(
        [
            *[(-20, "a", ON), (10, "a", ACK), (15, "a", ACK)],
            *[(0, "b", ON), (5, "b", OFF), (50, "b", ON), (110, "b", ACK)],
            *[(0, "c", ON), (10, "c", ACK), (0, "d", ON)],
        ]
    )
    expected = {"count": 3, "mean_s": 50, "median_s": 30, "longest_s": 110, "waiting": 1}
    assert result["time_to_acknowledge"] == expected


def test_a_long_series_keeps_its_busiest_ten_minutes():
    rate = performance([(5 * DAY + n, n, ON) for n in range(7)], 70 * DAY)["rate"]
    assert (len(rate["series"]), rate["step_s"]) == (1008, 6000)
    assert max(step["per_10_min"] for step in rate["series"]) == 7
