"""What the model in force says of one sample."""

import math

from restroll.guard.loading import Loading
from restroll.guard.screening import Readings
from restroll.messages import Assessment, Sample, Status


def describe(
    sample: Sample, ts: float, readings: Readings, status: Status, loading: Loading
) -> Assessment:
    """An assessment without its limit, forecasts and alarms."""
    result = Assessment(
        loading.setup, ts, status, sample.diameter_mm, sample.rpm, sample.vibration_mm
    )
    if sample.once_per_turn_mm is not None:
        result.once_per_turn_mm = sample.once_per_turn_mm
        result.twice_per_turn_mm = sample.twice_per_turn_mm
    diameter_mm, rotation = readings.diameter_mm, readings.rotation
    if diameter_mm is None:
        return result
    figures, learner, diameter = loading.figures, loading.roll.learner, diameter_mm / 1e3
    configured = figures.chuck_factor or figures.model.chuck_factor_at(diameter)
    result.configured_chuck_factor = configured
    result.chuck_factor = configured * learner.scale
    if learner.estimate and learner.uncertainty:
        result.learned_chuck_factor = configured * learner.estimate
        result.chuck_factor_uncertainty = configured * learner.uncertainty
    frequency = figures.model.natural_frequency(diameter) * learner.scale
    result.natural_frequency_hz = frequency
    circumference = math.pi * diameter
    result.safe_speed_m_s = figures.safety_factor * circumference * frequency
    result.rest_paper_mm = (diameter_mm - figures.core_mm) * 0.5
    result.in_validated_range = diameter_mm <= figures.validated_mm
    if rotation is not None:
        result.web_speed_m_s = circumference * rotation
        result.frequency_ratio = rotation / frequency
    return result
