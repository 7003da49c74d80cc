import socket

import pytest

from restroll_cli.ports import free_port, is_free
from tests.support.ports import HOST, reserve_port


@pytest.mark.parametrize("listening_on", [HOST, "0.0.0.0"])
def test_a_port_with_a_listener_is_taken(listening_on: str) -> None:
    port = reserve_port()
    assert free_port(port) == port
    with socket.create_server((listening_on, port)):
        assert not is_free(HOST, port)
        assert free_port(port) not in (0, port)


def test_a_port_in_time_wait_is_free() -> None:
    port = reserve_port()
    with socket.create_server((HOST, port)) as server, socket.create_connection((HOST, port), 5):
        server.accept()[0].close()  # the side that closes first is left in TIME_WAIT
    assert is_free(HOST, port)


def test_an_impossible_port_is_not_free() -> None:
    assert not is_free(HOST, 70000)
