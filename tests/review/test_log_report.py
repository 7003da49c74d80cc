import math

from restroll.messages import Sample
from restroll.replay import UnwinderReplay
from restroll.review.log_report import LogReport
from restroll.review.trend import Trend
from tests.support import reference


def report_of(speed):
    replay, report = UnwinderReplay(reference.config(), "gravure-1", "a", 0.1), LogReport("<b>")
    for step in range(100):
        diameter = math.sqrt(200**2 - 4 * 0.055 * speed * 100 * step / math.pi / 2)
        sample = Sample(**reference.reading(diameter, speed), ts=reference.START + step / 10)
        report.add(sample, *replay.assess(sample))
    report.add_events(replay.finish())
    return report.render()


def test_a_log_is_judged_against_the_limit_that_follows_from_it():
    slow, fast = report_of(0.9 * reference.FLOOR), report_of(17)
    assert ("The press kept to" in slow, "near resonance" in slow) == (True, False)
    assert ("did not keep to" in fast, "near resonance" in fast) == (True, True)
    assert "<h1>&lt;b&gt;</h1>" in fast


def test_an_empty_log_says_so():
    assert "The log has no samples." in LogReport().render()


def test_thinning_keeps_single_extremes_and_breaks_the_line_at_a_gap():
    trend, odd = Trend(["v"], 50), {1234: 9.0, 7777: -9.0}
    for step in (*range(4000), *range(7000, 10_000)):
        trend.add(step / 10, [odd.get(step, math.sin(step))])
    points = trend.points("v")
    assert len(points) <= 101
    assert {(123.4, 9.0), (777.7, -9.0)} <= set(points)
    assert [400 <= ts < 700 for ts, value in points if value is None] == [True]
