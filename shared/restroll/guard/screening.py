"""Which of a sample's readings can be believed."""

from msgspec import Struct

from restroll.guard import sensors
from restroll.guard.follower import GAP_S, Finding
from restroll.guard.loading import Loading
from restroll.messages import Sample, Status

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


def screen(sample: Sample, loading: Loading) -> Readings:
    """Each reading by itself."""
    setup = loading.setup
    core_mm = setup.core_diameter_mm
    diameter, rpm, vibration = sample.diameter_mm, sample.rpm, sample.vibration_mm
    if fault := sensors.impossible_diameter(diameter, core_mm):
        diameter = None
    elif diameter is not None and diameter < core_mm:
        diameter = core_mm
    track = loading.roll.follower.track
    # A diameter spike must not make a true rpm look impossible.
    least_mm = max(min(diameter or 0.0, track.diameter if track else diameter or 0.0), core_mm)
    if bad_rpm := sensors.impossible_rpm(rpm, least_mm, setup.press.max_speed_m_s):
        rpm, fault = None, bad_rpm
    if vibration is not None and (bad_vibration := sensors.impossible_vibration(vibration)):
        vibration, fault = None, fault or bad_vibration
    if rpm is None:
        return Readings(diameter, None, vibration, Status.DOUBTFUL, fault)
    if abs(rpm) < IDLE_RPM:  # an empty arm's sensors may say anything
        return Readings(diameter, abs(rpm) / 60, vibration, Status.IDLE, None)
    status = Status.DOUBTFUL if fault else Status.RUNNING
    return Readings(diameter, abs(rpm) / 60, vibration, status, fault)


def follow(readings: Readings, sample: Sample, loading: Loading, step: float, time: float) -> None:
    """Hold a fresh sample against the roll's past. This may find a fault, or a new roll."""
    roll, idle = loading.roll, readings.status is Status.IDLE
    follower, diameter, rotation = roll.follower, readings.diameter_mm, readings.rotation
    follower.advance(follower.rotation if rotation is None else rotation, step)
    if step > GAP_S:
        step = 0.0
    if diameter is None or rotation is None:
        follower.stood = follower.stood or idle
        return
    gap_s, before = follower.gap_s, follower.track.diameter if follower.track else diameter
    splice_mm = loading.setup.splice_diameter * 1e3
    finding = follower.follow(diameter, rotation, step, splice_mm, idle)
    track = follower.track
    if finding is Finding.ON_TRACK and track is not None:
        if idle:
            fault = loading.sensors.standing(track, rotation * step, time)
        else:
            fault = loading.sensors.running(sample, track, rotation, step, time)
        if fault:
            readings.status, readings.fault = Status.DOUBTFUL, readings.fault or fault
        return
    if finding is Finding.NEW_ROLL:
        loading.detect_new_roll()
        loading.roll.follower.follow(diameter, rotation, step, splice_mm, idle)
    elif finding is Finding.MOVED:
        loading.sensors.restart()
        if gap_s > LONG_GAP_S and diameter < 0.98 * before:
            roll.learner.forget()
        roll.learner.pause()
    elif not idle:
        readings.status = Status.DOUBTFUL
        if finding is Finding.JUMPED:
            readings.fault = f"The diameter jumped from {before:.0f} to {diameter:.0f} mm mid-roll."
