"""Tells a roll that runs down from a spike, a sensor that jumped, and a new roll. In mm."""

from copy import copy
from enum import Enum, auto

from msgspec import Struct

from restroll.guard.track import Track

GAP_S = 3.0  # beyond this the turns in between are anyone's guess
CONFIRM_SAMPLES = 3
CONFIRM_S, CONFIRM_STANDING_S = 0.9, 5.0  # somebody may be passing the sensor of a standing roll
NEW_ROLL_MM = 20.0  # the least that a new roll is larger than the old one
SPENT_MM, NEARLY_SPENT_MM = 1.0, 60.0  # over the splice diameter
CHANGE_S = 30.0  # of silence after a spent roll
SAME_ROTATION = 0.08
NEW_ROLL_FACTOR = 1.3  # how much larger it has to be if the old one was not nearly spent


class Finding(Enum):
    FIRST = auto()
    MOVED = auto()
    """The same roll goes on from a smaller diameter, unseen in between."""
    CHANGING = auto()
    """Off the track, for a reason that may be innocent."""
    JUMPED = auto()
    NEW_ROLL = auto()


class _Stray(Struct):
    """Readings that agree with each other, but not with the track."""

    diameter: float
    samples: int = 1
    seconds: float = 0.0


class Follower(Struct):
    track: Track | None = None
    rotation: float = 0.0
    """In Hz, at the last reading that was on the track."""
    gap_s: float = 0.0
    """Unobserved time since then."""
    stood: bool = False
    """Whether the roll may have been changed by hand since then."""
    stray: _Stray | None = None
    left: Track | None = None
    """The track that a jump downwards left, in case the sensor comes back to it."""

    def advance(self, rotation: float, seconds: float) -> None:
        """Let the roll turn."""
        if seconds > GAP_S:
            self.gap_s += seconds
        elif self.track is not None:
            self.track.advance(rotation * seconds)
            if self.left is not None:
                self.left.advance(rotation * seconds)

    def stays_on_track(self, reading: float, rotation: float, seconds: float) -> bool:
        """Let the roll turn for `seconds`, and take the reading if it is as expected."""
        track = self.track
        if track is None or self.left is not None or seconds > GAP_S:
            self.advance(rotation, seconds)
        else:
            track.advance(rotation * seconds)
        if track is None or self.gap_s or not track.correct(reading):
            return False
        self.rotation, self.stood, self.stray = rotation, False, None
        return True

    def explain(
        self, reading: float, rotation: float, seconds: float, splice: float, idle: bool
    ) -> Finding:
        """Judge a reading that did not stay on the track."""
        track = self.track
        if track is None:
            self.track = Track(reading)
            return self._settle(Finding.FIRST, rotation)
        if self.gap_s:
            # Twice the turns: the press may have sped up meanwhile.
            least = track.after(2 * max(rotation, self.rotation, 1) * self.gap_s)
            if least - track.tolerance <= reading <= track.diameter + track.tolerance:
                track.move_to(reading)
                return self._settle(Finding.MOVED, rotation)
        self.stood = self.stood or idle
        stray = self.stray
        slack = track.tolerance + track.diameter - track.after(rotation * seconds)
        if stray is None or abs(reading - stray.diameter) > slack:
            stray = self.stray = _Stray(reading)
        else:
            stray.diameter, stray.samples = reading, stray.samples + 1
            stray.seconds += min(seconds, GAP_S)
        confirm_s = CONFIRM_STANDING_S if idle else CONFIRM_S
        confirmed = stray.samples >= CONFIRM_SAMPLES and stray.seconds >= confirm_s
        return self._cause(track, reading, rotation, splice, confirmed)

    def _cause(
        self, track: Track, reading: float, rotation: float, splice: float, confirmed: bool
    ) -> Finding:
        if self.left is not None and abs(reading - self.left.diameter) < self.left.tolerance:
            if not confirmed:
                return Finding.CHANGING
            self.track, self.left = self.left, None
            return self._settle(Finding.MOVED, rotation)
        unseen = self.stood or self.gap_s > 0
        old = max(track.diameter, 1.0)
        if reading > old + NEW_ROLL_MM:
            # After a splice the larger roll turns slower; after a sensor's jump, rpm stays.
            other_rpm = abs(rotation - self.rotation) > SAME_ROTATION * self.rotation
            is_spent = old < splice + SPENT_MM
            due = old < splice + NEARLY_SPENT_MM or reading > old * NEW_ROLL_FACTOR
            if is_spent and rotation > 1 and (self.stood or self.gap_s > CHANGE_S):
                return Finding.NEW_ROLL  # announced, or there was the time for it
            if unseen or is_spent or (other_rpm and due):
                return Finding.NEW_ROLL if confirmed else Finding.CHANGING
        innocent = unseen or track.samples < CONFIRM_SAMPLES  # or the track began on a spike
        if not confirmed or (reading > old and not innocent):
            return Finding.CHANGING if innocent else Finding.JUMPED
        if not innocent:
            self.left = self.left or copy(track)
        track.move_to(reading)
        return self._settle(Finding.MOVED if innocent else Finding.JUMPED, rotation)

    def _settle(self, finding: Finding, rotation: float) -> Finding:
        self.rotation, self.gap_s, self.stood, self.stray = rotation, 0.0, False, None
        return finding
