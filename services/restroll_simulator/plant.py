"""From the configuration to a simulated press and its sensors."""

import math
from dataclasses import replace

from restroll.config import Config
from restroll.config.materials import chuck_in_si
from restroll.config.setup import Setup
from restroll.config.simulation import SimulationTable
from restroll.errors import InputError, excerpt
from restroll_simulator.drive import Drive
from restroll_simulator.press import SimulatedPress
from restroll_simulator.roll import TrueRoll
from restroll_simulator.sensors import Noise, Sensors

USUAL_CALIPER_UM = 55.0
START_MARGIN = 0.97  # of the lowest safe speed: under any limit that the model alone gives
_GRID_POINTS = 400


def simulation_of(config: Config, press: str) -> SimulationTable:
    """A press's ``[simulation]`` table, or the defaults."""
    if press not in config.presses:
        known = ", ".join(config.presses)
        raise InputError(f"no press {excerpt(press)} under [presses]; defined: {known}")
    return config.simulation.get(press) or SimulationTable()


def build_press(config: Config, press: str, *, obey: bool | None = None) -> SimulatedPress:
    """The press that the configuration describes; `obey` overrides ``obeys_limit``."""
    truth, table = simulation_of(config, press), config.presses[press]
    setups = [Setup.configured(config, press, name) for name in table.unwinders]
    _check_diameters(truth, setups)
    obeys = truth.obeys_limit if obey is None else obey
    start_speed = set_speed = truth.speed_m_s or table.max_speed_m_s
    if truth.start_speed_m_s is not None:
        start_speed = truth.start_speed_m_s
    elif obeys:
        lowest = min(_lowest_safe_speed(setup, truth.roll_diameter_mm / 1e3) for setup in setups)
        start_speed = min(set_speed, table.max_speed_m_s, START_MARGIN * lowest)
    drive = Drive(
        set_speed=set_speed,
        start_speed=start_speed,
        acceleration=truth.acceleration_m_s2 or table.deceleration_m_s2,
        deceleration=table.deceleration_m_s2,
        reaction_s=table.reaction_s,
        obeys_limit=obeys,
    )
    rolls = {setup.unwinder_name: true_roll(setup, truth) for setup in setups}
    first_mm = truth.first_diameter_mm or truth.roll_diameter_mm
    return SimulatedPress(drive, rolls, first_diameter=first_mm / 1e3)


def true_roll(setup: Setup, truth: SimulationTable) -> TrueRoll:
    """The configured roll, changed wherever `truth` differs from it."""
    model, scale = setup.model, truth.modulus_scale
    model = replace(
        model,
        core=replace(model.core, modulus=model.core.modulus * scale),
        paper=replace(model.paper, modulus=model.paper.modulus * scale),
        chuck_factor=chuck_in_si(truth.chuck_factor or setup.unwinder.chuck_factor),
    )
    return TrueRoll(
        model=model,
        caliper=(truth.caliper_um or setup.paper.caliper_um or USUAL_CALIPER_UM) / 1e6,
        start_diameter=truth.roll_diameter_mm / 1e3,
        splice_diameter=setup.splice_diameter,
        damping_ratio=truth.damping_ratio,
        eccentricity=truth.eccentricity_mm / 1e3,
        runout=truth.runout_mm / 1e3,
        runout_phase=math.radians(truth.runout_phase_deg),
    )


def build_sensors(truth: SimulationTable, seed: int | str | None) -> Sensors:
    """The sensors that `truth` describes."""
    noise = Noise(
        diameter_mm=truth.diameter_noise_mm,
        rpm_percent=truth.rpm_noise_percent,
        vibration_mm=truth.vibration_noise_mm,
    )
    return Sensors(noise, seed, has_vibration_sensor=truth.has_vibration_sensor)


def _check_diameters(truth: SimulationTable, setups: list[Setup]) -> None:
    starts = [("roll_diameter_mm", truth.roll_diameter_mm, setup) for setup in setups]
    if truth.first_diameter_mm:
        starts.append(("first_diameter_mm", truth.first_diameter_mm, setups[0]))
    for key, start_mm, setup in starts:
        if start_mm / 1e3 <= setup.splice_diameter + 1e-6:
            raise InputError(
                f"simulation.{setup.press_name}.{key}: {start_mm:g} mm leaves no paper to run; "
                f"unwinder {setup.unwinder_name} splices at {setup.splice_diameter * 1e3:g} mm"
            )


def _lowest_safe_speed(setup: Setup, full: float) -> float:
    """By the configured model: the press cannot know more about its chucks than the monitor."""
    core = setup.model.core.outer_diameter
    return min(
        setup.model.safe_speed(core + (full - core) * share**2, setup.unwinder.safety_factor)
        for share in (index / _GRID_POINTS for index in range(_GRID_POINTS + 1))
    )
