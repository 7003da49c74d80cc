"""The roles, and someone who holds one."""

from enum import StrEnum
from typing import NamedTuple


class Role(StrEnum):
    """Each may do all that those before it may."""

    VIEWER = "viewer"
    OPERATOR = "operator"
    ENGINEER = "engineer"

    def covers(self, needed: "Role") -> bool:
        order = list(Role)
        return order.index(self) >= order.index(needed)


class Holder(NamedTuple):
    """A user or a token."""

    name: str
    role: Role
    created: float
