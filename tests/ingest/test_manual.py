"""The page on connecting a press agrees with the product."""

import re

from restroll.config import sources
from tests.ingest.feeding import EXAMPLES, ROOT
from tests.support.reference import PLANT, config

PAGE = (ROOT / "docs" / "connecting.md").read_text(encoding="utf-8")


def test_its_configurations_load():
    plants = [config(PLANT + block) for block in re.findall(r"```toml\n([^`]*)```", PAGE)]
    presses = [plant.presses["gravure-1"] for plant in plants]
    assert presses
    assert all(press.limit_output or press.unwinders["a"].source for press in presses)


def test_it_names_every_setting_unit_and_example():
    tables = ("Source", "Vibration", "Metadata", "Sparkplug", "LimitOutput")
    keys = {key for name in tables for key in getattr(sources, f"{name}Table").model_fields}
    units = {unit for known in sources.READING_UNITS.values() for unit in known}
    assert [w for w in keys | units if f"`{w}`" not in PAGE and f"{w} = " not in PAGE] == []
    assert [file for file in EXAMPLES.glob("*.toml") if f"/{file.name})" not in PAGE] == []
