import pytest

from tests.security.hosting import Dashboard


@pytest.fixture
def dashboard(tmp_path):
    """Makes dashboards, and stops them afterwards."""
    made = []

    def make(**options):
        made.append(Dashboard(tmp_path / f"dashboard-{len(made)}", **options))
        return made[-1]

    yield make
    for each in made:
        each.close()


@pytest.fixture
def exposed(dashboard):
    return dashboard()
