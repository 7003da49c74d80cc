"""What docs/calculators.md shows is true."""

import doctest
import importlib
import json
import re
import shlex
import tomllib
from pathlib import Path

import pytest
from typer.testing import CliRunner

from restroll.calculators import NAMES, calculator
from restroll_cli.main import app
from tests.calculators.test_measurement_files import RING, wav
from tests.support import reference

PAGE = (Path(__file__).parents[2] / "docs" / "calculators.md").read_text(encoding="utf-8")
SECTIONS = dict(part.split("\n", 1) for part in PAGE.split("\n## "))
FILE_OPTIONS = {"columns", "decimal", "sheet", "encoding"}


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.S)


def quoted(text):
    return re.findall(r"`(\w+)`", text)


@pytest.mark.parametrize("name", NAMES)
def test_a_section_names_every_input_only_real_keys_and_the_examples_results(name):
    model, text = calculator(name), SECTIONS[name]
    values = model.run(tomllib.loads(model.example()), "example").values
    known = re.findall(r'"(\w+)":', json.dumps([values, model.case.model_json_schema()]))
    assert set(model.case.model_fields) - FILE_OPTIONS <= set(quoted(text)) <= set(known)
    for key, shown, places in re.findall(r"`(\w+)`\s+is\s+(\d+(?:\.(\d+))?)", text):
        assert f"{values[key]:.{len(places)}f}" == shown


def test_the_commands_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("tap.wav").write_bytes(wav([RING], 16))
    Path("tests.csv").write_text("cycles,roll_weight_kg\n1,4000\n16,2000\n256,1000\n")
    for line in "".join(blocks("sh")).splitlines():
        command, _, target = line.partition("#")[0].partition(">")
        result = CliRunner().invoke(app, shlex.split(command)[1:], catch_exceptions=False)
        assert result.exit_code == 0
        if target:
            Path(target.strip()).write_text(result.stdout, encoding="utf-8")
    assert Path("speed.png").exists()


def test_the_configuration_loads_and_lies_within_the_models_range():
    config = reference.config("\n".join([reference.PLANT, *blocks("toml")]))
    press = config.presses["gravure-1"]
    assert [table.warnings() for table in (press.rollers | press.shafts).values()] == [[]] * 3
    assert config.cores["wide-ply-150"].allowed_roll_mass_kg() == 7500


def test_the_python_example_runs():
    example = doctest.DocTestParser().get_doctest(*blocks("pycon"), {}, "page", None, 0)
    failed, attempted = doctest.DocTestRunner().run(example)
    assert attempted
    assert not failed


def test_the_public_names_exist():
    rows = re.findall(r"^\| `([\w.]+)` \|(.*)", SECTIONS["From Python"], re.M)
    assert rows
    for module, names in rows:
        assert set(quoted(names)) <= set(
            dir(importlib.import_module(f"restroll.mechanics.{module}"))
        )
