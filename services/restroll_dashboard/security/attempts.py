"""Slowing down the guessing of passwords.

Attempts are counted by where they come from, never by name alone: else anyone could keep the
operators from acknowledging an alarm by mistyping their passwords.
"""

import ipaddress
from collections import OrderedDict
from collections.abc import Hashable

from restroll.accounts.credentials import digest, name_key

MOST_REMEMBERED = 10_000


class _Allowance:
    """For each key, `burst` attempts at once and then one every `every_s` seconds."""

    def __init__(self, burst: int, every_s: float) -> None:
        self._burst, self._every_s = burst, every_s
        self.restored_at: OrderedDict[Hashable, float] = OrderedDict()

    def wait_s(self, key: Hashable, now: float) -> float:
        return max(0, self.restored_at.get(key, now) - now - (self._burst - 1) * self._every_s)

    def spend(self, key: Hashable, now: float) -> None:
        self.restored_at[key] = max(self.restored_at.pop(key, now), now) + self._every_s
        if len(self.restored_at) > MOST_REMEMBERED:
            self.restored_at.popitem(last=False)

    def refund(self, key: Hashable) -> None:
        if key in self.restored_at:
            self.restored_at[key] -= self._every_s


class Attempts:
    """Used from the event loop only."""

    def __init__(self) -> None:
        self._at_name = _Allowance(burst=5, every_s=60)
        self._at_any = _Allowance(burst=20, every_s=15)

    def __len__(self) -> int:
        return len(self._at_name.restored_at) + len(self._at_any.restored_at)

    def begin(self, address: str, name: str, now: float) -> float:
        """0 if the attempt may go on, else the seconds to wait.

        It counts as failed from the start, so that many made at once gain nothing.
        """
        source, pair = _keys(address, name)
        wait_s = max(self._at_any.wait_s(source, now), self._at_name.wait_s(pair, now))
        if not wait_s:
            self._at_any.spend(source, now)
            self._at_name.spend(pair, now)
        return wait_s

    def succeeded(self, address: str, name: str) -> None:
        """Signing in to one's own account buys no more guesses at another's."""
        source, pair = _keys(address, name)
        self._at_any.refund(source)
        self._at_name.restored_at.pop(pair, None)


def _keys(address: str, name: str) -> tuple[str, tuple[str, str]]:
    try:
        parsed = ipaddress.IPv6Address(address)
    except ValueError:
        source = address[:64]
    else:
        # One machine can take any address of its /64.
        source = str(parsed.ipv4_mapped or ipaddress.IPv6Address(int(parsed) >> 64 << 64))
    return source, (source, digest(name_key(name)))
