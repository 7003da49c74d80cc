"""`readers.py URL`: reads 20 live pages' event streams, and a month's export again and again."""

import os
import sys
import time
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from http.client import HTTPConnection

PAGES = 20
LONGEST_S = 600


def read(path):
    deadline = time.monotonic() + LONGEST_S
    while time.monotonic() < deadline:
        connection = HTTPConnection(sys.argv[1].removeprefix("http://"), timeout=60)
        connection.request("GET", path)
        answer = connection.getresponse()
        assert answer.status == 200, path
        while time.monotonic() < deadline and answer.read1(1 << 20):
            pass
        connection.close()


if __name__ == "__main__":
    paths = ["/api/v1/events"] * PAGES + ["/api/v1/presses/p0/unwinders/a/samples?format=csv"]
    pool = ThreadPoolExecutor(len(paths))
    for first in wait([pool.submit(read, path) for path in paths], None, FIRST_COMPLETED).done:
        print(first.exception(), file=sys.stderr, flush=True)
    os._exit(1)  # at once, so that the benchmark notices
