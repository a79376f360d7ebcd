"""A mission's events: written to the journal, entered in the progress, and published."""

import contextlib
from collections.abc import Callable
from typing import Any

from robot_assist.mission.record.journal import Event, Journal
from robot_assist.mission.record.progress import Progress

_LOCATED = ('started', 'arrived', 'picked', 'dropped', 'replanned', 'progress', 'finished')
_DURABLE = ('started', 'handling', 'picked', 'dropped', 'missing', 'replanned', 'finished')
_PRIVATE = (
    'handling', 'progress', 'restored', 'looked', 'sighted', 'vanished', 'aimed', 'claimed',
    'obstructed',
)  # fmt: skip
_REPLAYED = 20


class EventLog:
    """The only way in which the progress changes.

    Args:
        journal: Where events are made durable.
        progress: What they add up to.
        publish: Takes each event for `mission/events`.
        context: Returns an event's time and, if its argument is true, where the carrier is.

    """

    def __init__(
        self,
        journal: Journal,
        progress: Progress,
        publish: Callable[[Event], None],
        context: Callable[[bool], Event],
    ) -> None:
        self._journal, self._publish, self._context = journal, publish, context
        self.progress = progress

    def replay(self) -> bool:
        """Publish again what a killed recorder may have lost, and say whether there was any."""
        public = [e for e in self._journal.earlier if e['event'] not in (*_PRIVATE, 'finished')]
        for event in public[-_REPLAYED:]:
            self._publish(event | {'replayed': True})
        return bool(public)

    def record(self, kind: str, **details: Any) -> None:
        """Write ahead: an event counts, and is acted on, only once the journal has it."""
        event = {'event': kind, **self._context(kind in _LOCATED), **details}
        self._journal.append(event, durable=kind in _DURABLE)
        self.progress.apply(event)
        if kind not in _PRIVATE:
            self._publish(event)

    def finish(self, **details: Any) -> Event:
        """Record the end, and return its event."""
        event = {'event': 'finished', **self._context(True), **details}
        with contextlib.suppress(OSError):  # A full disk may be the very reason.
            self._journal.append(event)
        self._publish(event)
        return event
