"""The ISA-18.2 states and the transitions between them."""

from enum import StrEnum


class State(StrEnum):
    NORMAL = "normal"
    UNACKNOWLEDGED = "unacknowledged"
    ACKNOWLEDGED = "acknowledged"
    RETURNED = "returned_unacknowledged"
    SHELVED = "shelved"
    SUPPRESSED = "suppressed"
    OUT_OF_SERVICE = "out_of_service"


class Action(StrEnum):
    # By the condition.
    RAISED = "raised"
    WORSENED = "worsened"
    UPDATED = "updated"
    CLEARED = "cleared"
    # By people.
    ACKNOWLEDGED = "acknowledged"
    SHELVED = "shelved"
    UNSHELVED = "unshelved"
    REMOVED = "removed_from_service"
    RESTORED = "returned_to_service"
    # By the monitor.
    EXPIRED = "shelf_expired"
    SUPPRESSED = "suppressed"
    RELEASED = "released"


AS_FOUND = None
"""Unacknowledged if the condition holds, and normal if it does not."""

_S, _A = State, Action

# An action that a state does not list is not allowed in it.
TRANSITIONS: dict[State, dict[Action, State | None]] = {
    _S.NORMAL: {
        _A.RAISED: _S.UNACKNOWLEDGED,
        _A.SHELVED: _S.SHELVED,
        _A.REMOVED: _S.OUT_OF_SERVICE,
    },
    _S.UNACKNOWLEDGED: {
        _A.WORSENED: _S.UNACKNOWLEDGED,
        _A.UPDATED: _S.UNACKNOWLEDGED,
        _A.CLEARED: _S.RETURNED,
        _A.ACKNOWLEDGED: _S.ACKNOWLEDGED,
        _A.SHELVED: _S.SHELVED,
        _A.SUPPRESSED: _S.SUPPRESSED,
        _A.REMOVED: _S.OUT_OF_SERVICE,
    },
    _S.ACKNOWLEDGED: {
        _A.WORSENED: _S.UNACKNOWLEDGED,
        _A.UPDATED: _S.ACKNOWLEDGED,
        _A.CLEARED: _S.NORMAL,
        _A.ACKNOWLEDGED: _S.ACKNOWLEDGED,  # two people may press the button at once
        _A.SHELVED: _S.SHELVED,
        _A.SUPPRESSED: _S.SUPPRESSED,
        _A.REMOVED: _S.OUT_OF_SERVICE,
    },
    _S.RETURNED: {
        _A.RAISED: _S.UNACKNOWLEDGED,
        _A.ACKNOWLEDGED: _S.NORMAL,
        _A.SHELVED: _S.SHELVED,
        _A.REMOVED: _S.OUT_OF_SERVICE,
    },
    _S.SHELVED: {
        _A.RAISED: _S.SHELVED,
        _A.WORSENED: _S.UNACKNOWLEDGED,
        _A.UPDATED: _S.SHELVED,
        _A.CLEARED: _S.SHELVED,
        _A.SHELVED: _S.SHELVED,
        _A.UNSHELVED: AS_FOUND,
        _A.EXPIRED: AS_FOUND,
        _A.REMOVED: _S.OUT_OF_SERVICE,
    },
    _S.SUPPRESSED: {
        _A.WORSENED: _S.SUPPRESSED,
        _A.UPDATED: _S.SUPPRESSED,
        _A.CLEARED: _S.NORMAL,
        _A.RELEASED: AS_FOUND,
        _A.REMOVED: _S.OUT_OF_SERVICE,
    },
    _S.OUT_OF_SERVICE: {
        _A.RAISED: _S.OUT_OF_SERVICE,
        _A.WORSENED: _S.OUT_OF_SERVICE,
        _A.UPDATED: _S.OUT_OF_SERVICE,
        _A.CLEARED: _S.OUT_OF_SERVICE,
        _A.RESTORED: AS_FOUND,
    },
}


def after(state: State, action: Action, active: bool) -> State:
    """The state that an allowed action leads to; `active` is the condition by then.

    >>> after(State.SHELVED, Action.EXPIRED, active=True).value
    'unacknowledged'
    """
    return TRANSITIONS[state][action] or (State.UNACKNOWLEDGED if active else State.NORMAL)
