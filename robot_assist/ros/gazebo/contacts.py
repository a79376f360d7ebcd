"""Counting the contacts that Gazebo's physics reports, and noticing if its reports are lost.

The contacts topic is silent while all is well. Gazebo connects a topic with one UDP datagram, which
a busy machine can drop, and the topic then stays silent whatever the carrier hits.
"""

import math

import numpy as np

from robot_assist.field.site import Cell, Site
from robot_assist.mission.geometry import Point
from robot_assist.simulation.world import CONTACT_GAP, World

_SKIN = 0.002
"""Metres. The physics holds a disc that presses on a wall at least this near to it."""


class ContactWatch:
    """Follows a disc of some radius among a map's occupied cells, which are Gazebo's walls."""

    def __init__(self, radius: float, site: Site | None) -> None:
        if site is not None:
            cells = np.where(site.cells == Cell.OCCUPIED, Cell.OCCUPIED, Cell.FREE)
            site = Site(cells, site.resolution, site.origin)
        self._world = World(site, radius + _SKIN, None)
        self._heard_at, self._due_at = -math.inf, math.inf
        self._is_settled = not radius

    def hear(self, now: float) -> bool:
        """Take a report of a contact, and say whether it is another collision."""
        is_new = now - self._heard_at > CONTACT_GAP
        self._heard_at, self._is_settled = now, True
        return is_new

    def finds_silence(self, now: float, at: Point, blocks: list[list[float]]) -> bool:
        """Take the true place, and say once if the disc has met something that nobody reported."""
        if self._is_settled:
            return False
        self._world.standing = blocks
        if self._due_at == math.inf and not self._world.lets_pass(now, at):
            self._due_at = now + CONTACT_GAP
        self._is_settled = now > self._due_at
        return self._is_settled
