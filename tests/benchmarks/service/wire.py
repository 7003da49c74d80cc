"""The load's MQTT client. It writes ready-made packets, and so leaves the cores to the others."""

import itertools
import select
import socket
import time

_PUBLISH, _SUBACK = 3, 9
_ids = itertools.cycle(range(1, 65536))


def _text(text):
    return len(text).to_bytes(2) + text.encode()


def _packet(first, body):
    length, rest = bytearray(), len(body)
    while rest > 127:
        length.append(rest & 127 | 128)
        rest >>= 7
    return bytes([first, *length, rest]) + body


def publish_packet(topic, payload):
    """At QoS 1."""
    return _packet(0x32, _text(topic) + next(_ids).to_bytes(2) + payload)


class Wire:
    def __init__(self, port, filters):
        self._socket = socket.create_connection(("127.0.0.1", port))
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        self._socket.setblocking(False)
        self._in, self._out, self._is_subscribed = b"", memoryview(b""), False
        self.send(_packet(0x10, _text("MQTT") + b"\x04\x02\x00\x00" + _text("")))
        self.send(_packet(0x82, b"\x00\x01" + b"".join(_text(f) + b"\x00" for f in filters)))
        deadline = time.monotonic() + 10
        while not self._is_subscribed:
            assert time.monotonic() < deadline, "the broker grants no subscription"
            self.poll(0.1)

    def close(self):
        self._socket.close()

    def send(self, packets):
        self._out = memoryview(bytes(self._out) + packets)
        self._write()

    def poll(self, timeout_s):
        """Go on sending, and return the topics and payloads that have come."""
        writing = [self._socket] if self._out else []
        can_read, can_write, _ = select.select([self._socket], writing, [], max(timeout_s, 0))
        if can_write:
            self._write()
        if not can_read:
            return []
        data = self._socket.recv(1 << 18)
        assert data, "the broker closed the connection"
        return list(self._messages(self._in + data))

    def _write(self):
        try:
            self._out = self._out[self._socket.send(self._out[: 1 << 18]) :]
        except BlockingIOError:
            return

    def _messages(self, data):
        at = 0
        while at + 2 <= len(data):
            start, length, shift = at + 1, 0, 0
            while start < len(data) and data[start] > 127:
                length, shift, start = length | (data[start] & 127) << shift, shift + 7, start + 1
            if start >= len(data) or (end := start + 1 + (length | data[start] << shift)) > len(
                data
            ):
                break
            kind, body, at = data[at] >> 4, start + 1, end
            if kind == _PUBLISH:
                payload = body + 2 + int.from_bytes(data[body : body + 2])
                yield data[body + 2 : payload].decode(), data[payload:end]
            elif kind == _SUBACK:
                self._is_subscribed = True
        self._in = data[at:]
