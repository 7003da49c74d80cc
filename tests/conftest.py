"""Fixtures for every test: brokers, a database and a browser, all private."""

import gc
from collections.abc import Iterator
from contextlib import ExitStack, closing

import pytest
from playwright.sync_api import Browser, Page, sync_playwright

from restroll_cli.broker import EmbeddedBroker
from tests.support import chromium, reference
from tests.support.programs import Mosquitto, Postgres, reserve_port
from tests.support.service import Press, Service

gc.set_threshold(20_000)  # as the command does


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """A file's tests share their servers, and so do the browser's: keep each lot on one worker."""
    for item in items:
        shared = item.path.parent if item.path.parent.name == "browser" else item.path
        item.add_marker(pytest.mark.xdist_group(f"{shared.parent.name}.{shared.stem}"))


@pytest.fixture
def embedded_broker(tmp_path_factory: pytest.TempPathFactory) -> Iterator[EmbeddedBroker]:
    with EmbeddedBroker(tmp_path_factory.mktemp("broker"), reserve_port()) as broker:
        yield broker


@pytest.fixture
def mosquitto(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Mosquitto]:
    with Mosquitto(tmp_path_factory.mktemp("mosquitto")) as broker:
        yield broker


@pytest.fixture(scope="session")
def postgres(tmp_path_factory: pytest.TempPathFactory) -> Iterator[Postgres]:
    with Postgres(tmp_path_factory.mktemp("postgres")) as server:
        yield server


@pytest.fixture
def postgres_url(postgres: Postgres) -> str:
    postgres.start()  # a failed outage test may have left it stopped
    return postgres.new_database()


@pytest.fixture(scope="session")
def browser() -> Iterator[Browser]:
    """From its first use this thread has a running event loop: call asyncio.run in another."""
    program = chromium.require_chromium()
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=chromium.FLAGS)
        yield browser
        browser.close()


@pytest.fixture
def page(browser: Browser) -> Iterator[Page]:
    with browser.new_context() as context:
        context.set_default_timeout(15_000)
        yield context.new_page()


@pytest.fixture
def service(tmp_path):
    """Makes services, and stops them afterwards."""
    made = []

    def make(*arguments, **options):
        made.append(Service(tmp_path / f"service-{len(made)}", *arguments, **options))
        return made[-1]

    yield make
    for each in made:
        each.stop()
        each.http.close()
        if each.process:
            print(each.log)


@pytest.fixture
def connect():
    """Connects a press to a broker's port."""
    with ExitStack() as stack:
        yield lambda *arguments, **options: stack.enter_context(
            closing(Press(*arguments, **options))
        )


@pytest.fixture
def config_file(tmp_path):
    path = tmp_path / "plant.toml"
    path.write_text(reference.PLANT)
    return path
