"""Guide rollers and shafts under a press."""

import math
import subprocess
import sys
import tomllib

import pytest

from restroll.calculators import calculator
from restroll.config.plant import PressTable
from restroll.errors import InputError

UNWINDER = {
    "core": "core",
    "paper": "paper",
    "roll_width_mm": 4320,
    "chuck_depth_mm": 250,
    "chuck_factor": 0.85,
}
MEASURED = {"outer_diameter_mm": 100, "natural_frequency_hz": 50}
ROLLER, SHAFT = (tomllib.loads(calculator(name).example()) for name in ("roller", "shaft"))
PRESS = {
    "max_speed_m_s": 15,
    "unwinders": {"arm": UNWINDER},
    "rollers": {"idler": MEASURED, "lead": ROLLER},
    "shafts": {"drive": SHAFT},
}


def test_a_measured_roller_offers_its_three_speeds():
    idler = PressTable.parse(PRESS, "plant").rollers["idler"]
    assert idler.critical_speed == pytest.approx(5 * math.pi)
    assert idler.safe_speed == pytest.approx(3.75 * math.pi)
    assert idler.half_critical_band == pytest.approx((2.375 * math.pi, 2.625 * math.pi))


def test_the_web_runs_on_the_cover():
    rollers = {"covered": MEASURED | {"cover_thickness_mm": 10}}
    press = PressTable.parse(PRESS | {"rollers": rollers}, "plant")
    assert press.rollers["covered"].critical_speed == pytest.approx(math.pi * 0.12 * 50)


def test_pasted_cases_give_sheltons_and_mevadas_speeds():
    press = PressTable.parse(PRESS, "plant")
    assert press.rollers["lead"].critical_speed == pytest.approx(64.5, rel=0.01)
    assert press.shafts["drive"].critical_speed == pytest.approx(math.pi * 0.4 * 4.347, rel=0.001)


def test_a_measured_frequency_outranks_the_shell():
    rollers = {"lead": ROLLER | {"natural_frequency_hz": 20}}
    press = PressTable.parse(PRESS | {"rollers": rollers}, "plant")
    assert press.rollers["lead"].critical_speed == pytest.approx(math.pi * 0.6096 * 20)


def test_a_dump_loads_again_after_the_speeds_were_used():
    press = PressTable.parse(PRESS, "plant")
    for table in (*press.rollers.values(), *press.shafts.values()):
        assert table.half_critical_band[1] < table.safe_speed
    assert PressTable.parse(press.model_dump(exclude_none=True), "dump") == press


@pytest.mark.parametrize(
    ("changes", "start"),
    [
        ({"rollers": {"arm": MEASURED}}, "rollers.arm: that name is taken under unwinders"),
        ({"shafts": {"idler": SHAFT}}, "shafts.idler: that name is taken under rollers"),
        ({"rollers": {"a/b": MEASURED}}, "rollers.a/b: a name has"),
        ({"rollers": {"a": {"outer_diameter_mm": 99}}}, "rollers.a.face_length_mm: missing"),
        ({"rollers": {"a": MEASURED | {"safety_factor": 1}}}, "rollers.a.safety_factor: "),
        (
            {"shafts": {"a": {k: v for k, v in SHAFT.items() if k != "driven_diameter_mm"}}},
            "shafts.a.driven_diameter_mm: missing",
        ),
    ],
)
def test_mistakes_name_their_key(changes, start):
    with pytest.raises(InputError) as refusal:
        PressTable.parse(PRESS | changes, "plant")
    assert str(refusal.value).startswith(f"plant: {start}")


def test_the_speeds_need_neither_numpy_nor_scipy():
    program = f"""
import sys
from restroll.config.plant import PressTable
press = PressTable.parse({PRESS!r}, "plant")
press.rollers["lead"].safe_speed, press.shafts["drive"].safe_speed
print(sorted({{"numpy", "scipy"}} & set(sys.modules)))
"""
    done = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True)
    assert (done.stdout, done.stderr) == ("[]\n", "")
