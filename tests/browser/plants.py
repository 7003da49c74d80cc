"""Plants for the browser tests, and the real simulator as a process."""

import subprocess
from contextlib import contextmanager

from tests.support import reference
from tests.support.service import RESTROLL, clean_environment

MARKUP = '<img src=x onerror="document.title=1"><b>R&amp;7</b>'
_MATERIALS, _HEADER, _PRESS = reference.PLANT.partition("[presses.gravure-1]")


def press(name, simulation=""):
    """The reference press. It waits long for telemetry, since the test machine may be busy."""
    tables = f"{_HEADER}\ntelemetry_timeout_s = 3600{_PRESS}[simulation.gravure-1]\n{simulation}\n"
    return tables.replace("gravure-1", name)


def plant(*presses):
    return _MATERIALS + "".join(presses)


@contextmanager
def simulating(service, *presses):
    chosen = [word for name in presses for word in ("--press", name)]
    command = [*RESTROLL, "simulate", "--config", str(service.config), "--seed", "1", *chosen]
    with (service.folder / "simulate.log").open("ab") as log:
        process = subprocess.Popen(command, stdout=log, stderr=log, env=clean_environment())
    try:
        yield
    finally:
        process.kill()
        process.wait()
