"""A setup's figures as plain floats, which are several times quicker to read for each sample."""

from restroll.config.setup import Setup
from restroll.mechanics.rest_roll import VALIDATED_REST_PAPER, ChuckCurve


class Figures:
    """Speeds are in m/s."""

    def __init__(self, setup: Setup) -> None:
        model, unwinder, press = setup.model, setup.unwinder, setup.press
        self.model = model
        factor = model.chuck_factor
        self.chuck_factor = None if isinstance(factor, ChuckCurve) else factor
        """None if it depends on the diameter."""
        self.core_mm = setup.core_diameter_mm
        self.validated_mm = self.core_mm + 2e3 * VALIDATED_REST_PAPER + 1e-6
        self.splice_mm = setup.splice_diameter * 1e3
        self.safety_factor = unwinder.safety_factor
        self.vibration_limit_mm = unwinder.vibration_limit_mm
        self.top_speed, self.reaction_s = press.max_speed_m_s, press.reaction_s
        self.timeout_s = press.telemetry_timeout_s
