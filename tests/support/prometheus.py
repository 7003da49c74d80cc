"""A private Prometheus."""

from pathlib import Path
from typing import Any

import httpx

from tests.support.installed import require
from tests.support.ports import HOST
from tests.support.server import Server


class Prometheus(Server):
    def __init__(self, folder: Path, config_text: str) -> None:
        self._program = require("prometheus")
        super().__init__(folder)
        self.config_text = config_text
        self.url = f"http://{HOST}:{self.port}"

    def query(self, expr: str) -> list[dict[str, Any]]:
        """The series of an instant query, each `{"metric": {labels}, "value": [time, "1.5"]}`."""
        answer = self._get("/api/v1/query", query=expr)
        assert answer.is_success, f"Prometheus refused {expr!r}: {answer.text}"
        return list(answer.json()["data"]["result"])

    def _get(self, path: str, **params: str) -> httpx.Response:
        return httpx.get(self.url + path, params=params, timeout=10, trust_env=False)

    def _prepare_command(self) -> list[str]:
        config = self.folder / "prometheus.yml"
        config.write_text(self.config_text, encoding="utf-8")
        return [
            str(self._program),
            f"--config.file={config}",
            f"--storage.tsdb.path={self.folder / 'prometheus-data'}",
            f"--web.listen-address={HOST}:{self.port}",
        ]

    def _serves(self) -> bool:
        try:
            return self._get("/-/ready").is_success
        except httpx.TransportError:
            return False
