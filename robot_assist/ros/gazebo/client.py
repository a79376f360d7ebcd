"""The world's services through the bridge: one call at a time, each checked and timed."""

import time
from collections.abc import Callable
from typing import Any

from rclpy.node import Node
from ros_gz_interfaces import srv

from robot_assist.ros.gazebo.contract import SERVICES, GazeboError, GazeboSettings, service_name
from robot_assist.ros.graph import WALL_CLOCK

_WATCH_PERIOD, _REPEAT_PERIOD = 0.1, 3.0


class Caller:
    """Calls one service in turn. Sent all at once, most requests are lost on the way."""

    def __init__(self, node: Node, settings: GazeboSettings, service: str) -> None:
        self._kind, self._patience = getattr(srv, SERVICES[service]), settings.gazebo_timeout
        self._client = node.create_client(self._kind, service_name(settings.world_name, service))
        self._waiting: dict[str, dict[str, Any]] = {}
        self._in_hand = ''
        self._deadline, self._repeatable = 0.0, ''
        self._sent: tuple[Any, Any, float] = None, None, 0.0  # The request, its future, and when.
        self._when_idle: list[Callable[[], None]] = []
        node.create_timer(_WATCH_PERIOD, self._watch, clock=WALL_CLOCK)

    @property
    def is_idle(self) -> bool:
        """Whether every request has been answered."""
        return not self._in_hand and not self._waiting

    def ask(self, purpose: str, **request: Any) -> None:
        """Queue a request. It replaces one with the same purpose that has not been sent."""
        if self.is_idle:
            self._deadline = time.monotonic() + self._patience
        self._waiting[purpose] = request
        self._proceed()

    def insist(self, purpose: str, **request: Any) -> None:
        """Queue a request that does no harm twice, and repeat it until it is answered."""
        self._repeatable = purpose
        self.ask(purpose, **request)

    def then(self, callback: Callable[[], None]) -> None:
        """Call back once every request has succeeded."""
        self._when_idle.append(callback)
        self._proceed()

    def _proceed(self) -> None:
        while self.is_idle and self._when_idle:
            self._when_idle.pop(0)()
        if self._waiting and not self._in_hand and self._client.service_is_ready():
            self._in_hand = next(iter(self._waiting))
            self._send(self._kind.Request(**self._waiting.pop(self._in_hand)))

    def _send(self, request: Any) -> None:
        future = self._client.call_async(request)
        future.add_done_callback(self._on_reply)
        self._sent = request, future, time.monotonic()

    def _on_reply(self, future: Any) -> None:
        if not future.result().success:
            raise GazeboError(
                f"Gazebo refused to {self._in_hand}; see Gazebo's own message above. If there is "
                'none, it gave up after 5 s on a busy machine, and the run can be resumed'
            )
        self._in_hand, self._deadline = '', time.monotonic() + self._patience
        self._proceed()

    def _watch(self) -> None:
        self._proceed()
        request, future, sent_at = self._sent
        is_overdue = self._in_hand and time.monotonic() > sent_at + _REPEAT_PERIOD
        if is_overdue and self._in_hand == self._repeatable and not future.done():
            self._client.remove_pending_request(future)
            self._send(request)
        if self.is_idle or time.monotonic() < self._deadline:
            return
        name = self._client.srv_name
        if not self._in_hand:
            raise GazeboError(
                f'the bridge did not offer {name} within {self._patience:g} s; see its messages '
                'above, or raise gazebo_timeout on a slow machine'
            )
        raise GazeboError(
            f'Gazebo did not answer {name} within {self._patience:g} s; check that the server runs '
            "and that the world's systems loaded, or raise gazebo_timeout on a slow machine"
        )
