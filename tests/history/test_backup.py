import sqlite3
import threading
from contextlib import closing

import pytest

from restroll.errors import RestrollError
from restroll.history import schema
from restroll.history.backup import back_up, opened
from restroll.history.database import NewerDatabase, refuse_newer, upgrade
from restroll.history.records import Batch, LimitRecord
from restroll.history.restoring import restore
from restroll.history.store import Store
from tests.history.recording import (
    START,
    config_for,
    connect,
    count,
    entry,
    keep_house,
    roll,
    samples,
    sqlite_only,
    table,
    together,
)


def fill(engine):
    limits = Batch(limits=[LimitRecord("gravure-1", START, 15.5, "top_speed", None)])
    alarm = entry(5, "raised", user="Jörg", comment="a\tb\\n\n\\.\n🧻")
    Store(engine).write(together(samples(range(90), lambda at: at / 7), alarm, roll(0), limits))
    keep_house(engine, 100)


def contents(engine):
    return {name: table(engine, each) for name, each in schema.metadata.tables.items()}


def change(file, statement):
    with closing(sqlite3.connect(file)) as connection, connection:
        connection.execute(statement)


@pytest.fixture
def backup(tmp_path):
    source = connect(f"sqlite:///{tmp_path}/source.db")
    upgrade(source)
    fill(source)
    back_up(source, tmp_path / "copy #1? 100%.db")
    source.dispose()
    return tmp_path / "copy #1? 100%.db"


def test_history_goes_to_either_database_and_back_unchanged(backup, database_url, tmp_path):
    engine = connect(database_url)
    assert restore(engine, backup) is None
    back_up(engine, tmp_path / "again.db")
    with opened(tmp_path / "source.db") as source, opened(tmp_path / "again.db") as again:
        assert contents(engine) == contents(source) == contents(again)
    Store(engine).write(together(samples([1], arm="b"), entry(9, "raised", unwinder="b")))
    assert [count(engine, each) for each in (schema.incidents, schema.unwinders)] == [2, 2]
    engine.dispose()


def test_a_backup_during_writing_holds_whole_batches(engine, tmp_path):
    done, store = threading.Event(), Store(engine)

    def write():
        for at in range(10, 20_000, 10):
            store.write(together(samples(range(at, at + 10)), roll(at)))
            if done.wait(0.005):
                return

    store.write(together(samples(range(10)), roll(0)))
    (writer := threading.Thread(target=write)).start()
    try:
        back_up(engine, tmp_path / "copy.db")
    finally:
        done.set()
        writer.join()
    with opened(tmp_path / "copy.db") as copy:
        assert count(copy, schema.samples) == 10 * count(copy, schema.rolls) > 0


def test_history_is_replaced_only_when_asked_and_then_kept(engine, backup):
    Store(engine).write(samples(range(3)))
    before = contents(engine)
    with pytest.raises(RestrollError, match="--replace"):
        restore(engine, backup)
    assert contents(engine) == before
    with opened(restore(engine, backup, replace=True)) as aside:
        assert contents(aside) == before
    assert count(engine, schema.samples) == 90


def test_a_database_in_use_is_not_replaced(engine, database_url, backup):
    monitor = connect(database_url)
    Store(monitor).write(samples(range(3)))
    with pytest.raises(RestrollError, match="is in use"):
        restore(engine, backup, replace=True)
    assert count(monitor, schema.samples) == 3
    monitor.dispose()


@sqlite_only
def test_a_bad_backup_changes_nothing(engine, backup, tmp_path):
    Store(engine).write(samples(range(3)))
    whole, bad = backup.read_bytes(), tmp_path / "bad.db"
    for content in (b"", b"some text" * 100, whole[:-8192], whole[:-9000] + b"\xff" * 9000):
        bad.write_bytes(content)
        with pytest.raises(RestrollError, match=r"bad\.db: (is not|cannot be read|is damaged)"):
            restore(engine, bad, replace=True)
    change(backup, "UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(NewerDatabase):
        restore(engine, backup, replace=True)
    assert count(engine, schema.samples) == 3


def test_a_restore_that_fails_midway_changes_nothing(postgres_url, backup):
    engine = connect(postgres_url)
    upgrade(engine)
    Store(engine).write(samples(range(3)))
    change(backup, "UPDATE rolls SET running_s = 'long'")
    with pytest.raises(RestrollError, match="cannot be restored"):
        restore(engine, backup, replace=True)
    assert count(engine, schema.samples) == 3
    engine.dispose()


def test_a_damaged_database_is_set_aside(backup, tmp_path):
    (tmp_path / "h.db").write_bytes(b"rubble" * 1000)
    engine = connect(f"sqlite:///{tmp_path}/h.db")
    assert restore(engine, backup, replace=True).read_bytes() == b"rubble" * 1000
    with engine.connect() as connection:
        assert connection.exec_driver_sql("PRAGMA journal_mode").scalar() == "wal"
    assert count(engine, schema.samples) == 90
    engine.dispose()


def test_a_later_release_is_left_untouched(engine, database_url, backup, tmp_path):
    refuse_newer(config_for(database_url))
    with engine.begin() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    for attempt in (
        lambda: refuse_newer(config_for(database_url)),
        lambda: back_up(engine, tmp_path / "copy.db"),
        lambda: restore(engine, backup, replace=True),
    ):
        with pytest.raises(NewerDatabase, match="format 9999"):
            attempt()
    assert count(engine, schema.samples) == 0


def test_the_check_at_the_start_makes_no_database(tmp_path):
    refuse_newer(config_for(f"sqlite:///{tmp_path}/h.db"))
    assert list(tmp_path.iterdir()) == []
