import re
from pathlib import Path

from restroll.config.history import HistoryTable
from restroll.history import schema
from restroll.history.store import Store
from tests.history.recording import START, keep_house, samples
from tests.support import reference

PAGE = (Path(__file__).parents[2] / "docs" / "history.md").read_text(encoding="utf-8")


def example(language):
    return re.search(f"```{language}\n(.*?)```", PAGE, re.DOTALL)[1]


def test_the_query_runs(engine):
    Store(engine).write(samples([0, 1], lambda at: 1.5 + at))
    keep_house(engine, 100)
    with engine.connect() as connection:
        found = connection.exec_driver_sql(example("sql")).all()
    assert found == [("gravure-1", "a", START // 86_400 * 86_400, 2.5)]


def test_the_settings_are_the_defaults_and_every_table_is_named():
    assert reference.config(example("toml") + reference.PLANT).history == HistoryTable()
    assert [name for name in schema.metadata.tables if f"`{name}`" not in PAGE] == []
