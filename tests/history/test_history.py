import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext

from restroll.guard import UnwinderGuard
from restroll.history import schema
from restroll.history.database import NewerDatabase, open_database, upgrade
from restroll.history.samples import Span, read_all
from restroll.history.store import Store
from restroll.messages import Sample
from tests.support import reference


@pytest.fixture(params=["sqlite", "postgresql"])
def engine(request, tmp_path):
    sqlite = request.param == "sqlite"
    url = f"sqlite:///{tmp_path}/h.db" if sqlite else request.getfixturevalue("postgres_url")
    engine = open_database(reference.config(f'[database]\nurl = "{url}"\n' + reference.PLANT))
    upgrade(engine)
    yield engine
    engine.dispose()


def test_the_migrations_build_the_schema(engine):
    with engine.connect() as connection:
        assert compare_metadata(MigrationContext.configure(connection), schema.metadata) == []


def test_a_later_release_is_refused(engine):
    with engine.begin() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(NewerDatabase, match="format 9999"):
        upgrade(engine)


def test_samples_come_back_whole_and_once(engine):
    guard = UnwinderGuard(reference.config(), "gravure-1", "a", 0)
    readings = [reference.reading(300 - step / 10, 15, step / 100) for step in range(700)]
    readings += [{"diameter_mm": None, "rpm": -1e200, "vibration_mm": None}]
    samples = [Sample(**each, ts=reference.START + at / 10) for at, each in enumerate(readings)]
    records = [(sample, guard.assess(sample, sample.ts)) for sample in samples]
    Store(engine).write(records)
    Store(engine).write(records[300:])

    stored = [row for page in read_all(engine, Span("gravure-1", "a"), 256) for row in page]
    assert [{key: row[key] for key in readings[0]} for row in stored] == readings
    for row, (_, assessment) in zip(stored, records, strict=True):
        live = assessment.document()
        shared = row.keys() & live.keys()
        assert {key: row[key] for key in shared} == {key: live[key] for key in shared}
