"""The results of a nip for programs."""

import math
from typing import Any

import numpy as np

from restroll.calculators.models.nip.study import Study
from restroll.mechanics.nip.crown import (
    crown_speed_difference,
    footprint_crown,
    uniform_load_profile,
)
from restroll.mechanics.nip.linear import linear_engagement
from restroll.mechanics.nip.load_law import LayerLaw, PowerLaw
from restroll.mechanics.nip.nonlinear import Loading
from restroll.mechanics.nip.profiles import crown_of_skew, skew_of_crown
from restroll.mechanics.nip.rollers import Floats

_STATIONS = 41


def values(study: Study) -> dict[str, Any]:
    return _loads(study) | _crowns(study) | _law(study) | {"along_face": _along_face(study)}


def linear_line_load(study: Study, positions: Floats) -> Floats:
    """The closed form for aligned cylinders in N/m, with the law's slope at the mean load."""
    stiffness = _stiffness(study)
    return stiffness * linear_engagement(study.nip, stiffness, positions)


def _stiffness(study: Study) -> float:
    return float(study.law.stiffness(study.law.engagement(study.nip.mean_line_load)))


def _variation(study: Study, loading: Loading) -> float:
    return float(np.ptp(loading.line_load)) / study.nip.mean_line_load * 100


def _loads(study: Study) -> dict[str, Any]:
    loading, layer = study.as_given, study.layer
    load = loading.line_load
    found: dict[str, Any] = {}
    for name, unit, factor, along in (
        ("line_load", "n_mm", 1e-3, load),
        ("engagement", "mm", 1e3, loading.engagement),
        ("footprint", "mm", 1e3, layer.footprint(load) if layer else None),
        ("peak_pressure", "mpa", 1e-6, layer.peak_pressure(load) if layer else None),
    ):
        pair = (None, None) if along is None else loading.ends_and_center(along * factor)
        found[f"{name}_end_{unit}"], found[f"{name}_center_{unit}"] = pair
    linear = linear_line_load(study, np.array([0, study.nip.face_length / 2])) / 1e3
    return found | {
        "line_load_mean_n_mm": study.nip.mean_line_load / 1e3,
        "line_load_min_n_mm": float(load.min()) / 1e3,
        "line_load_max_n_mm": float(load.max()) / 1e3,
        "line_load_variation_percent": _variation(study, loading),
        "peak_pressure_max_mpa": float(layer.peak_pressure(load.max())) / 1e6 if layer else None,
        "gaps_mm": [[start * 1e3, end * 1e3] for start, end in loading.gaps],
        "linear_stiffness_mpa": _stiffness(study) / 1e6,
        "linear_line_load_end_n_mm": float(linear[0]),
        "linear_line_load_center_n_mm": float(linear[1]),
    }


def _crowns(study: Study) -> dict[str, Any]:
    nip, layer, plain, best = study.nip, study.layer, study.as_cylinders, study.best_crown
    by_footprint = None
    creep_differences: list[float | None] = [None, None]
    if layer:
        ends, center = plain.ends_and_center(layer.footprint(plain.line_load))
        by_footprint = max(footprint_crown(nip, ends, center), 0.0)
        for index in study.covered:
            ends, center = plain.ends_and_center(layer.creep(plain.line_load, index))
            creep_differences[index] = (ends - center) * 100
    crowns = {
        "crown": study.shape.crown + crown_of_skew(nip, study.shape.skew),
        "best_crown": best,
        "footprint_crown": by_footprint,
        "uniform_load_crown": float(uniform_load_profile(nip, nip.face_length / 2)),
        "added_crown": study.crown_to_add,
    }
    found: dict[str, Any] = {}
    for name, crown in crowns.items():
        found[f"{name}_mm"] = None if crown is None else crown * 1e3
        found[f"{name}_diameter_mm"] = None if crown is None else crown * 2e3
    for name, crown in (("best", best), ("footprint", by_footprint)):
        skew = None if crown is None else skew_of_crown(nip, crown)
        found[f"{name}_skew_deg"] = None if skew is None else math.degrees(skew)
        found[f"{name}_skew_offset_mm"] = None if skew is None else skew * nip.face_length / 2 * 1e3
    return found | {
        "best_crown_variation_percent": _variation(study, study.with_best_crown),
        "creep_speed_difference_percent": creep_differences,
        "crown_speed_difference_percent": [
            crown_speed_difference(best, roller.radius) * 100 for roller in nip.rollers
        ],
    }


def _law(study: Study) -> dict[str, Any]:
    law, mean = study.law, study.nip.mean_line_load
    if isinstance(law, LayerLaw):
        law = law.fit(mean / 2, mean * 2)
    assert isinstance(law, PowerLaw)
    return {"load_law": {"r": float(law.line_load(1e-3)) / 1e3, "s": law.s, "units": "N, mm"}}


def _along_face(study: Study) -> dict[str, Any]:
    nip, loading, layer = study.nip, study.as_given, study.layer
    positions = np.linspace(0, nip.face_length, _STATIONS)
    engagement = np.interp(positions, loading.positions, loading.engagement)
    load = study.law.line_load(engagement)
    profile = uniform_load_profile(nip, positions)
    creeps: list[list[float | None] | None] = [None, None]
    if layer:
        for index in study.covered:
            # Across a gap the roller does not drive the web, so there is no creep to tell.
            pairs = zip(layer.creep(load, index).tolist(), load.tolist(), strict=True)
            creeps[index] = [creep * 100 if carried else None for creep, carried in pairs]
    return {
        "position_mm": (positions * 1e3).tolist(),
        "line_load_n_mm": (load / 1e3).tolist(),
        "engagement_mm": (engagement * 1e3).tolist(),
        "deflection_mm": np.interp(positions, loading.positions, loading.deflection * 1e3).tolist(),
        "footprint_mm": (layer.footprint(load) * 1e3).tolist() if layer else None,
        "peak_pressure_mpa": (layer.peak_pressure(load) / 1e6).tolist() if layer else None,
        "creep_percent": creeps,
        "uniform_load_profile_mm": (profile * 1e3).tolist(),
        "uniform_load_profile_diameter_mm": (profile * 2e3).tolist(),
    }
