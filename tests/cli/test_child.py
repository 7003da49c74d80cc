import os
import signal
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import psutil
import pytest

from restroll.errors import RestrollError
from restroll_cli.child import Child
from tests.support.processes import alive, assert_all_end
from tests.support.waiting import wait_for

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")

SLEEP = "import os, time; print(os.getpid(), flush=True); time.sleep(60)"
STUBBORN = "import signal; signal.signal(signal.SIGTERM, signal.SIG_IGN); " + SLEEP
POLITE = "import signal, sys; signal.signal(signal.SIGTERM, lambda *_: sys.exit(7)); " + SLEEP
WITH_GRANDCHILD = f"import subprocess, sys; subprocess.run([sys.executable, '-c', {SLEEP!r}])"
PARENT = """
import signal, sys, time
from restroll_cli.child import Child
signal.signal(signal.SIGINT, signal.default_int_handler)
with Child([sys.executable, "-c", sys.argv[1]]) as child:
    try:
        time.sleep(60)
    except KeyboardInterrupt:
        time.sleep(0.5)
        print("running:", child.running)
"""


def python(code: str) -> list[str]:
    return [sys.executable, "-c", code]


def announced(output: Path) -> psutil.Process:
    return psutil.Process(int(wait_for(lambda: output.read_text().strip(), what="a process id")))


@pytest.fixture
def output(tmp_path: Path) -> Path:
    return tmp_path / "output"


@pytest.fixture
def parent(request: pytest.FixtureRequest, output: Path) -> Iterator[subprocess.Popen[bytes]]:
    """A process whose child is up, and has written to the output that it inherited."""
    command = [*python(PARENT), getattr(request, "param", SLEEP)]
    with (
        output.open("ab") as file,
        subprocess.Popen(command, stdout=file, start_new_session=True) as process,
    ):
        try:
            announced(output)
            yield process
        finally:
            process.kill()


def test_reports_status_and_output_and_starts_again(output: Path) -> None:
    code = "import os, sys; print(os.environ['WORD'], file=sys.stderr); sys.exit(3)"
    child = Child(python(code), env={**os.environ, "WORD": "roll"}, output=output)
    assert (child.running, child.returncode) == (False, None)
    for _ in range(2):
        child.start()
        wait_for(lambda: not child.running)
        assert child.returncode == 3
    child.stop()
    assert output.read_text().split() == ["roll", "roll"]


@posix_only
def test_stop_lets_it_end_in_order(output: Path) -> None:
    with Child(python(POLITE), output=output) as child:
        announced(output)
        assert (child.running, child.returncode) == (True, None)
    assert child.returncode == 7


@posix_only
def test_stop_kills_one_that_will_not_end(output: Path) -> None:
    with Child(python(STUBBORN), output=output) as child:
        program = announced(output)
        child.stop(timeout_s=0.2)
        assert not alive(program)
        assert child.returncode == 128 + signal.SIGKILL


@posix_only
def test_stop_ends_what_the_child_started(output: Path) -> None:
    with Child(python(WITH_GRANDCHILD), output=output):
        grandchild = announced(output)
    assert_all_end([grandchild])


def test_a_missing_program_is_one_clear_line() -> None:
    with pytest.raises(RestrollError, match="cannot run restroll-absent: no such program"):
        Child(["restroll-absent"]).start()


@pytest.mark.parametrize(
    "parent",
    [SLEEP, STUBBORN, pytest.param(WITH_GRANDCHILD, marks=posix_only)],
    ids=["plain", "stubborn", "grandchild"],
    indirect=True,
)
def test_no_orphan_when_the_parent_is_killed(parent: subprocess.Popen[bytes]) -> None:
    family = psutil.Process(parent.pid).children(recursive=True)
    parent.kill()
    assert_all_end(family)


@pytest.mark.skipif(sys.platform != "linux", reason="needs prctl")
def test_no_orphan_when_parent_and_keeper_are_killed(parent: subprocess.Popen[bytes]) -> None:
    (keeper,) = psutil.Process(parent.pid).children()
    family = keeper.children()
    keeper.kill()
    parent.kill()
    assert_all_end(family)


@posix_only
def test_ctrl_c_reaches_only_the_parent(parent: subprocess.Popen[bytes], output: Path) -> None:
    family = psutil.Process(parent.pid).children(recursive=True)
    os.killpg(parent.pid, signal.SIGINT)  # as a terminal does
    assert parent.wait(15) == 0
    assert "running: True" in output.read_text()
    assert_all_end(family)
