"""The calculators on cores and rest rolls: what they warn of, refuse and print to paste."""

import math
import tomllib

import pytest

from restroll.calculators import calculator
from restroll.config.materials import CoreTable
from restroll.config.setup import Setup
from restroll.errors import InputError
from tests.support import reference

NAMES = (
    "rest-roll chuck-factor core-modulus paper-modulus amplitude core-choice durability tap-test"
)
ONE_PAIR = {"measurements": None, "clamped_frequency_hz": 37.11, "free_frequency_hz": 39.06}


def run(calculation, /, **changes):
    """The example with some keys changed; None takes a key out."""
    case = tomllib.loads(calculator(calculation).example()) | changes
    return calculator(calculation).run({k: v for k, v in case.items() if v is not None}, "case")


def pasted_at_the_end(text, without=()):
    lines = [line for line in reference.PLANT.splitlines() if not line.startswith(tuple(without))]
    return reference.config("\n".join([*lines, text]))


@pytest.mark.parametrize("name", NAMES.split())
def test_the_example_is_within_range_and_every_field_is_described(name):
    assert not run(name).warnings
    schema = calculator(name).case.model_json_schema()
    for table in (schema, *schema.get("$defs", {}).values()):
        assert [key for key, f in table["properties"].items() if "description" not in f] == []


@pytest.mark.parametrize(
    ("name", "changes", "warning"),
    [
        ("rest-roll", {"rest_paper_mm": [46]}, "validated range"),
        ("rest-roll", {"safety_factor": 0.9}, "over 0.8"),
        ("rest-roll", {"web_speed_m_s": 14.8}, "over the lowest safe speed"),
        ("chuck-factor", ONE_PAIR | {"clamped_frequency_hz": 18.5}, "fully expanded"),
        ("core-modulus", {"length_mm": 600, "free_frequency_hz": 500, "mass_kg": 2}, "8 bores"),
        ("core-modulus", {"wall_mm": 1.5, "mass_kg": 0.5}, "wall of at least 2 mm"),
        ("paper-modulus", {"rest_paper_mm": 30}, "5 to 15 mm"),
        ("amplitude", {"damping_ratio": 0.2}, "outside"),
        ("durability", {"cycles": 5000}, "extrapolated"),
        ("durability", {"chuck_length_mm": 340}, "scaled up 2-fold"),
        ("durability", {"relative_deviations": [0.3]}, "no safe load"),
        ("core-choice", {"chuck_length_mm": 340}, "scaled up"),
        ("core-choice", {"chuck_length_mm": None}, "not scaled"),
    ],
)
def test_a_result_outside_the_validated_range_says_so(name, changes, warning):
    assert warning in " ".join(run(name, **changes).warnings)


@pytest.mark.parametrize(
    ("name", "changes", "cause"),
    [
        ("rest-roll", {"rest_paper_mm": None, "diameters_mm": [200, 150]}, r"\[2\]: 150 mm is ins"),
        ("rest-roll", {"diameters_mm": [200]}, "either this or diameters_mm"),
        ("rest-roll", {"chuck_depth_mm": 2000, "roll_width_mm": 4000}, "no free span"),
        ("rest-roll", {"rest_paper_mm": [1] * 501}, "at most 500"),
        ("chuck-factor", ONE_PAIR | {"clamped_frequency_hz": 102}, "more than 1"),
        ("chuck-factor", ONE_PAIR | {"free_frequency_hz": None}, "free_frequency_hz: missing"),
        ("core-modulus", {"mass_kg": None}, "mass_kg: missing; or give"),
        ("core-modulus", {"mass_kg": 5850}, "impossible core"),
        ("paper-modulus", {"free_frequency_hz": 15}, "without any stiffness"),
        ("paper-modulus", {"rest_paper_mm": 0}, "no paper"),
        ("paper-modulus", {"paper_density_kg_m3": None, "roll_mass_kg": 20}, "core alone"),
        ("amplitude", {"damping_ratio": 0}, "damping_ratio"),
        ("durability", {"failure_probability": 0.9}, "failure_probability"),
        ("durability", {"tests": None, "relative_deviations": None}, "tests: missing"),
        ("core-choice", {"roll_diameter_mm": 150}, "no paper to unwind on core spiral-150"),
        ("tap-test", {"sample_rate_hz": None}, "sample_rate_hz: missing"),
        ("tap-test", {"samples": []}, "too few"),
    ],
)
def test_impossible_input_is_refused_with_its_cause(name, changes, cause):
    with pytest.raises(InputError, match=f"^case: .*{cause}"):
        run(name, **changes)


def test_the_lowest_safe_speed_lies_between_the_listed_diameters():
    lowest = min(reference.safe_speed(182.1 + n / 50) for n in range(2000))
    assert run("rest-roll", rest_paper_mm=[0, 45]).values["lowest_safe_speed_m_s"] == pytest.approx(
        lowest
    )


