import pytest

from restroll.config import load_config
from restroll.history import schema
from restroll.history.database import open_database, refuse_newer
from restroll.history.store import Store
from tests.history.recording import count, samples
from tests.support import reference
from tests.support.ports import HOST
from tests.support.programs import reserve_port
from tests.support.service import restroll


def test_upgrade_backup_and_restore(config_file, tmp_path):
    def db(*arguments):
        result = restroll("db", *arguments, "--config", config_file)
        return result.returncode, result.stdout + result.stderr

    copy = tmp_path / "history-backup.db"
    assert db("upgrade")[1].startswith("Created the tables in format 0001")
    engine = open_database(load_config(config_file))
    Store(engine).write(samples(range(3)))
    assert db("backup", copy)[0] == 0
    Store(engine).write(samples(range(5)))
    engine.dispose()
    assert db("backup", copy) == (1, f"error: {copy}: exists already and was left as it is\n")
    status, said = db("restore", copy, "--replace")
    assert status == 0
    assert "What it held before is in" in said
    assert count(engine, schema.samples) == 3
    engine.dispose()


@pytest.mark.parametrize("password", ["hunter2", "hun@hunter2"])
def test_an_error_is_one_line_without_the_password(config_file, tmp_path, password):
    url = f"postgresql://restroll:{password}@{HOST}:{reserve_port()}/plant"
    config_file.write_text(f'[database]\nurl = "{url}"\n{reference.PLANT}')
    result = restroll("db", "backup", tmp_path / "copy.db", "--config", config_file)
    assert (result.returncode, result.stderr.count("\n")) == (1, 1)
    assert "database" in result.stderr
    assert "hunter2" not in result.stdout + result.stderr
    assert list(tmp_path.iterdir()) == [config_file]
    if "@" not in password:
        refuse_newer(load_config(config_file))  # monitoring starts without its database
