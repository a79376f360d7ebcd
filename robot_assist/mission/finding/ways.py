"""Where to stand for a pick or a drop, and how to get there past walls and solid sensors."""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from robot_assist.field.points import Floats
from robot_assist.field.site import Mask, Site
from robot_assist.mission.finding.seen import ring
from robot_assist.mission.geometry import Point
from robot_assist.scenario.controller_settings import ControllerSettings

_SIDES = 36
_MOST_TRIED = 4
_INSIDE_POLYGON = 0.975
"""Paths turn at the corners of a polygon round each circle. Their ends must lie outside it."""
_ECHO_RADIUS = 0.036
"""Metres: the circle that holds the square which an echo blocks."""


class Errand(NamedTuple):
    """A place to bring the gripper to.

    Attributes:
        distance: How far from it the carrier stands before the last approach.
        onward: Where the carrier goes next, if anywhere.
        is_drop: Whether a sensor lies there afterwards, and not before.
        later: Places that must stay within reach after a drop.

    """

    place: Point
    distance: float
    onward: Point | None = None
    is_drop: bool = False
    later: Sequence[Point] = ()


class Ways:
    """Plans with the full clearance where there is room, and with half of it elsewhere.

    `sensors` is always the (x, y) of the solid ones.

    Attributes:
        obstacles: Points at which the scanner has found what the map lacks.

    """

    def __init__(
        self,
        settings: ControllerSettings,
        site: Site | None,
        clearance: float,
        is_inside: Callable[[float, float], bool],
    ) -> None:
        self._settings, self.site, self._is_inside = settings, site, is_inside
        self.clearance, self._clearances = clearance, (clearance, clearance / 2)
        self._reach, self._contact = math.hypot(*settings.gripper), settings.contact_distance
        self.obstacles: Floats = np.empty((0, 2))

    def path(self, start: Point, goal: Point, sensors: Floats) -> Floats | None:
        """Return a clear polyline, with both its ends, or None if there is none."""
        paths = (self._path(start, goal, sensors, clearance) for clearance in self._clearances)
        return next((path for path in paths if path is not None), None)

    def approach(self, start: Point, errand: Errand, sensors: Floats) -> Floats | None:
        """Return the path to the side of a place that makes the way there and onward shortest."""
        place = np.array(errand.place)
        own = np.hypot(*(sensors - place).T) < 1e-9
        sides = ring(_SIDES, math.atan2(start[1] - place[1], start[0] - place[0]))
        stands = place + errand.distance * sides
        ends = place + min(self._reach, errand.distance) * sides
        costs = self.lengths(start, stands)
        if errand.onward:
            costs = costs + np.nan_to_num(self.lengths(errand.onward, ends), posinf=1e6)
        if self._settings.sensor_size and (other := errand.onward if errand.is_drop else start):
            costs = costs + _round_about(sides, errand.distance, np.subtract(other, place))
        if errand.later and self._settings.sensor_size:
            costs[~self._keeps_way_open(errand, stands, sensors)] = np.inf
        if self.site is not None and errand.distance:
            costs[~self.site.sees(stands, place)] = np.inf
        for clearance in self._clearances:
            fits = self.fits(stands, sensors[~own], clearance) & np.isfinite(costs)
            fits &= self.fits(ends, sensors[~own], clearance)
            for side in _spread(np.where(fits, costs, np.inf)):
                if (path := self.path(start, tuple(stands[side]), sensors)) is not None:
                    return path
        return None

    def fits(self, points: Floats, sensors: Floats, clearance: float) -> Mask:
        """Tell where the carrier can stand."""
        fits = np.ones(len(points), bool)
        if len(sensors):
            fits = np.linalg.norm(points[:, None] - sensors, axis=2).min(axis=1) >= (
                self._contact + clearance
            )
        if self.site is not None:
            needed = self._settings.robot_radius + clearance
            fits &= self.site.distance(points, needed) >= needed
            if len(self.obstacles):
                fits &= KDTree(self.obstacles).query(points)[0] >= needed + _ECHO_RADIUS
        fits[fits] = self.fenced(points[fits], self._settings.drop_tolerance)
        return fits

    def fenced(self, points: Floats, margin: float = 0.0) -> Mask:
        """Tell which points are inside the geofence by a margin."""
        if not self._settings.geofence:
            return np.ones(len(points), bool)
        around = (points[:, None] + margin * ring(4 if margin else 1)).tolist()
        return np.array([all(self._is_inside(*each) for each in some) for some in around], bool)

    def lengths(self, start: Point, ends: Floats) -> Floats:
        """Return about how far it is to each place, round the walls but through any sensors."""
        return self.table(np.array([start]), ends)[0]

    def table(self, starts: Floats, ends: Floats) -> Floats:
        """Return `lengths` from each of several starts. No way there is inf."""
        if self.site is None:
            return np.linalg.norm(starts[:, None] - ends, axis=2)
        from robot_assist.planning.paths import roadmap_for  # Imports Numba.

        roadmap = roadmap_for(self.site, self._settings.robot_radius + self._clearances[-1])
        return roadmap.lengths(self._off_the_walls(starts), self._off_the_walls(ends))

    def beside(self, place: Point, sensors: Floats) -> Point | None:
        """Return the place if the carrier fits there, or else one nearby where it does."""
        step = self._contact + self.clearance
        options = place + np.vstack([[0, 0], *(k * step / 3 * ring(12) for k in range(1, 6))])
        fits = self.fits(options, sensors, self._clearances[-1])
        if self.site is not None:
            fits &= self.site.sees(place, options)
        x, y = options[fits.argmax()].tolist()
        return (x, y) if fits.any() else None

    def _off_the_walls(self, points: Floats) -> Floats:
        moved, nothing = points.copy(), np.empty((0, 2))
        for row in np.flatnonzero(~self.fits(points, nothing, self._clearances[-1])):
            moved[row] = self.beside(tuple(points[row]), nothing) or points[row]
        return moved

    def _path(self, start: Point, goal: Point, sensors: Floats, clearance: float) -> Floats | None:
        settings, path = self._settings, np.array([start, goal])
        radius = settings.robot_radius + clearance
        # The gripper may hold the carrier nearer to a sensor than a passing route would go.
        ends = _INSIDE_POLYGON * np.linalg.norm(sensors[:, None] - path, axis=2).min(axis=1)
        least = self._contact + min(clearance, self._reach - self._contact) / 3
        keep = np.clip(ends, least, self._contact + clearance)
        if self.site is not None or (gaps(path, sensors) < keep).any():
            from robot_assist.planning.paths import detour  # Imports Numba.

            discs = np.column_stack([sensors, keep - radius])
            if (found := detour(self.site, radius, start, goal, self.obstacles, discs)) is None:
                return None
            path = found
        if settings.geofence:
            shares = np.linspace(0, 1, 20)[1:, None, None]
            along = path[:-1] + shares * np.diff(path, axis=0)
            return path if self.fenced(along.reshape(-1, 2)).all() else None
        return path

    def _keeps_way_open(self, errand: Errand, stands: Floats, sensors: Floats) -> Mask:
        """Tell from which stands the later places can be reached once the sensor lies there."""
        place, clearance = np.array(errand.place), self._clearances[-1]
        around = place + 1.05 * (self._contact + clearance) * ring(_SIDES)
        free = self.fits(around, sensors, clearance)
        # Only a sensor that closes a gap parts the free ground around it into several arcs.
        firsts = np.flatnonzero(free & ~np.roll(free, 1))
        if len(firsts) < 2:
            return np.ones(len(stands), bool)
        after, is_open = np.vstack([sensors, place]), []
        for first in firsts:
            middle = (first + np.roll(free, -first).argmin() // 2) % _SIDES
            start = tuple(around[middle])
            is_open.append(all(self._can_reach(start, each, after) for each in errand.later))
        arcs = np.searchsorted(firsts, np.flatnonzero(free), side='right') - 1
        nearest = np.linalg.norm(stands[:, None] - around[free], axis=2).argmin(axis=1)
        return np.array(is_open)[arcs[nearest]]

    def _can_reach(self, start: Point, place: Point, sensors: Floats) -> bool:
        goal = self.beside(place, sensors)
        return goal is None or self._path(start, goal, sensors, self._clearances[-1]) is not None


def gaps(path: Floats, points: Floats) -> Floats:
    """Return each point's distance from a polyline."""
    legs, offsets = np.diff(path, axis=0), points[:, None] - path[:-1]
    shares = (offsets * legs).sum(axis=2) / np.maximum((legs * legs).sum(axis=1), 1e-18)
    return np.linalg.norm(offsets - shares.clip(0, 1)[..., None] * legs, axis=2).min(axis=1)


def _round_about(sides: Floats, radius: float, other: Floats) -> Floats:
    """Return the extra metres between each side of a circle and a point, for going round it."""
    apart = max(float(np.hypot(*other)), radius, 1e-9)
    hidden = np.arccos(np.clip(sides @ other / apart, -1, 1)) - math.acos(radius / apart)
    around = radius * hidden + math.sqrt(apart**2 - radius**2)
    return np.where(hidden > 0, around - np.hypot(*(radius * sides - other).T), 0.0).clip(0)


def _spread(costs: Floats) -> Iterator[int]:
    """Yield the cheapest sides in turn. Neighbours of one that failed would fail as well."""
    for _ in range(_MOST_TRIED):
        if np.isfinite(costs[side := int(costs.round(4).argmin())]):
            yield side
            costs[(side + np.arange(-3, 4)) % len(costs)] = np.inf
