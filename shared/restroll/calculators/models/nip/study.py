"""Solve a nip as given, as plain cylinders, and with its best crown."""

from dataclasses import dataclass

from restroll.calculators.models.nip.case import NipCase
from restroll.mechanics.checks import require
from restroll.mechanics.nip.crown import best_crown, uniform_load_profile
from restroll.mechanics.nip.load_law import LayerLaw, LoadLaw
from restroll.mechanics.nip.nonlinear import Loading, solve
from restroll.mechanics.nip.profiles import CYLINDERS, Shape, crown_of_skew
from restroll.mechanics.nip.rollers import Nip


@dataclass(frozen=True)
class Study:
    nip: Nip
    shape: Shape
    law: LoadLaw
    layer: LayerLaw | None
    """Gives footprint, pressure and creep at each line load, whichever law found the load."""
    as_given: Loading
    as_cylinders: Loading
    best_crown: float
    with_best_crown: Loading
    crown_to_add: float

    @property
    def covered(self) -> list[int]:
        """The indices of the rollers that have a cover."""
        return [index for index, roller in enumerate(self.nip.rollers) if roller.cover]


def study(case: NipCase) -> Study:
    nip, shape = case.nip(), case.shape()
    bending = float(uniform_load_profile(nip, nip.face_length / 2))
    require(
        bending < nip.face_length / 10,
        f"end_load_n: would bend the shells by {bending * 1e3:.3g} mm, over a tenth of the face; "
        "check the load and the rollers' diameters and moduli",
    )
    layer = LayerLaw.of(nip) if any(roller.cover for roller in nip.rollers) else None
    law = case.load_law.law() if case.load_law else layer
    assert law is not None  # The case refuses two hard rollers without a law.
    if case.load_law:
        engagement = float(law.engagement(nip.mean_line_load))
        require(
            1e-8 < engagement < nip.center_distance / 2,
            f"load_law.r: gives an engagement of {engagement * 1e3:.3g} mm at the mean load; "
            "check r and its units",
        )
    if layer:
        _require_cover_carries(nip, layer, nip.mean_line_load)

    as_cylinders = solve(nip, law)
    best = best_crown(nip, law)
    as_given = as_cylinders if shape == CYLINDERS else solve(nip, law, shape)
    if layer:
        _require_cover_carries(nip, layer, float(as_given.line_load.max()))
    if shape.measured:
        to_add = best_crown(nip, law, shape)
    else:
        to_add = best - shape.crown - crown_of_skew(nip, shape.skew)
    with_best = solve(nip, law, Shape(crown=best))
    return Study(nip, shape, law, layer, as_given, as_cylinders, best, with_best, to_add)


def _require_cover_carries(nip: Nip, layer: LayerLaw, line_load: float) -> None:
    require(
        line_load <= layer.sections[-1].line_load
        and all(layer.compression(line_load, index) < 1 for index in range(len(nip.rollers))),
        f"end_load_n: a line load of {line_load / 1e3:.3g} N/mm would crush the cover; "
        "check the load, the crown and the cover's modulus",
    )
