"""Looking at the processes that a test started."""

import psutil

from tests.support.waiting import wait_for


def alive(process: psutil.Process) -> bool:
    # In a container nobody may reap an orphan, so a zombie counts as gone.
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def assert_all_end(processes: list[psutil.Process]) -> None:
    """Fails if any lives on, and then leaves none behind."""
    assert processes
    try:
        wait_for(lambda: not any(map(alive, processes)), what=f"the end of {processes}")
    finally:
        for process in filter(alive, processes):
            process.kill()
