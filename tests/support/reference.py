"""The 4.32 m rotogravure unwinder of Ilomäki's worked example, and samples for it."""

import math
import tomllib

from restroll.config import Config

PLANT = """
[cores.wide-ply-150]
inner_diameter_mm = 150.5
wall_mm = 15.8
modulus_mpa = 6500
density_kg_m3 = 920

[papers.gravure-sc]
modulus_mpa = 5000
density_kg_m3 = 1350

[presses.gravure-1]
max_speed_m_s = 17
deceleration_m_s2 = 0.4
reaction_s = 0.5

[presses.gravure-1.unwinders.a]
core = "wide-ply-150"
paper = "gravure-sc"
roll_width_mm = 4320
chuck_depth_mm = 250
chuck_factor = 0.85
safety_factor = 0.8
splice_diameter_mm = 190.1
vibration_limit_mm = 5
"""
_ARM_A = "[presses.gravure-1.unwinders.a]"
TWO_ARMS = PLANT + _ARM_A.replace(".a]", ".b]") + PLANT.partition(_ARM_A)[2]

START = 1772432100.0  # 2026-03-02T06:15:00Z


def config(text=PLANT):
    return Config.parse(tomllib.loads(text), "test")


def natural_frequency(diameter_mm, chuck_factor=0.85, width_mm=4320):
    """Ilomäki's equation 7 as printed, sharing no code with the product."""
    inner, outer, paper = 0.1505, 0.1821, diameter_mm / 1000
    stiffness = math.pi / 64 * (6.5e9 * (outer**4 - inner**4) + 5e9 * (paper**4 - outer**4))
    mass = math.pi / 4 * (920 * (outer**2 - inner**2) + 1350 * (paper**2 - outer**2))
    span = (width_mm - 500) / 1000
    return chuck_factor * 22.373 / (2 * math.pi) / span**2 * math.sqrt(stiffness / mass)


def safe_speed(diameter_mm, chuck_factor=0.85, width_mm=4320):
    frequency = natural_frequency(diameter_mm, chuck_factor, width_mm)
    return 0.8 * math.pi * diameter_mm / 1000 * frequency


FLOOR = safe_speed(190.1)  # the lowest safe speed down to the splice


def reading(diameter_mm, speed_m_s, vibration_mm=0.3, **more):
    rpm = speed_m_s / (math.pi * diameter_mm / 1000) * 60
    return {"diameter_mm": diameter_mm, "rpm": rpm, "vibration_mm": vibration_mm, **more}
