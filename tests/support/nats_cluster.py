"""A private NATS cluster of three nodes."""

import os
import signal
from contextlib import ExitStack

from restroll_cli.nats_program import find_nats_server
from tests.support.ports import HOST, reserve_port
from tests.support.server import Server

CONFIG = """
server_name: node-{port}
listen: "{host}:-1"
pid_file: "{folder}/pid"
jetstream {{ store_dir: "{folder}" }}
cluster {{ name: plant, listen: "{host}:{route_port}", routes: [{routes}] }}
mqtt {{ listen: "{host}:{port}", stream_replicas: 3, ack_wait: "5s", max_ack_pending: 256 }}
"""


class NatsNode(Server):
    def __init__(self, folder, route_port, route_ports):
        super().__init__(folder)
        self.url = f"mqtt://{HOST}:{self.port}"
        routes = ", ".join(f'"nats://{HOST}:{port}"' for port in route_ports)
        self._config = CONFIG.format(
            host=HOST, port=self.port, folder=self.folder, route_port=route_port, routes=routes
        )

    def kill(self):
        os.kill(int((self.folder / "pid").read_text()), signal.SIGKILL)

    def says(self, text):
        return self.log.exists() and text in self.log.read_text()

    def _prepare_command(self):
        (self.folder / "nats.conf").write_text(self._config)
        return [str(find_nats_server()), "--config", str(self.folder / "nats.conf")]

    def _serves(self):
        return self.says("Listening for MQTT clients")


def start_cluster(folder, stack: ExitStack):
    ports = [reserve_port() for _ in range(3)]
    return [stack.enter_context(NatsNode(folder / f"nats-{port}", port, ports)) for port in ports]
