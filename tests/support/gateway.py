"""A gateway that publishes a running roll without pause, and knows what the broker accepted."""

import json
import math
import random
import threading
import time

from paho.mqtt.client import CallbackAPIVersion, Client

from tests.support.reference import reading
from tests.support.service import UNWINDER

CALIPER_MM = 0.055


class Gateway:
    """Change `vibration_mm`, `clock_offset_s` or `paused` while it runs. It ends by itself."""

    def __init__(self, port, unwinder=UNWINDER, rate_hz=20, diameter_mm=1200.0, speed_m_s=17):
        self.vibration_mm, self.clock_offset_s, self.paused = 0.3, 0.0, False
        self.diameter_mm, self.speed_m_s = diameter_mm, speed_m_s
        self._topic, self._interval_s = f"{unwinder}/telemetry", 1 / rate_hz
        self._sent = []
        self._stop = threading.Event()
        self._client = client = Client(CallbackAPIVersion.VERSION2)
        client.reconnect_delay_set(1, 1)
        client.connect("127.0.0.1", port)
        client.loop_start()
        self._thread = threading.Thread(target=self._run)
        self._thread.start()

    def close(self):
        """Stop, and return the times in microseconds of the samples that the broker accepted."""
        self._stop.set()
        self._thread.join()
        if self._sent and self._client.is_connected():
            self._sent[-1][1].wait_for_publish(15)
        self._client.disconnect()
        self._client.loop_stop()
        return [ms * 1000 for ms, sent in self._sent if sent.is_published()]

    def _run(self):
        noise, began = random.Random(1), time.monotonic()
        before = began
        while not self._stop.wait(self._interval_s) and (now := time.monotonic()) < began + 900:
            unwound_mm = self.speed_m_s * 1e3 * (now - before)
            self.diameter_mm = math.sqrt(
                self.diameter_mm**2 - 4 * CALIPER_MM * unwound_mm / math.pi
            )
            before, ms = now, round((time.time() + self.clock_offset_s) * 1e3)
            if self.paused or not self._client.is_connected():
                continue
            sample = reading(
                self.diameter_mm + noise.gauss(0, 0.02),
                self.speed_m_s * noise.gauss(1, 0.0003),
                self.vibration_mm + noise.gauss(0, 0.01),
                ts=ms,
            )
            sent = self._client.publish(self._topic, json.dumps(sample), 1)
            if not sent.rc:
                self._sent.append((ms, sent))
