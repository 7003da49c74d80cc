"""What people ask of the monitor through the dashboard."""

from restroll.alarms import Action, NotAllowed
from restroll.errors import InputError
from restroll.messages import LoadedRoll
from restroll.status import LONGEST_SHELF_S, AlarmCommand, Reply, RollCommand
from restroll_monitor.plant import Plant

BY_PEOPLE = (Action.ACKNOWLEDGED, Action.SHELVED, Action.UNSHELVED, Action.REMOVED, Action.RESTORED)


def obey(plant: Plant, command: AlarmCommand | RollCommand, wall: float) -> Reply:
    book = plant.book_of(command.press, command.unwinder)
    if book is None:
        return Reply(command.id, "unknown", "This monitor does not watch that unwinder.")
    try:
        if isinstance(command, RollCommand):
            return _load_roll(plant, command)
        if command.action not in BY_PEOPLE or not 0 <= command.duration_s <= LONGEST_SHELF_S:
            raise InputError("that is no action that people can take")
        event = book.act(
            (command.press, command.unwinder, command.kind),
            command.action,
            wall,
            user=command.user,
            comment=command.comment,
            duration_s=command.duration_s,
        )
    except NotAllowed as error:
        return Reply(command.id, "not_allowed", str(error))
    except InputError as error:
        return Reply(command.id, "invalid", str(error))
    plant.announce([event])
    return Reply(command.id, "done", document=event.alarm.document())


def _load_roll(plant: Plant, command: RollCommand) -> Reply:
    if (watch := plant.watches.get(command.press)) is None:
        raise InputError("a roll belongs on an unwinder")
    plant.load_roll(watch, command.unwinder, LoadedRoll.parse(command.roll, "roll"))
    setup = watch.guard.unwinders[command.unwinder].setup
    loaded = {"roll_id": setup.roll_id} | {
        key: getattr(setup.unwinder, key) for key in ("core", "paper", "roll_width_mm")
    }
    text = ", ".join(f"{key} {value}" for key, value in loaded.items() if value is not None)
    plant.note(command.press, command.unwinder, "roll", "loaded", text, command.user)
    return Reply(command.id, "done", document=loaded)
