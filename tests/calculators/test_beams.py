"""The roller, shaft, whirl and calender calculators, on cases as people write them."""

import math
import tomllib

import pytest

from restroll.calculators import calculator
from restroll.config.rollers import RollerTable
from restroll.config.shafts import ShaftTable
from restroll.errors import InputError
from tests.support.beam import GRAVITY, inertia

CASES = {
    "roller": {
        "face_length_m": 2,
        "outer_diameter_mm": 100,
        "inner_diameter_mm": 90,
        "modulus_gpa": 200,
        "density_kg_m3": 7850,
    },
    "shaft": {"length_m": 2, "diameter_mm": 40, "modulus_gpa": 200, "mass_kg_m": 10},
    "whirl": {"eccentricity_um": 100, "critical_speed_hz": 10, "damping_ratio": 0.1},
    "calender": {
        "length_m": 1,
        "bearing_offset_mm": 30,
        "outer_diameter_mm": 100,
        "modulus_gpa": 160,
        "line_load_kn_m": 62,
    },
}
SHELL_EI, SHELL_KG_M = 200e9 * inertia(0.1, 0.09), 7850 * math.pi / 4 * (0.1**2 - 0.09**2)
STUB = {"diameter_mm": 30, "modulus_gpa": 200}
MATE = {"outer_diameter_mm": 100, "inner_diameter_mm": 90, "modulus_gpa": 200, "bearing_span_m": 2}
STUBBY = {
    "face_length_m": 1,
    "bearing_span_m": 1.04,
    "outer_diameter_mm": 190,
    "inner_diameter_mm": 0,
    "stub_shaft": STUB | {"diameter_mm": 15},
}
CONES = {"shape": "cones", "center_diameter_mm": 80, "end_diameter_mm": 40}


def run(name, **changes):
    case = {key: value for key, value in (CASES[name] | changes).items() if value is not None}
    return calculator(name).run(case, "case")


def table(*points):
    return {"shape": "table", "points": [{"position_mm": x, "diameter_mm": d} for x, d in points]}


@pytest.mark.parametrize("name", CASES)
def test_the_example_runs_clean_and_every_field_is_described(name):
    model = calculator(name)
    report = model.run(tomllib.loads(model.example()), "example")
    assert report.charts
    assert not report.warnings
    assert all(len(c.x) == len(c.y) for chart in report.charts for c in chart.curves)
    schema = model.case.model_json_schema()
    for part in (schema, *schema.get("$defs", {}).values()):
        assert [
            key for key, field in part["properties"].items() if "description" not in field
        ] == []


def test_a_dead_shaft_roller_with_a_density_and_no_load():
    values = run("roller").values
    frequency = math.pi / 8 * math.sqrt(SHELL_EI / SHELL_KG_M)
    assert values["natural_frequency_hz"] == pytest.approx(frequency)
    assert values["half_critical_speed_m_s"] == pytest.approx(math.pi * 0.1 * frequency / 2)
    assert values["weight_deflection_mm"] == pytest.approx(
        5e3 * SHELL_KG_M * GRAVITY * 16 / 384 / SHELL_EI
    )
    assert values["load_deflection_mm"] == 0


@pytest.mark.parametrize(
    "load",
    [{"load_kn": 1}, {"line_load_n_m": 1000}, {"web_tension_n_m": 1000, "wrap_deg": 60}],
)
def test_three_ways_to_load_a_narrow_web(load):
    values = run("roller", web_width_m=1, positions_mm=[-700, 700], **load).values
    expected = 1000 * (8 * 2**3 - 4 * 2 + 1) / (384 * SHELL_EI)
    assert values["load_deflection_mm"] == pytest.approx(expected * 1e3)
    assert values["load_curve_mm"][0] == values["load_curve_mm"][1] > 0
    assert -values["load_slope_mrad"][0] == values["load_slope_mrad"][1] > 0


@pytest.mark.parametrize(("direction", "factor"), [(None, 2), (90, math.sqrt(2)), (180, 0)])
def test_load_and_weight_add_as_vectors(direction, factor):
    values = run("roller", line_load_n_m=SHELL_KG_M * GRAVITY, load_direction_deg=direction).values
    assert values["total_deflection_mm"] == pytest.approx(
        factor * values["weight_deflection_mm"], abs=1e-9
    )


