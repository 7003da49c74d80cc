"""A free beam on springs at its stations, solved in one sweep out and one back."""

import numpy as np

from restroll.mechanics.nip.rollers import Floats


def deflect(
    positions: Floats, bending_stiffness: float, springs: Floats, forces: Floats, end_moment: float
) -> Floats:
    """The deflection at each station. `end_moment` is EI·δ″ at both ends.

    These are the transfer matrices of Cole and Schneider's equations 13 to 18 in Riccati's form.
    Their plain product grows as e^(ηz) and loses its digits on a long nip. Here the sweep
    carries the stiffness [[a, b], [b, c]] of all that lies to the left, and its force f and
    moment m, against the deflection and slope of the station that it has reached.
    """
    a, b, c, f, m = float(springs[0]), 0.0, 0.0, float(forces[0]), -end_moment
    behind = []
    for length, spring, force in zip(
        np.diff(positions).tolist(), springs[1:].tolist(), forces[1:].tolist(), strict=True
    ):
        # The section is a cantilever from the next station, with compliance [[u, v], [v, w]].
        w = length / bending_stiffness
        u, v = w * length * length / 3, -w * length / 2
        g, h, i, j = 1 + a * u + b * v, a * v + b * w, b * u + c * v, 1 + b * v + c * w
        divisor = g * j - h * i
        a, b, c = (j * a - h * b) / divisor, (j * b - h * c) / divisor, (g * c - i * b) / divisor
        f, m = (j * f - h * m) / divisor, (g * m - i * f) / divisor
        behind.append((length, u, v, w, a, b, c, f, m))
        a, b, c = a + spring, b - length * a, c - length * (2 * b - length * a)
        f, m = f + force, m - length * f

    m += end_moment
    divisor = a * c - b * b
    deflection, slope = (c * f - b * m) / divisor, (a * m - b * f) / divisor
    deflections = [deflection]
    for length, u, v, w, a, b, c, f, m in reversed(behind):
        deflection -= length * slope
        shear, moment = f - a * deflection - b * slope, m - b * deflection - c * slope
        deflection += u * shear + v * moment
        slope += v * shear + w * moment
        deflections.append(deflection)
    return np.array(deflections[::-1])
