"""What the recent rolls say about an unwinder's chuck factor."""

import math
from collections.abc import Sequence
from statistics import median

from restroll.messages import Document
from restroll.times import parse_time

FEWEST_ROLLS, MOST_ROLLS = 5, 20  # behind a suggestion
VAGUEST = 0.05  # the uncertainty of a usable estimate, as a share of it
SHORTEST_TREND_DAYS = 7
_DEVIATIONS_IN_MAD = 1.4826  # of a normal distribution
_COLUMNS = (
    "started", "roll_id", "core", "configured_chuck_factor", "learned_chuck_factor",
    "chuck_factor_uncertainty", "chuck_soft",
)  # fmt: skip


def calibration(newest_first: Sequence[Document]) -> Document:
    """From the documents of `read_rolls`. Only rolls on the newest one's core are compared."""
    rolls = newest_first[::-1]
    usable = [each for each in rolls if each["core"] == rolls[-1]["core"] and _is_usable(each)]
    configured = rolls[-1]["configured_chuck_factor"] if rolls else None
    basis = _basis(usable[-MOST_ROLLS:]) if len(usable) >= FEWEST_ROLLS else None
    # Rounded down, and below most of the rolls: too high a factor is the dangerous error.
    hundredths = basis and math.floor((basis["median"] - basis["spread"]) * 100 + 1e-6)
    suggested = hundredths / 100 if isinstance(hundredths, int) and hundredths > 0 else None
    return {
        "trend": {name: [each[name] for each in rolls] for name in _COLUMNS},
        "change_per_30_days": _change(usable),
        "configured_chuck_factor": configured,
        "suggested_chuck_factor": suggested,
        "basis": basis,
        "advice": _advice(suggested, configured, basis, len(usable)),
    }


def _is_usable(roll: Document) -> bool:
    learned, uncertainty = roll["learned_chuck_factor"], roll["chuck_factor_uncertainty"]
    return bool(learned) and uncertainty is not None and uncertainty <= VAGUEST * learned


def _basis(rolls: Sequence[Document]) -> Document:
    """Medians, so that one badly chucked roll does not move the result."""
    middle = median(each["learned_chuck_factor"] for each in rolls)
    scatter = median(abs(each["learned_chuck_factor"] - middle) for each in rolls)
    uncertainty = median(each["chuck_factor_uncertainty"] for each in rolls)
    return {
        "rolls": len(rolls),
        "soft_rolls": sum(each["chuck_soft"] for each in rolls),
        "core": rolls[-1]["core"],
        "from": rolls[0]["started"],
        "to": rolls[-1]["ended"],
        "median": round(middle, 5),
        "spread": round(max(_DEVIATIONS_IN_MAD * scatter, uncertainty), 5),
    }


def _change(rolls: Sequence[Document]) -> float | None:
    """Theil's slope: the median, over each roll of the older half and its like in the newer."""
    points = [(parse_time(r["started"]) / 86_400, r["learned_chuck_factor"]) for r in rolls]
    if len(points) < FEWEST_ROLLS or points[-1][0] - points[0][0] < SHORTEST_TREND_DAYS:
        return None
    pairs = zip(points, points[(len(points) + 1) // 2 :], strict=False)
    return float(round(30 * median((b[1] - a[1]) / (b[0] - a[0]) for a, b in pairs), 5))


def _advice(
    suggested: float | None, configured: float | None, basis: Document | None, usable: int
) -> str:
    if basis is None:
        return (
            f"A suggestion needs {FEWEST_ROLLS} rolls with a well-learned chuck factor; so far "
            f"there are {usable}. Learning needs a vibration sensor and a run down to the splice."
        )
    if suggested is None or configured is None:
        return "The rolls differ too much for a suggestion. Check the chucks."
    found = f"The last {basis['rolls']} rolls support a chuck factor of {suggested:.2f}"
    if suggested > configured:
        return f"{found}. Confirm it with a tap test before raising it from {configured:.2f}."
    if configured <= basis["median"] + basis["spread"] and not basis["soft_rolls"]:
        return f"{found}. The configured {configured:.2f} lies within their spread."
    return f"{found}. Check the chucks; if they are sound, lower it from {configured:.2f}."