def test_a_pair_of_equal_rollers_needs_twice_the_crown():
    values = run("roller", load_n=1000, mating_roller=MATE).values
    assert values["crown_radius_mm"] == pytest.approx(2 * 5e3 * 1000 * 8 / (384 * SHELL_EI))
    assert values["crown_profile_diameter_mm"][::10] == pytest.approx(
        [2 * values["crown_radius_mm"], 0]
    )


def test_a_roller_known_by_its_frequency_alone():
    report = calculator("roller").run(
        {"outer_diameter_mm": 100, "natural_frequency_hz": 50}, "case"
    )
    assert report.values["critical_speed_m_s"] == pytest.approx(5 * math.pi)
    assert report.values["computed_frequencies_hz"] is None


def test_a_hollow_shaft_by_density_has_no_web_speed_without_a_driven_diameter():
    values = run("shaft", mass_kg_m=None, density_kg_m3=7850, inner_diameter_mm=30).values
    assert values["exact_hz"] == pytest.approx(math.pi / 8 * 0.05 / 4 * math.sqrt(200e9 / 7850))
    assert values["critical_speed_m_s"] is None


def test_whirl_at_the_critical_speed_with_and_without_damping():
    values = run("whirl", speeds_rpm=600).values
    assert (*values["amplitude_mm"], *values["phase_deg"]) == pytest.approx((0.5, 90))
    assert values["undamped_amplitude_mm"] == [None]
    assert values["secondary_critical_speed_rpm"] == pytest.approx(300)


@pytest.mark.parametrize(
    "spring", [{"static_deflection_mm": GRAVITY / 10}, {"stiffness_n_mm": 200, "mass_kg": 20}]
)
def test_other_ways_to_the_critical_speed(spring):
    values = run("whirl", critical_speed_hz=None, **spring).values
    assert values["natural_frequency_hz"] == pytest.approx(100 / math.tau)


def test_a_solid_calender_roll_at_negative_positions():
    values = run("calender", positions_in=[-10, 0, 10]).values
    center = 5e3 * 62e3 / (384 * 160e9 * inertia(0.1)) * 1.164
    assert values["deflection_mm"][1] == pytest.approx(center)
    assert values["deflection_mm"][0] == values["deflection_mm"][2] < center
    assert values["from_shear_mm"] == pytest.approx(center * 0.02 / 1.164)


def test_a_bore_table_may_run_either_way_and_cover_one_half_or_both():
    cones = run("calender", bore=CONES).values["deflection_mm"]
    for bore in (table((500, 40), (0, 80)), table((-500, 40), (0, 80), (500, 40))):
        assert run("calender", bore=bore).values["deflection_mm"] == pytest.approx(cones)
    step = table((400, 20), (200, 20), (200, 70), (0, 70))
    values = run("calender", bore=step, positions_mm=[100, 300]).values
    assert values["bore_diameter_mm"] == pytest.approx([70, 20])


@pytest.mark.parametrize(
    ("name", "changes", "start"),
    [
        ("roller", {"face_length_m": 0.45}, "outer_diameter_mm: over 20%"),
        ("roller", {"bearing_span_m": 2.2}, "stub_shaft: missing"),
        ("roller", {"bearing_span_m": 3, "stub_shaft": STUB}, "face_length_mm: under 70%"),
        ("roller", STUBBY, "stub_shaft: so short"),
        ("roller", {"density_kg_m3": 1600}, "modulus_mpa: stiffer"),
        ("roller", {"natural_frequency_hz": 260}, "natural_frequency_hz: well above"),
        ("roller", {"load_kn": 100}, "the deflection is"),
        ("shaft", {"diameter_mm": 250}, "diameter_mm: over 10%"),
        ("shaft", {"mass_kg_m": None, "rotors": [{"mass_kg": 9, "position_m": 1}]}, "mass_kg_m"),
        ("whirl", {"damping_ratio": 0}, "damping_ratio"),
        ("calender", {"inner_diameter_mm": 90}, "inner_diameter_mm: the formulas are for thick"),
        ("calender", {"outer_diameter_mm": 300}, "outer_diameter_mm: shear makes 14%"),
    ],
)
def test_a_result_outside_the_validated_range_says_so(name, changes, start):
    assert not run(name).warnings
    (warning,) = run(name, **changes).warnings
    assert warning.startswith(start)


