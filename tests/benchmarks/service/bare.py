"""The ceiling: `bare.py PORT parse` only parses JSON, and `bare.py PORT echo` only echoes."""

import json
import socket
import sys

from paho.mqtt.client import CallbackAPIVersion, Client

count = 0


def report(client, *_):
    client.publish("bench/done", str(count))


def parse(client, _, message):
    global count
    samples = json.loads(message.payload)
    count += len(samples) if type(samples) is list else 1
    if not count % 1000:
        report(client)


def echo(client, _, message):
    client.publish(message.topic[:-9] + "alarms/vibration_high", message.payload, 1)


if __name__ == "__main__":
    client = Client(CallbackAPIVersion.VERSION2)
    client.on_connect = lambda *_: client.subscribe("restroll/+/+/telemetry", 1)
    client.on_subscribe = report
    client.on_message = {"parse": parse, "echo": echo}[sys.argv[2]]
    client.connect("127.0.0.1", int(sys.argv[1]))
    client.socket().setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    client.loop_forever()
