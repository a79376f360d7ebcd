"""What the carriers and the coordinator tell each other.

Each message is a whole state, and is sent again and again. Losing or repeating one does no harm.
"""

import json
import re
from typing import Any, NamedTuple, TypeVar

from robot_assist.mission.record.journal import parse_event

EXCHANGE_PERIOD = 0.2
"""Seconds between a carrier's reports, and between the coordinator's orders."""


class Report(NamedTuple):
    """A carrier's state.

    Attributes:
        life: Rises each time that the controller is restarted.
        round: The number of the route that it has.
        step: How many steps of that route it has done.
        passed: The metres of it that it has left behind for good.
        rests_at: Where it stands and will stay until it is allowed more, if it does.
        is_missing_sensor: Whether its last step found nothing to pick.
        misplaced: Sensors that it believes it has set down out of tolerance.
        lacks: What it needs before it can start.
        failure: Why it has stopped for good, if it has.
        stray: Where it is, if that is off the stretch that it was granted.
        echoes: If an obstacle bars its way, what it sees that the map lacks. It then stays put.

    """

    life: int
    round: int
    step: int
    passed: float
    rests_at: float | None = None
    is_missing_sensor: bool = False
    misplaced: tuple[int, ...] = ()
    lacks: str = ''
    failure: str = ''
    stray: tuple[float, float] | None = None
    echoes: list[list[float]] | None = None


class Order(NamedTuple):
    """What a carrier may do.

    Attributes:
        life: That of the report which this answers. A restarted controller obeys no older order.
        until: The metres of the round's route that are granted.
        passed: The metres of it that the carrier has given up, and may not go back to.
        waits_for: The index of the carrier that keeps it from more, if one does.
        route: The route's `start` and `steps`, until the carrier reports that it has them.
        ending: The fleet's status and reason, once it has finished.

    """

    life: int
    round: int
    until: float
    passed: float
    waits_for: int | None = None
    route: dict[str, Any] | None = None
    ending: tuple[str, str] | None = None


_Message = TypeVar('_Message', Report, Order)


def namespace(carrier: int) -> str:
    """Return the name of the carrier with this index: of its namespace, and of its folder."""
    return f'carrier{carrier + 1}'


def carrier_of(node_namespace: str) -> int | None:
    """Return the index of the carrier that a ROS namespace is named after, if it is."""
    found = re.search(r'/carrier([1-9][0-9]*)$', node_namespace)
    return int(found[1]) - 1 if found else None


def to_text(message: Report | Order) -> str:
    """Return a message as JSON."""
    return json.dumps(message._asdict())


def from_text(kind: type[_Message], text: str) -> _Message | None:
    """Return the message in a text, or None if it is anything else."""
    fields = parse_event(text)
    numbers = [fields.get(name, -1) for name in kind._fields if name not in kind._field_defaults]
    is_sound = all(type(number) in (int, float) and 0 <= number < 1e18 for number in numbers)
    return kind(**fields) if is_sound and set(fields) == set(kind._fields) else None
