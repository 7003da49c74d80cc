import pytest
from sqlalchemy import event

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


@pytest.fixture
def statements(engine):
    """Each statement that the engine has sent, with its values."""
    sent = []
    event.listen(engine, "before_cursor_execute", lambda *call: sent.append(call[2:4]))
    return sent
