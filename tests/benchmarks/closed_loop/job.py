"""The speeds that the operator asks for, and the drive that follows them."""

from dataclasses import replace

from restroll_simulator.drive import Drive, SpeedControl


class Job:
    def __init__(self, roll, variant, truth):
        press, wanted = variant.plant.setup.press, roll.wanted_m_s
        ramp = press.deceleration_m_s2
        self.control = SpeedControl(
            Drive(
                set_speed=wanted,
                start_speed=wanted,
                acceleration=ramp,
                deceleration=ramp,
                reaction_s=press.reaction_s,
            )
        )
        self.web = truth.first.web_left(truth.first.start_diameter)
        """Metres from the start to the splice."""
        self.nominal_s = self.web / wanted
        self._orders = []
        if variant.stops:
            uniform = roll.chance("job").uniform
            stop = uniform(0.3, 0.6) * self.nominal_s
            restart = stop + wanted / ramp + uniform(10, 60)
            self._orders = [
                (0.4 * stop, uniform(0.7, 0.9) * wanted),
                (0.7 * stop, wanted),
                (stop, 0.0),
                (restart, uniform(0.4, 0.7) * wanted),
                (restart + uniform(30, 50), wanted),
            ]

    def advance(self, dt):
        """Let `dt` seconds pass and return the metres of web that ran."""
        control = self.control
        while self._orders and self._orders[0][0] <= control.time:
            control.drive = replace(control.drive, set_speed=self._orders.pop(0)[1])
        return control.advance(dt)
