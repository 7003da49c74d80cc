"""The calculator `nip`: units, kinds of nip, refusals and warnings."""

import math
import tomllib

import pytest

from restroll.calculators import calculator
from restroll.errors import InputError

NIP = calculator("nip")
CASE = tomllib.loads(NIP.example())
COVERED = CASE["rollers"][0]
HARD = {"outer_diameter_mm": 100, "modulus_gpa": 207}
POUND = 4.4482216153


def run(**changes):
    return NIP.run(CASE | changes, "case")


def first(**changes):
    return {"rollers": [COVERED | changes, COVERED]}


def cover(**changes):
    return first(cover=COVERED["cover"] | changes)


def loads(report):
    return report.values["along_face"]["line_load_n_mm"]


def test_inch_units_give_the_same_nip():
    psi = POUND / 25.4**2
    roller = {
        "outer_diameter_in": 80 / 25.4,
        "inner_diameter_in": 54 / 25.4,
        "modulus_psi": 207000 / psi,
        "cover": {"thickness_in": 4 / 25.4, "modulus_psi": 5.98 / psi, "poisson_ratio": 0.495},
    }
    case = {
        "face_length_in": 758.8 / 25.4,
        "journal_length_in": 60.3 / 25.4,
        "end_load_lbf": 1508 / POUND,
        "crown_diameter_mils": 10,
        "rollers": [roller, roller],
    }
    assert loads(NIP.run(case, "case")) == pytest.approx(loads(run(crown_mm=0.127)))


@pytest.mark.parametrize(
    ("r", "units"), [(30, "N, mm"), (30e9, "N, m"), (30 * 25.4**3 / POUND, "lbf, in")]
)
def test_a_given_law_needs_no_cover_and_leaves_the_footprint_unknown(r, units):
    values = run(rollers=[HARD, HARD], load_law={"r": r, "s": 2, "units": units}).values
    assert values["line_load_end_n_mm"] == pytest.approx(30 * values["engagement_end_mm"] ** 2)
    assert values["footprint_end_mm"] is values["footprint_crown_mm"] is None


def test_the_reported_law_pasted_back_gives_the_same_load():
    solved = run()
    assert loads(run(load_law=solved.values["load_law"])) == pytest.approx(loads(solved), rel=0.01)


def test_a_hard_roller_has_no_creep_and_the_order_does_not_matter():
    one, other = run(rollers=[COVERED, HARD]), run(rollers=[HARD, COVERED])
    assert loads(one) == pytest.approx(loads(other))
    creep, none = one.values["along_face"]["creep_percent"]
    assert other.values["along_face"]["creep_percent"] == [None, pytest.approx(creep)]
    assert none is None


def test_the_best_skew_evens_the_load_and_leaves_no_crown_to_add():
    plain = run().values
    values = run(skew_deg=plain["best_skew_deg"]).values
    assert values["line_load_end_n_mm"] == pytest.approx(values["line_load_center_n_mm"], rel=1e-4)
    assert values["added_crown_mm"] == pytest.approx(0, abs=1e-9)
    assert values["best_crown_diameter_mm"] == pytest.approx(2 * plain["best_crown_mm"])
    offset = math.radians(plain["best_skew_deg"]) * 379.4
    assert plain["best_skew_offset_mm"] == pytest.approx(offset)


def test_the_reported_profile_ground_on_one_roller_evens_the_load():
    along = run().values["along_face"]
    diameters = [88 + extra for extra in along["uniform_load_profile_diameter_mm"]]
    ground = run(**first(profile={"position_mm": along["position_mm"], "diameter_mm": diameters}))
    assert loads(ground) == pytest.approx([2 * 1508 / 758.8] * 41, rel=0.003)


def test_a_ridge_off_center_takes_the_highest_load():
    profile = {"position_mm": [0, 150, 189.7, 230, 758.8], "radius_mm": [0, 0, 0.3, 0, 0]}
    found = loads(run(**first(profile=profile)))
    assert found.index(max(found)) == 10


def test_too_much_crown_gaps_at_both_ends():
    report = run(crown_mm=1.5)
    (start, left), (right, end) = report.values["gaps_mm"]
    assert (start, left, end) == pytest.approx((0, 758.8 - right, 758.8))
    assert report.values["line_load_end_n_mm"] == 0
    assert report.values["along_face"]["creep_percent"][0][0] is None
    assert "The nip gaps" in report.warnings[0]


@pytest.mark.parametrize(
    ("changes", "warning"),
    [
        ({"end_load_n": 12000}, "rollers[1].cover is compressed"),
        (cover(thickness_mm=40), "takes it as flat"),
        (cover(modulus_mpa=3000), "shells as rigid"),
        (first(inner_diameter_mm=78), "flattens"),
        ({"face_length_mm": 250}, "shear"),
        ({"crown_mm": 20, "end_load_n": 1}, "rough figure"),
        (first(profile={"position_mm": [200, 700], "radius_mm": [0, 0]}), "level beyond"),
    ],
)
def test_a_nip_outside_the_model_gets_a_warning(changes, warning):
    assert any(warning in line for line in run(**changes).warnings)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"end_load_n": 0}, "end_load_n: should be"),
        ({"end_load_n": 1e7}, "end_load_n: would bend"),
        (cover(modulus_mpa=0.01), "would crush the cover"),
        ({"rollers": [HARD, HARD]}, "rollers: neither has a cover"),
        ({"rollers": [COVERED]}, "rollers: "),
        (first(inner_diameter_mm=80), "rollers[1].inner_diameter_mm: leaves no wall"),
        (cover(poisson_ratio=0.51), "rollers[1].cover.poisson_ratio: "),
        ({"crown_mm": 0.1, "crown_diameter_mm": 0.2}, "crown_diameter_mm: "),
        ({"load_law": {"r": 30, "s": 1.8, "units": "N, m"}}, "load_law.r: gives an engagement"),
        (first(profile={"position_mm": [0, 900], "radius_mm": [0, 0]}), "position_mm: runs past"),
        (first(profile={"position_mm": [9, 0], "radius_mm": [0, 0]}), "position_mm: should rise"),
        (first(profile={"position_mm": [0, 9]}), "profile.diameter_mm: needs 2 values"),
    ],
)
def test_an_impossible_nip_is_refused_with_its_key(changes, message):
    with pytest.raises(InputError) as refusal:
        run(**changes)
    assert message in str(refusal.value)