def test_a_chuck_curve_pastes_in_order_rounded_down_and_takes_the_lowest_repeat():
    measurements = [
        {"rest_paper_mm": mm, "clamped_frequency_hz": hz, "free_frequency_hz": 40}
        for mm, hz in [(10, 32.39), (0, 36), (10, 33)]
    ]
    text = run("chuck-factor", chuck_depth_mm=0, measurements=measurements).configuration
    unwinder = pasted_at_the_end(text, ["chuck_"]).presses["gravure-1"].unwinders["a"]
    assert [(p.rest_paper_mm, p.value) for p in unwinder.chuck_factor] == [(0, 0.9), (10, 0.809)]


def test_a_tap_in_the_chucks_pastes_a_factor_that_gives_the_tapped_frequency():
    config = pasted_at_the_end(run("tap-test").configuration, ["chuck_"])
    model = Setup.configured(config, "gravure-1", "a").model
    assert model.natural_frequency(0.1821) == pytest.approx(32.6, rel=2e-3)


def test_a_core_pastes_under_any_name_and_however_it_was_weighed():
    name = 'Hülse "A".76'
    core = pasted_at_the_end(run("core-modulus", name=name).configuration).cores[name]
    density = 3.9 / (math.pi * 0.091 * 0.015)
    assert core.density_kg_m3 == pytest.approx(density, abs=0.05)
    for mass in ({"mass_per_length_kg_m": 3.9}, {"density_kg_m3": density}):
        modulus = run("core-modulus", mass_kg=None, **mass).values["modulus_mpa"]
        assert 0 <= modulus - core.modulus_mpa < 1


def test_a_weighed_rest_roll_pastes_its_paper():
    mass = 4.32 * math.pi * (920 * 0.1663 * 0.0158 + 1350 * 0.1921 * 0.01)
    report = run(
        "paper-modulus",
        name="new",
        free_frequency_hz=reference.natural_frequency(202.1, 1, 4820),
        rest_paper_mm=None,
        diameter_mm=202.1,
        paper_density_kg_m3=None,
        roll_mass_kg=mass,
    )
    paper = pasted_at_the_end(report.configuration).papers["new"]
    assert (paper.modulus_mpa, paper.density_kg_m3) == pytest.approx((5000, 1350), rel=3e-4)


def test_amplitude_from_two_crests_and_rotations_per_minute():
    decay = {"first_amplitude": math.exp(math.tau * 0.1), "later_amplitude": 1, "oscillations": 10}
    changes = {"damping_ratio": None, "frequency_ratios": None, "natural_frequency_hz": 30}
    found = run("amplitude", **changes, decay=decay, frequencies_rpm=[0, 1800]).values
    assert found["amplitude_mm"] == pytest.approx([1, 50])


def test_durability_pastes_into_a_core_and_survives_storage():
    report = run("durability", cycles=3, chuck_length_mm=50)
    setup = Setup.configured(pasted_at_the_end(report.configuration), "gravure-1", "a")
    core = Setup.stored("gravure-1", "a", None, setup.parameters).core
    allowed = report.values["allowed_roll_weight_kg"]
    assert allowed == pytest.approx(
        run("durability", cycles=3).values["allowed_roll_weight_kg"] / 2
    )
    assert allowed * 0.999 < core.allowed_roll_mass_kg() <= allowed
    assert core.allowed_roll_mass_kg(75) == pytest.approx(allowed * 1.5, rel=1e-3)


def test_a_core_takes_one_allowed_weight_or_a_whole_curve():
    def core(**durability):
        plain = reference.config().cores["wide-ply-150"].model_dump(exclude_none=True)
        return CoreTable.parse(plain | ({"durability": durability} if durability else {}), "core")

    assert core().allowed_roll_mass_kg() is None
    assert core(allowed_roll_weight_t=4.5).allowed_roll_mass_kg(200) == 4500
    assert core(one_cycle_weight_kg=4000, exponent=-0.5, cycles=4).allowed_roll_mass_kg() == 2000
    with pytest.raises(InputError, match=r"durability\.exponent: missing"):
        core(one_cycle_weight_kg=4000)
    with pytest.raises(InputError, match=r"durability\.cycles: belongs to a curve"):
        core(allowed_roll_weight_kg=4000, cycles=2)


def test_a_core_suits_only_if_speed_and_weight_are_both_known_to():
    report = run("core-choice")
    assert [row[-1] for row in report.listings[0].rows] == [
        "too fast, too heavy",
        "too heavy",
        "suits",
    ]
    assert [core["suitable"] for core in report.values["cores"]] == [False, False, True]
    widest = report.values["cores"][1]["greatest_width_mm"]
    assert run("core-choice", roll_width_mm=widest - 1).values["cores"][1]["suitable"] is True
    assert run("core-choice", roll_width_mm=widest + 1).values["cores"][1]["suitable"] is False
    untested = {"a": reference.config().cores["wide-ply-150"].model_dump(exclude_none=True)}
    assert run("core-choice", cores=untested).values["cores"][0]["suitable"] is None
