"""The dashboard's real server in a thread, on 127.0.0.1 whatever its configuration says."""

import re
import socket
import ssl
import threading
from contextlib import ExitStack
from pathlib import Path

import httpx
import trustme

from restroll.accounts.file import AccountsFile
from restroll.accounts.roles import Role
from restroll.accounts.tokens import Tokens
from restroll.accounts.users import Users
from restroll.config import load_config
from restroll.history.database import open_database, upgrade
from restroll_dashboard.app import serve
from restroll_dashboard.context import Context
from restroll_dashboard.feed import Feed
from tests.support import reference
from tests.support.ports import HOST, reserve_port

PASSWORD = "correct hörse battery"
ACK = "/api/v1/alarms/gravure-1:a:vibration_high/ack"
NO_MONITOR = 503  # what a command gets once it has passed the gate: no broker runs here


class Dashboard:
    def __init__(self, folder, listen="0.0.0.0", http="", more="", verify=True):
        folder.mkdir(parents=True, exist_ok=True)
        self.port, self._broker_port, self._verify = reserve_port(), reserve_port(), verify
        self.config = folder / "restroll.toml"
        config = self._configured(listen, http, more)
        self.url = config.http.url.replace(listen, HOST)
        self.file = AccountsFile(config.data_dir)
        self.users, self.tokens = Users(self.file), Tokens(self.file)
        self._clients = ExitStack()
        self.start()

    def start(self):
        config = load_config(self.config, {})
        self.context = Context(config, Feed(config), open_database(config))
        if not config.database.url:
            upgrade(self.context.engine)
        self._listener = socket.create_server((HOST, self.port))
        self._thread = threading.Thread(target=serve, args=(self.context, self._listener))
        self._thread.start()

    def stop(self):
        self.context.closing.set()
        self._thread.join(20)
        self._listener.close()

    def close(self):
        self._clients.close()
        self.stop()

    def reload(self, listen="0.0.0.0", http=""):
        self.context.reconfigure(self._configured(listen, http, ""))

    def client(self, address=HOST, **headers):
        """A stranger. `address` is the loopback address that it comes from."""
        transport = httpx.HTTPTransport(local_address=address, verify=self._verify, trust_env=False)
        client = httpx.Client(base_url=self.url, headers=headers, transport=transport, timeout=20)
        return self._clients.enter_context(client)

    def program(self, role, name=None):
        return self.client(Authorization=f"Bearer {self.tokens.add(name or role, Role(role))}")

    def person(self, role, name=None):
        """A new user who has signed in, and sends the CSRF token as the pages do."""
        self.users.add(name or role, Role(role), PASSWORD)
        client = self.client()
        assert sign_in(client, name or role).status_code == 303
        client.headers["X-CSRF-Token"] = csrf_token(client)
        return client

    def _configured(self, listen, http, more):
        self.config.write_text(
            f'[mqtt]\nurl = "mqtt://{HOST}:{self._broker_port}"\n'
            f'[http]\nlisten = "{listen}:{self.port}"\n{http}\n{more}\n{reference.PLANT}',
            encoding="utf-8",
        )
        return load_config(self.config, {})


def sign_in(client, name, password=PASSWORD, headers=None, **fields):
    fields |= {"username": name, "password": password}
    return client.post("/login", data=fields, headers=headers)


def csrf_token(client):
    return re.search(r'data-csrf="(\w+)"', client.get("/").text)[1]


def is_problem(answer, status):
    assert answer.status_code == status, answer.text
    assert answer.headers["content-type"] == "application/problem+json"
    return answer.json()["status"] == status


def example(language, number=0):
    """One of the manual's examples in that language."""
    manual = (Path(__file__).parents[2] / "docs/security.md").read_text(encoding="utf-8")
    return re.findall(f"```{language}\n(.*?)```", manual, re.DOTALL)[number]


def issue(folder):
    """Write a new authority's certificate and key, and return a context that trusts it."""
    authority = trustme.CA()
    authority.cert_pem.write_to_path(folder / "ca.pem")
    issued = authority.issue_cert(HOST)
    issued.cert_chain_pems[0].write_to_path(folder / "cert.pem")
    issued.private_key_pem.write_to_path(folder / "key.pem")
    return ssl.create_default_context(cafile=folder / "ca.pem")
