"""Which of a sample's readings can be believed."""

import math

from msgspec import Struct

from restroll.guard import sensors
from restroll.guard.follower import GAP_S, SAME_ROTATION, Finding
from restroll.guard.loading import Loading
from restroll.guard.sensors import FASTEST_RPM_MM, LARGEST_DIAMETER_MM, MOST_VIBRATION_MM
from restroll.messages import Sample, Status

# A member of an enum is slow to look up.
RUNNING, IDLE, DOUBTFUL, LATE = Status.RUNNING, Status.IDLE, Status.DOUBTFUL, Status.LATE

IDLE_RPM = 12.0  # nothing resonates this slowly, and a tachometer's noise stays under it
LONG_GAP_S = 120.0  # time enough for one roll to end and another to run down as far


class Readings(Struct, gc=False):
    """A reading that is unknown or impossible is None."""

    diameter_mm: float | None
    rotation: float | None
    """In Hz, whichever way it turns."""
    vibration_mm: float | None
    status: Status
    fault: str | None
    expected_mm: float | None = None
    """Where the roll must be, if the diameter alone has jumped."""


def screen(sample: Sample, loading: Loading) -> Readings:
    """Each reading by itself."""
    diameter, rpm, vibration = sample.diameter_mm, sample.rpm, sample.vibration_mm
    figures = loading.figures
    if (
        diameter is not None
        and rpm is not None
        and figures.core_mm <= diameter <= LARGEST_DIAMETER_MM
        and IDLE_RPM <= rpm <= FASTEST_RPM_MM * figures.top_speed / diameter
        and (vibration is None or 0.0 <= vibration <= MOST_VIBRATION_MM)
    ):
        return Readings(diameter, rpm / 60.0, vibration, RUNNING, None)
    return _screen_odd(_finite(diameter), _finite(rpm), _finite(vibration), loading)


def _finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


def _screen_odd(
    diameter: float | None, rpm: float | None, vibration: float | None, loading: Loading
) -> Readings:
    core_mm = loading.figures.core_mm
    if fault := sensors.impossible_diameter(diameter, core_mm):
        diameter = None
    elif diameter is not None and diameter < core_mm:
        diameter = core_mm
    track = loading.roll.follower.track
    # A diameter spike must not make a true rpm look impossible.
    least_mm = max(min(diameter or 0.0, track.diameter if track else diameter or 0.0), core_mm)
    if bad_rpm := sensors.impossible_rpm(rpm, least_mm, loading.figures.top_speed):
        rpm, fault = None, bad_rpm
    if vibration is not None and (bad_vibration := sensors.impossible_vibration(vibration)):
        vibration, fault = None, fault or bad_vibration
    vibration = vibration and max(vibration, 0.0)
    if rpm is None:
        return Readings(diameter, None, vibration, DOUBTFUL, fault)
    if abs(rpm) < IDLE_RPM:  # an empty arm's sensors may say anything
        return Readings(diameter, abs(rpm) / 60, vibration, IDLE, None)
    return Readings(diameter, abs(rpm) / 60, vibration, DOUBTFUL if fault else RUNNING, fault)


def follow(readings: Readings, sample: Sample, loading: Loading, step: float, time: float) -> None:
    """Hold a fresh sample against the roll's past. This may find a fault, or a new roll."""
    follower, diameter, rotation = loading.roll.follower, readings.diameter_mm, readings.rotation
    if diameter is None or rotation is None:
        follower.advance(follower.rotation if rotation is None else rotation, step)
        follower.stood = follower.stood or readings.status is IDLE
    elif follower.stays_on_track(diameter, rotation, step) and (track := follower.track):
        if readings.status is IDLE:
            fault = loading.sensors.standing(track, rotation * step, time)
        else:
            fault = loading.sensors.running(sample, track, rotation, step)
        if fault:
            readings.status, readings.fault = DOUBTFUL, readings.fault or fault
    else:
        _leave_track(readings, loading, diameter, rotation, step)
        track = loading.roll.follower.track
        if track and readings.status is RUNNING and sample.web_speed_m_s is not None:
            fault = loading.sensors.against_web_speed(sample.web_speed_m_s, diameter, rotation)
            if fault:
                readings.status, readings.fault = DOUBTFUL, fault


def _leave_track(
    readings: Readings, loading: Loading, diameter: float, rotation: float, step: float
) -> None:
    roll, idle, splice_mm = loading.roll, readings.status is IDLE, loading.figures.splice_mm
    follower, track = roll.follower, roll.follower.track
    gap_s, before = follower.gap_s, track.diameter if track else diameter
    finding = follower.explain(diameter, rotation, step, splice_mm, idle)
    if finding is Finding.NEW_ROLL:
        loading.detect_new_roll()
        loading.roll.follower.explain(diameter, rotation, step, splice_mm, idle)
    elif finding is Finding.MOVED:
        loading.sensors.restart()
        if gap_s > LONG_GAP_S and diameter < 0.98 * before:
            roll.learner.forget()
        if step > 2 * GAP_S:
            roll.learner.pause()
    elif finding is not Finding.FIRST and not idle:
        readings.status = DOUBTFUL
        if finding is Finding.JUMPED:
            readings.fault = f"The diameter jumped from {before:.0f} to {diameter:.0f} mm mid-roll."
            is_first = follower.stray is not None and follower.stray.samples == 1
            if is_first and abs(rotation - follower.rotation) < SAME_ROTATION * rotation:
                readings.expected_mm = max(before, loading.figures.core_mm)
