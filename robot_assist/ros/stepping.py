"""Running ordinary nodes in turns, on a clock and with deliveries that the caller controls."""

import contextlib
from collections import defaultdict
from collections.abc import Callable
from typing import Any, TypeVar

from rclpy.clock import ROSClock
from rclpy.context import Context
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.time import Time
from rclpy.time_source import TimeSource

from robot_assist.ros.graph import BEST_EFFORT, RELIABLE
from robot_assist.ros.process import executor_in

_Node = TypeVar('_Node', bound=Node)
_SPIN = 0.02
_PATIENCE = 1500
"""Spins of at most `_SPIN` seconds after which a message counts as lost."""


class _CountingPublisher(Publisher):
    sent = 0

    def publish(self, message: Any) -> None:
        self.sent += 1
        super().publish(message)


class Stepped(Node):
    """Mixed into a node class: its timers stand still, and its traffic is reliable and counted."""

    def __init__(self, steps: 'SteppedNodes', **options: Any) -> None:
        self.steps = steps
        super().__init__(**options)

    def get_clock(self) -> ROSClock:
        """Return the clock that the caller sets."""
        return self.steps.clock

    def create_timer(self, *args: Any, **options: Any) -> Any:
        """Make a timer that never fires by itself."""
        timer = super().create_timer(*args, **options)
        timer.cancel()
        return timer

    def create_publisher(self, *args: Any, **options: Any) -> Any:
        """Make a publisher that counts what it has `sent`."""
        return super().create_publisher(*args, **options, publisher_class=_CountingPublisher)

    def create_subscription(  # type: ignore[override]
        self, kind: type, topic: str, callback: Callable[[Any], None], qos: Any, **options: Any
    ) -> Any:
        """Make a reliable subscription that counts what it has `received`."""

        def count(message: Any) -> None:
            subscription.received += 1
            callback(message)

        qos = RELIABLE if qos is BEST_EFFORT else qos
        subscription: Any = super().create_subscription(kind, topic, count, qos, **options)
        subscription.received = 0
        return subscription


class SteppedNodes(contextlib.ExitStack):
    """Nodes that share an executor and a clock. They talk only through rclpy.

    Attributes:
        calls_under_way: Service requests and replies that are sent and have not arrived. Only the
            nodes know when one is due, so they keep this count.

    """

    def __init__(self, context: Context, **options: Any) -> None:
        """`options` are for the constructor of each node."""
        super().__init__()
        self.executor = self.enter_context(executor_in(context))
        self.clock, self._source = ROSClock(), TimeSource()
        self._source.ros_time_is_active = True
        self._source.attach_clock(self.clock)
        self.calls_under_way = 0
        self._options = {'context': context, **options}
        self._nodes: list[Node] = []
        self._links: list[tuple[list[Any], Any]] = []

    def add(self, make: Callable[..., _Node], **options: Any) -> _Node:
        """Make a node of a class that has `Stepped` mixed in."""
        node = make(self, **self._options | options)
        self.callback(node.destroy_node)
        self.executor.add_node(node)
        self._nodes.append(node)
        return node

    def set_time(self, seconds: float) -> None:
        """Set the clock of every node."""
        self.clock.set_ros_time_override(Time(nanoseconds=round(seconds * 1e9)))

    def connect(self, is_ready: Callable[[], bool]) -> None:
        """Fire the nodes' remaining timers until they have found each other and `is_ready`."""

        def is_connected() -> bool:
            links = self._find_links()
            is_matched = all(
                subscription.get_publisher_count() >= len(publishers)
                for publishers, subscription in links
            ) and all(
                node.count_publishers(publisher.topic_name)
                for node in self._nodes
                for publisher in node.publishers
            )
            for timer in [timer for node in self._nodes for timer in node.timers]:
                timer.callback()
            self._links = self._find_links()
            return is_ready() and is_matched and self._links == links

        self._spin_until(is_connected, 'the nodes did not find each other')
        self.deliver()

    def deliver(self) -> None:
        """Wait until every message that was sent has been handled."""
        self._spin_until(self._is_delivered, 'a message was lost between the nodes')

    def _find_links(self) -> list[tuple[list[Any], Any]]:
        """Pair each subscription with the publishers that these nodes have for it."""
        publishers = defaultdict(list)
        for node in self._nodes:
            for publisher in node.publishers:
                publishers[publisher.topic_name].append(publisher)
        return [
            (publishers[subscription.topic_name], subscription)
            for node in self._nodes
            for subscription in node.subscriptions
            if subscription.topic_name in publishers
        ]

    def _is_delivered(self) -> bool:
        while behind := [
            subscription
            for publishers, subscription in self._links
            if subscription.received < sum(publisher.sent for publisher in publishers)
        ]:
            if not sum(map(_take, behind)):
                return False
        return not self.calls_under_way

    def _spin_until(self, condition: Callable[[], bool], failure: str) -> None:
        for _ in range(_PATIENCE):
            if condition():
                return
            self.executor.spin_once(timeout_sec=_SPIN)
        raise ConnectionError(f'{failure}; --no-ros needs no transport')


def _take(subscription: Any) -> bool:
    """Handle one waiting message, and say whether there was one.

    An executor would first build a wait set of every entity of every node, which costs several
    times more than the message does.
    """
    with subscription.handle:
        taken = subscription.handle.take_message(subscription.msg_type, subscription.raw)
    if taken is not None:
        subscription.callback(taken[0])
    return taken is not None
