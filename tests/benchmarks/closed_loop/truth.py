"""What is true of one simulated roll under one variant. SI units."""

import math
from dataclasses import replace

from restroll_simulator.roll import TrueRoll
from tests.benchmarks.closed_loop.rolls import draw_sound_share


class Truth:
    def __init__(self, roll, variant):
        setup = variant.plant.setup
        model = setup.model
        self.first = self._soft = TrueRoll(
            model=replace(
                model,
                core=replace(model.core, modulus=model.core.modulus * roll.core_scale),
                paper=replace(model.paper, modulus=model.paper.modulus * roll.paper_scale),
                chuck_factor=model.chuck_factor * roll.chuck_share,
            ),
            caliper=roll.caliper_um / 1e6,
            start_diameter=roll.start_mm / 1e3,
            splice_diameter=setup.splice_diameter,
            damping_ratio=roll.damping,
            eccentricity=roll.eccentricity_mm / 1e3,
            runout=roll.runout_mm / 1e3,
            runout_phase=math.radians(roll.runout_phase_deg),
        )
        self.lets_go_at = self.drift = self.twice_per_turn = self.ovality = 0.0
        chance = roll.chance("truth")
        if variant.lets_go and roll.faulty:
            self.lets_go_at = chance.uniform(0.3, 0.42)
            factor = model.chuck_factor * draw_sound_share(chance)
            self.first = replace(self.first, model=replace(self.first.model, chuck_factor=factor))
        if variant.drift:
            self.drift = chance.uniform(-0.4, 0.4)
        if variant.twice_per_turn_mm:
            self.twice_per_turn = chance.uniform(*variant.twice_per_turn_mm) / 1e3
        if variant.ovality:
            self.ovality = chance.uniform(0.05e-3, 0.2e-3)

    def natural_frequency(self, diameter):
        roll = self._soft if diameter <= self.lets_go_at else self.first
        return roll.model.natural_frequency(diameter)

    def amplitude(self, diameter, ratio):
        """Zero to peak. A roll that stands shows no run-out."""
        if not ratio:
            return 0.0
        roll = self.first
        if self.drift:
            run = (roll.start_diameter - diameter) / (roll.start_diameter - roll.splice_diameter)
            roll = replace(roll, eccentricity=roll.eccentricity * (1 + self.drift * run))
        twice = 2 * ratio
        second = self.twice_per_turn / math.hypot(1 - twice**2, 2 * roll.damping_ratio * twice)
        return math.hypot(roll.amplitude(ratio), second + self.ovality)
