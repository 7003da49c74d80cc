"""How a modulus depends on the frequency that it was worked out from."""

from collections.abc import Callable
from contextlib import suppress

from restroll.calculators.report import Chart, Curve
from restroll.errors import InputError


def modulus_chart(modulus_mpa: Callable[[float], float], measured_hz: float) -> Chart:
    """Over 5 % to either side of the measurement, as far as there is a modulus."""
    points = {}
    for percent in range(-5, 6):
        with suppress(InputError):
            frequency = measured_hz * (1 + percent / 100)
            points[frequency] = modulus_mpa(frequency)
    curves = [
        Curve("Modulus", list(points), list(points.values())),
        Curve("Measured", [measured_hz], [points[measured_hz]], "points"),
    ]
    return Chart("What an error in frequency does", "Frequency, Hz", "Modulus, MPa", curves)
