import pytest

from restroll.history.database import upgrade
from tests.history.recording import connect


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path):
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path}/history.db"
    return request.getfixturevalue("postgres_url")


@pytest.fixture
def engine(database_url):
    engine = connect(database_url)
    upgrade(engine)
    yield engine
    engine.dispose()
