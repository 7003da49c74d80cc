"""`restroll calc`, for every calculator there is."""

import json
import subprocess
import sys
import tomllib
from xml.etree import ElementTree

import pytest
from typer.testing import CliRunner

from restroll.calculators import NAMES, calculator
from restroll.calculators.report import Chart, Curve
from restroll.errors import InputError
from restroll_cli.main import app
from restroll_cli.plotting import save_charts

every_calculator = pytest.mark.parametrize("name", NAMES)


def calc(*arguments):
    result = CliRunner().invoke(app, ["calc", *map(str, arguments)], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return result.stdout


def example(name, folder):
    path = folder / "case.toml"
    path.write_text(calc(name, "--example"), encoding="utf-8")
    return path


def test_without_a_name_the_calculators_are_listed():
    listed = " ".join(calc().split())
    assert NAMES
    for name in NAMES:
        assert f"{name} {calculator(name).summary}" in listed
    assert tuple(json.loads(calc("--json"))) == NAMES


@every_calculator
def test_the_example_gives_a_table_and_one_json_object_and_a_plot(name, tmp_path):
    case, plot = example(name, tmp_path), tmp_path / "plot.svg"
    report = calculator(name).run(tomllib.loads(case.read_text(encoding="utf-8")), name)

    readable = calc(name, case)
    assert report.listings
    for listing in report.listings:
        assert all(len(row) == len(listing.header) for row in listing.rows)
        assert listing.title in readable
    assert all(warning in readable for warning in report.warnings)

    answer = json.loads(calc(name, case, "--json", "--plot", plot))
    assert answer.pop("warnings") == list(report.warnings)
    assert answer.pop("configuration", None) == report.configuration
    assert answer.keys() == report.values.keys()
    if report.configuration:
        assert tomllib.loads(report.configuration)
        assert readable.rstrip().endswith(report.configuration.rstrip())
    assert ElementTree.parse(plot).getroot().tag.endswith("svg")


@every_calculator
def test_an_unknown_key_is_refused_with_file_key_and_nearest_key(name, tmp_path):
    case = example(name, tmp_path)
    text = case.read_text(encoding="utf-8")
    key = max(tomllib.loads(text), key=len)
    case.write_text(f"x{key} = 1\n{text}", encoding="utf-8")
    with pytest.raises(InputError) as refusal:
        calc(name, case)
    assert str(refusal.value) == f"{case}: x{key}: unknown key; the nearest known key is {key}"


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (["rest-rol"], "no calculation 'rest-rol'; there are: .*rest-roll"),
        (["rest-roll"], "needs a case file.*--example"),
        (["rest-roll", "absent.toml"], "absent.toml: cannot be read"),
        (["rest-roll", "--example", "--json"], "only prints a case file"),
        (["--example"], "name a calculation"),
    ],
)
def test_a_mistaken_command_says_what_to_do(arguments, cause):
    with pytest.raises(InputError, match=cause):
        calc(*arguments)


CHARTS = [Chart("Speed", "x", "y", [Curve(r"$\nosuch$ </script><b>", [1, 2], [3, 4])], log_y=True)]


@pytest.mark.parametrize(("suffix", "start"), [("PNG", b"\x89PNG"), ("pdf", b"%PDF")])
def test_the_suffix_chooses_the_format(suffix, start, tmp_path):
    save_charts(CHARTS, tmp_path / f"plot.{suffix}")
    assert (tmp_path / f"plot.{suffix}").read_bytes().startswith(start)


def test_a_page_carries_its_script_once_and_labels_stay_text(tmp_path):
    save_charts(CHARTS * 2, tmp_path / "plot.html")
    page = (tmp_path / "plot.html").read_text(encoding="utf-8")
    assert page.count("* plotly.js v") == 1
    assert "</script><b>" not in page


@pytest.mark.parametrize(
    ("name", "cause"), [("plot.docx", "ends in one of"), ("absent/plot.svg", "cannot be written")]
)
def test_a_plot_that_cannot_be_saved_is_refused(name, cause, tmp_path):
    with pytest.raises(InputError, match=cause):
        save_charts(CHARTS, tmp_path / name)


def test_no_calculator_loads_a_slow_package_just_by_being_listed():
    code = (
        "import sys, restroll_cli.calculating as c; [c.calculator(n) for n in c.NAMES];"
        "print(*{'matplotlib', 'plotly', 'scipy.signal', 'scipy.stats'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == ""
