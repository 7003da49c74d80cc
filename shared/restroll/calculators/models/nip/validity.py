"""Where a nip lies outside what its model assumes."""

from collections.abc import Iterator

import numpy as np

from restroll.calculators.models.nip.study import Study
from restroll.mechanics.nip.crown import uniform_load_profile
from restroll.mechanics.nip.rollers import Nip
from restroll.mechanics.rest_roll import ring_area

_FEWEST_STATIONS_IN_CONTACT = 20


def warnings(study: Study) -> list[str]:
    return [*_contact(study), *_covers(study), *_shells(study.nip), *_profiles(study)]


def _contact(study: Study) -> Iterator[str]:
    loading = study.as_given
    if gaps := loading.gaps:
        spans = ", ".join(f"{start * 1e3:.0f} to {end * 1e3:.0f} mm" for start, end in gaps[:4])
        more = f" and in {len(gaps) - 4} more places" if len(gaps) > 4 else ""
        yield f"The nip gaps: the rollers do not touch from {spans}{more}."
    if study.with_best_crown.gaps:
        yield "The nip gaps even with the best parabolic crown; it needs the uniform-load profile."
    if np.count_nonzero(loading.line_load) < _FEWEST_STATIONS_IN_CONTACT:
        yield "The rollers touch over so little of the face that the peak load is a rough figure."


def _covers(study: Study) -> Iterator[str]:
    nip, layer = study.nip, study.layer
    if not layer:
        return
    heaviest = study.as_given.line_load.max()
    footprint = float(layer.footprint(heaviest))
    if footprint > 0.6 * min(roller.radius for roller in nip.rollers):
        yield (
            f"The footprint of {footprint * 1e3:.3g} mm is over 60 % of a roller's radius; "
            "the layer solution assumes a short one."
        )
    if footprint > nip.face_length / 10:
        yield "The face is under ten footprints long; the cover bulges at the ends and is softer."
    for index, roller in enumerate(nip.rollers):
        if not (cover := roller.cover):
            continue
        place = f"rollers[{index + 1}].cover"
        if (compression := float(layer.compression(heaviest, index))) > 0.15:
            yield (
                f"{place} is compressed by {compression * 100:.0f} % of its thickness; "
                "linear elasticity holds to about 15 %."
            )
        if cover.thickness > 0.4 * roller.radius:
            yield f"{place} is over 40 % of the radius; the layer solution takes it as flat."
        if cover.modulus > 0.01 * min(each.modulus for each in nip.rollers):
            yield (
                f"{place} has over 1 % of a shell's modulus; "
                "the layer solution takes the shells as rigid and overstates the pressure."
            )


def _shells(nip: Nip) -> Iterator[str]:
    bending = float(uniform_load_profile(nip, nip.face_length / 2))
    # qL²/(8·κ·G·A), with G = E/2.6, and κ from 0.53 for a thin tube to 0.89 for a solid shaft.
    shear = 0.0
    for index, roller in enumerate(nip.rollers):
        outer, inner = roller.outer_diameter, roller.inner_diameter
        bore = (inner / outer) ** 2
        kappa = 7.8 * (1 + bore) ** 2 / (8.8 * (1 + bore) ** 2 + 23.6 * bore)
        rigidity = kappa * roller.modulus / 2.6 * ring_area(outer, inner)
        shear += nip.mean_line_load * nip.face_length**2 / (8 * rigidity)
        if outer - inner < outer / 20:
            yield (
                f"rollers[{index + 1}] has a wall under 1/40 of its diameter; "
                "it flattens under the load, which the model leaves out."
            )
    if shear > 0.1 * bending:
        yield (
            f"The rollers are short for their diameter: shear, which the model leaves out, adds "
            f"about {shear / bending * 100:.0f} % to their bending and to the crown they need."
        )
    if bending > nip.face_length / 200:
        yield "The shells bend by over 1/200 of the face; check that they stay elastic."


def _profiles(study: Study) -> Iterator[str]:
    length = study.nip.face_length
    for profile in study.shape.measured:
        first, last = profile.positions[0], profile.positions[-1]
        if max(first, length - last) > 0.05 * length:
            yield (
                f"A profile covers only {first * 1e3:.0f} to {last * 1e3:.0f} mm of the face; "
                "it is taken as level beyond."
            )
