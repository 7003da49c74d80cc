"""The key picture's curves, against Ilomäki's equation and against the live guard."""

import math
from itertools import count, takewhile

import numpy as np
import pytest
from fastapi import HTTPException

from restroll.guard import UnwinderGuard
from restroll.messages import Sample
from restroll_dashboard.routes.curves import curves_for
from tests.support import reference

CONFIG = reference.config()
UNHEARD = {"press": "gravure-1", "unwinder": "a"}


def at(curves, name, diameter_mm):
    known = [pair for pair in zip(curves["rest_paper_mm"], curves[name], strict=True) if pair[1]]
    return np.interp((diameter_mm - 182.1) / 2, *zip(*known, strict=True))


@pytest.mark.parametrize(
    ("state", "factor", "width"),
    [
        ({}, 0.85, 4320),
        ({"roll_width_mm": 3600}, 0.85, 3600),
        ({"chuck_factor": 0.6, "configured_chuck_factor": 0.85}, 0.6, 4320),
    ],
)
def test_the_curves_are_of_the_loaded_roll_and_the_factor_in_force(state, factor, width):
    curves = curves_for(CONFIG, UNHEARD | state)
    for diameter in (182.1, 188.5, 210, 272.1, 800):
        safe = reference.safe_speed(diameter, factor, width)
        assert at(curves, "safe_speed_m_s", diameter) == pytest.approx(safe, rel=1e-3)
        assert at(curves, "resonance_speed_m_s", diameter) == pytest.approx(safe / 0.8, rel=1e-3)
        if diameter > 190.1:
            assert at(curves, "braking_speed_m_s", diameter) <= min(safe, 17)


def test_the_splice_and_the_validated_range_are_marked():
    curves = curves_for(CONFIG, UNHEARD)
    assert curves["splice_rest_paper_mm"] == 4
    for index, paper in enumerate(curves["rest_paper_mm"]):
        assert (curves["braking_speed_m_s"][index] is None) == (paper < 4)
        assert curves["in_validated_range"][index] == (paper <= 45)


def test_the_braking_curve_is_where_the_guard_puts_its_limit():
    guard, lowered = UnwinderGuard(CONFIG, "gravure-1", "a", 0), 0
    run = ((n / 10, math.sqrt(330**2 - 4 * 0.055 * 14_000 / math.pi * n / 10)) for n in count())
    for time, diameter in takewhile(lambda each: each[1] > 191, run):
        rpm = reference.reading(diameter, 14)["rpm"]
        state = guard.assess(Sample(diameter, rpm, None, reference.START + time), time).document()
        if time > 20 and time % 2 == 0:
            drawn = at(curves_for(CONFIG, state), "braking_speed_m_s", diameter)
            assert drawn == pytest.approx(state["speed_limit_m_s"], rel=0.01)
            lowered += drawn < 16.5
    assert lowered >= 3


def test_a_roll_that_the_dashboard_does_not_know_gets_no_curves():
    with pytest.raises(HTTPException, match="no core 'thin'"):
        curves_for(CONFIG, UNHEARD | {"core": "thin"})