@pytest.mark.parametrize(
    ("name", "changes", "start"),
    [
        ("roller", {"inner_diameter_mm": 100}, "inner_diameter_mm: 100 mm leaves no wall"),
        ("roller", {"inner_diameter_mm": None}, "inner_diameter_mm: missing"),
        ("roller", {"bearing_span_in": 70}, "bearing_span_in: 1778 mm puts the bearings inside"),
        ("roller", {"web_width_m": 2.1}, "web_width_m: 2100 mm is wider"),
        ("roller", {"stub_shaft": STUB}, "bearing_span_mm: missing"),
        ("roller", {"density_kg_m3": None}, "shell_weight_n: missing"),
        ("roller", {"density_kg_m3": None, "shell_weight_n": 1}, "shell_weight_n: too light"),
        ("roller", {"shell_mass_kg": 23}, "density_kg_m3: says the same"),
        ("roller", {"load_n": 1, "line_load_pli": 1}, "line_load_pli: says the same"),
        ("roller", {"cover_thickness_mm": 5}, "density_kg_m3: leaves out the cover"),
        ("roller", {"web_tension_pli": 2}, "wrap_deg: missing"),
        ("roller", {"positions_m": [0, -1.1]}, "positions_m[2]: -1100 mm from the center"),
        ("roller", {"positions_mm": [0] * 501}, "positions_mm: "),
        ("roller", {"mating_roller": MATE | {"bearing_span_m": 1}}, "mating_roller.bearing_span_m"),
        ("shaft", {"mass_kg_m": 0}, "mass_kg_m: there is no mass"),
        ("shaft", {"rotors": [{"mass_kg": 1, "position_m": -1}]}, "rotors[1].position_m: -1000"),
        ("shaft", {"rotors": [{"mass_kg": 1, "position_m": 1}] * 101}, "rotors: "),
        ("shaft", {"inner_diameter_mm": 41}, "inner_diameter_mm: 41 mm leaves no wall"),
        ("whirl", {"critical_speed_hz": None}, "critical_speed_rpm: missing"),
        ("whirl", {"critical_speed_hz": None, "stiffness_n_mm": 5}, "mass_kg: missing"),
        ("whirl", {"damping_ratio": 5e-324}, "these values give no finite result"),
        ("whirl", {"speeds_rpm": [-1]}, "speeds_rpm[1]: "),
        ("calender", {"positions_mm": [501]}, "positions_mm[1]: 501 mm from the center"),
        ("calender", {"bore": CONES, "inner_diameter_mm": 5}, "bore: says the same"),
        ("calender", {"bore": table((0, 100))}, "bore: 100 mm leaves no wall"),
        ("calender", {"bore": table((0, 9), (1000, 9))}, "bore.points[2].position_mm: 1000 mm"),
        ("calender", {"bore": {"shape": "ellipsoid"}}, "bore.center_diameter_mm: missing"),
    ],
)
def test_impossible_input_is_refused_with_key_and_cause(name, changes, start):
    with pytest.raises(InputError) as refusal:
        run(name, **changes)
    assert str(refusal.value).startswith(f"case: {start}")


@pytest.mark.parametrize(("name", "kind"), [("roller", RollerTable), ("shaft", ShaftTable)])
def test_the_printed_configuration_loads_and_gives_the_same_speeds(name, kind):
    report = calculator(name).run(tomllib.loads(calculator(name).example()), "example")
    pasted = tomllib.loads(report.configuration)["presses"]["PRESS"][f"{name}s"]["NAME"]
    assert kind.parse(pasted, "pasted").safe_speed == pytest.approx(report.values["safe_speed_m_s"])


def test_a_shaft_without_a_driven_diameter_is_printed_with_the_cautious_one():
    pasted = tomllib.loads(run("shaft").configuration)["presses"]["PRESS"]["shafts"]["NAME"]
    assert ShaftTable.parse(pasted, "pasted").driven_diameter_mm == 40
