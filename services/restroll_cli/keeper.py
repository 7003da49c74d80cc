"""Run one program for as long as our parent lives: `python -I -S keeper.py PROGRAM [ARG...]`.

Standard input is a pipe from the parent. A line on it is an order to stop, and gives the seconds
the program may take. End of file means that the parent is dead: the system closes the pipe even
after SIGKILL. This file runs without site-packages, so it may import the standard library only.
"""

import contextlib
import ctypes
import os
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from typing import NamedTuple

DEFAULT_GRACE_S = 5.0
CANNOT_RUN = 127  # as in a shell
PR_SET_PDEATHSIG = 1


class Ending(NamedTuple):
    grace_s: float = DEFAULT_GRACE_S
    parent_is_dead: bool = False


def die_with_keeper() -> Callable[[], None] | None:
    """Where the kernel offers it, cover the case that parent and keeper are killed together."""
    if sys.platform != "linux":
        return None
    prctl, keeper = ctypes.CDLL(None).prctl, os.getpid()

    def before_exec() -> None:
        prctl(PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
        if os.getppid() != keeper:
            os._exit(CANNOT_RUN)

    return before_exec


def spawn(command: list[str]) -> subprocess.Popen[bytes]:
    if sys.platform == "win32":
        # Ctrl-Break, the only polite way to stop it, can be sent to a process group only.
        flags = subprocess.CREATE_NEW_PROCESS_GROUP
        return subprocess.Popen(command, stdin=subprocess.DEVNULL, creationflags=flags)
    return subprocess.Popen(command, stdin=subprocess.DEVNULL, preexec_fn=die_with_keeper())


def read_order() -> Ending:
    # Not sys.stdin: a thread blocked on its lock would abort the interpreter's exit.
    order = os.read(0, 64)
    return Ending(float(order)) if order else Ending(parent_is_dead=True)


def stop(program: subprocess.Popen[bytes], grace_s: float) -> int:
    with contextlib.suppress(OSError):
        if sys.platform == "win32":
            program.send_signal(signal.CTRL_BREAK_EVENT)
        else:
            program.terminate()
    try:
        return program.wait(grace_s)
    except subprocess.TimeoutExpired:
        program.kill()
        return program.wait()


def main(command: list[str]) -> int:
    endings: queue.SimpleQueue[Ending] = queue.SimpleQueue()  # put() is safe in a signal handler
    signal.signal(signal.SIGTERM, lambda *_: endings.put(Ending()))
    try:
        program = spawn(command)
    except OSError as error:
        print(f"cannot run {command[0]}: {error.strerror}", file=sys.stderr)
        return CANNOT_RUN

    def watch_program() -> None:
        program.wait()
        endings.put(Ending())

    threading.Thread(target=watch_program, daemon=True).start()
    threading.Thread(target=lambda: endings.put(read_order()), daemon=True).start()
    ending = endings.get()
    status = stop(program, ending.grace_s)
    if ending.parent_is_dead and sys.platform != "win32":
        # Nobody else is left to end what the program started. This ends the keeper too.
        os.killpg(os.getpid(), signal.SIGKILL)
    return status if status >= 0 else 128 - status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
