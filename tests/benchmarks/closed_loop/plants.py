"""The unwinders that the rolls run on, as the guard is told of them."""

from dataclasses import dataclass

from restroll.config import Config
from restroll.config.setup import Setup
from tests.support import reference

PRESS, UNWINDER = "gravure-1", "a"


@dataclass(frozen=True)
class Plant:
    """The scales carry a roll over from the reference unwinder."""

    config: Config
    diameter_scale: float = 1.0
    speed_scale: float = 1.0

    @property
    def setup(self):
        return Setup.configured(self.config, PRESS, UNWINDER)


def _small_core():
    # Its safe speed at the splice is 16.8 m/s, not 14.7: faster running keeps the limit in play.
    speed_scale, splice_mm = 1.14, 76 + 2 * 15 + 2 * 4
    text = reference.PLANT.replace("wide-ply-150", "narrow-76")
    for key, old, new in (
        ("inner_diameter_mm", 150.5, 76),
        ("wall_mm", 15.8, 15),
        ("roll_width_mm", 4320, 2211),
        ("chuck_depth_mm", 250, 70),
        ("splice_diameter_mm", 190.1, splice_mm),
        ("max_speed_m_s", 17, round(17 * speed_scale, 2)),
    ):
        assert f"{key} = {old}\n" in text, f"the reference unwinder's {key} has changed"
        text = text.replace(f"{key} = {old}\n", f"{key} = {new}\n")
    return Plant(reference.config(text), splice_mm / 190.1, speed_scale)


REFERENCE = Plant(reference.config())
SMALL_CORE = _small_core()
