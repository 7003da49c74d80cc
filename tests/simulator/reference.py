"""The reference unwinder, for the simulator's tests."""

import tomllib
from dataclasses import replace

from restroll.config import Config
from restroll.mechanics.rest_roll import Core, Paper, RestRoll
from restroll_simulator import demo_config
from restroll_simulator.drive import Drive
from restroll_simulator.press import SimulatedPress
from restroll_simulator.roll import TrueRoll

ROLL = TrueRoll(
    model=RestRoll(Core(0.1505, 0.0158, 6.5e9, 920), Paper(5e9, 1350), 4.32, 0.25, 0.85),
    caliper=50e-6,
    start_diameter=0.3,
    splice_diameter=0.1901,
    damping_ratio=0.01,
    eccentricity=0.5e-3,
)
WEB_M = 846.0626  # π/4 · (0.3² − 0.1901²) / 50 µm
DRIVE = Drive(set_speed=15, start_speed=15, acceleration=0.2, deceleration=0.4, reaction_s=0.5)


def press_with(arms="a", first_diameter=None, **drive) -> SimulatedPress:
    rolls = dict.fromkeys(arms, ROLL)
    return SimulatedPress(replace(DRIVE, **drive), rolls, first_diameter=first_diameter)


def config_with(url=None, **truth) -> Config:
    """The demo's plant, with `truth` as all that is said about gravure-1."""
    written = tomllib.loads(demo_config())
    written["simulation"]["gravure-1"] = truth
    return Config.parse(written | {"mqtt": {"url": url}}, "plant.toml")
