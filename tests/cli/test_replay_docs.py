import json
import re
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

from restroll.logs.columns import WANTED
from restroll.tables import Options
from restroll.tables.layout import lay_out
from restroll_cli.main import app

PAGE = (Path(__file__).parents[2] / "docs" / "replay.md").read_text(encoding="utf-8")


def blocks(language):
    return re.findall(rf"```{language}\n(.*?)```", PAGE, re.DOTALL)


@pytest.fixture
def run(config_file, monkeypatch):
    monkeypatch.chdir(config_file.parent)

    def run(command, log):
        Path("log.csv").write_text(log, encoding="utf-8")
        result = CliRunner().invoke(app, shlex.split(command)[1:], catch_exceptions=False)
        assert (result.exit_code, result.stderr) == (0, "")
        return result.stdout

    return run


def test_the_examples_run(run, capsys):
    (log, tags), commands = blocks("csv"), blocks("sh")[0].splitlines()
    summary, lines, _ = (run(command, log) for command in commands)
    assert "3 samples, 2026-03-02T06:15:00.000Z" in summary
    assert [json.loads(line)["vibration_mm"] for line in lines.splitlines()] == [0.35, 1.1, 5.7]
    assert "5.70" in Path("log.html").read_text(encoding="utf-8")
    exec(blocks("python")[0], {})
    assert capsys.readouterr().out.split() == ["0.35", "1.1", "5.7"]
    assert "vibration_high (1)" in run(commands[0], tags)
    assert json.loads(run(commands[1], blocks("json")[0]))["rpm"] == 1446.1
    other = "ts,Ch 2,rpm,VT-101,Vibration [V]\n0,10,600,500,3\n"
    answer = json.loads(run(f"{commands[1]} {blocks('text')[0]}", other))
    assert (answer["diameter_mm"], answer["vibration_mm"]) == (254, 0.25)


def test_the_listed_headers_need_no_option():
    rows = re.findall(
        r"^\| `(?:diameter_mm|rpm|vibration_mm|press|roll_id)`.*\|(.*)\|$", PAGE, re.M
    )
    headers = re.findall("`(.*?)`", "".join(rows))
    assert len(rows) == 5
    assert [header for header in headers if not lay_out([header], WANTED, Options()).found] == []
