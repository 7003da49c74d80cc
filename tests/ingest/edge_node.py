"""An independent Sparkplug publisher, run by Node.js."""

import json
import os
import subprocess
import threading
import time
from pathlib import Path

from tests.ingest.feeding import ROOT
from tests.support.installed import missing, require
from tests.support.waiting import wait_for


def require_package():
    """The folder that holds sparkplug-client."""
    require("node")
    folder = Path(os.environ.get("RESTROLL_TEST_NODE_MODULES") or ROOT / ".venv" / "node_modules")
    if not (folder / "sparkplug-client").is_dir():
        missing(f"the npm package sparkplug-client is not in {folder}")
    return folder.absolute()


class EdgeNode:
    def __init__(self, port, name, group="Pressroom"):
        environment = os.environ | {"NODE_PATH": str(require_package())}
        script = Path(__file__).with_suffix(".js")
        self._process = subprocess.Popen(
            [require("node"), script, f"mqtt://127.0.0.1:{port}", group, name],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            text=True,
            env=environment,
        )
        self._said = []
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()
        try:
            wait_for(lambda: self._said or self._process.poll(), 30, "the edge node to connect")
            assert "ready" in self._said, "the edge node ended"
        except BaseException:
            self.close()
            raise

    @property
    def rebirth_requests(self):
        return self._said.count("rebirth")

    def send(self, kind, metrics=(), device=None, seq=None, timestamp=None, **options):
        payload = {"timestamp": timestamp or int(time.time() * 1e3), "metrics": list(metrics)}
        order = {"kind": kind, "device": device, "payload": payload, "seq": seq, "options": options}
        print(json.dumps(order), file=self._process.stdin, flush=True)

    def close(self):
        """Without a word, so that the broker sends the node's will."""
        with self._process:
            self._process.kill()
            self._reader.join(15)

    def _read(self):
        for line in self._process.stdout:
            self._said.append(line.strip())
