"""When the path is blocked: stop, wait a moment, look for a way round, and at last give up."""

import math
from collections.abc import Sequence
from functools import partial

import numpy as np

from robot_assist.errors import InputError
from robot_assist.field.points import Floats, describe_point
from robot_assist.mission.executor import Executor
from robot_assist.mission.finding.executor import FindingExecutor
from robot_assist.mission.geometry import Point, Pose, Velocity
from robot_assist.mission.localisation.localiser import Localiser
from robot_assist.mission.motion.lookout import Lookout
from robot_assist.mission.motion.permit import Permit
from robot_assist.mission.motion.safety import OBSTACLE, Hold, Safety
from robot_assist.mission.record.progress import Progress
from robot_assist.mission.replan import NewRoute
from robot_assist.mission.way_round import way_round
from robot_assist.planning.carrier import CarrierModel
from robot_assist.scenario.controller_settings import SafetySettings

_PATIENCE = 1.5
"""Seconds before the first search, in which the carrier comes to rest and a passer-by goes by."""
LAST_RESORT = 0.75
"""The share of `progress_timeout` for which it waits before it gives a target up."""
_MOST_SEARCHES = 30
"""For one stop. Obstacles that keep moving could otherwise send the carrier to and fro for ever."""
_MAP_CHECK_PERIOD = 0.5


class Detours:
    """Holds the carrier for what is in its way and, on a map, has the executor go round it."""

    def __init__(
        self,
        settings: SafetySettings,
        progress: Progress,
        executor: Executor,
        safety: Safety,
        localiser: Localiser,
        permit: Permit,
    ) -> None:
        self._settings, self._progress, self._executor = settings, progress, executor
        self._safety, self._permit, plan = safety, permit, progress.plan
        carrier = plan.carrier or CarrierModel()
        self._lookout = Lookout(settings, safety, localiser, plan.site, carrier)
        self._patience = min(_PATIENCE, settings.progress_timeout / 2)
        self._leg: object = None
        self._handled, self._searches, self._may_forget = -1, 0, True
        self._watched_at = -math.inf
        self._begin_afresh()

    def watch(self, now: float, pose: Pose, wanted: Velocity) -> Hold | None:
        """Return a hold if the carrier may not go on as it wants to."""
        leg, way = self._executor.leg, self._executor.way(pose)
        if self._progress.plan.site is None and self._permit.may_reroute:
            # Without a map, nothing says how large the carrier is, nor where else it may drive.
            return self._safety.obstacle(now, wanted)
        if leg is not self._leg or not 0 <= now - self._watched_at < _MAP_CHECK_PERIOD:
            self._leg = leg
            self._begin_afresh()
        self._watched_at = now
        cause = self._look(now, pose, way) if way else ''
        if not cause:
            self._since, self._tries = math.inf, 0
            return None
        self._since = min(self._since, now)
        if self._may_reroute and not self._executor.is_replanning:
            self._search_if_due(now - self._since, pose)
        return Hold(cause, self._since)

    def is_barred(self, now: float) -> bool:
        """Say whether something that the map lacks has been in the way for more than a moment."""
        is_lasting = now - self._since >= self._patience
        return is_lasting and bool(len(self._blocking)) and not self._is_wall

    def unmapped(self, pose: Pose) -> Floats:
        """Return the last scan's echoes from what the map lacks."""
        return self._lookout.unmapped(pose)

    @property
    def _may_reroute(self) -> bool:
        """Whether the way is a leg of the route, which nobody else counts on."""
        return self._permit.may_reroute and self._leg is not None

    def _begin_afresh(self) -> None:
        self._since, self._tries, self._checked_at = math.inf, 0, -math.inf
        self._scan_time: float | None = None
        self._blocking: Floats = np.empty((0, 2))
        self._is_wall = self._is_known_blocked = False

    def _look(self, now: float, pose: Pose, way: Sequence[Point]) -> str:
        lookout = self._lookout
        if self._safety.scan_time != self._scan_time:
            self._scan_time, was_so = self._safety.scan_time, bool(len(self._blocking))
            self._blocking = lookout.in_the_way(pose, way, self._permit.room, was_so)
            if len(self._blocking) and not was_so:
                self._is_wall = bool(lookout.is_mapped(pose, self._blocking).all())
        if self._may_reroute and now >= self._checked_at + _MAP_CHECK_PERIOD:
            self._checked_at = now
            self._is_known_blocked = lookout.is_known_blocked(way, self._progress.obstacles)
        if len(self._blocking):
            return (
                f'{OBSTACLE}, or a wall is nearer than the map says' if self._is_wall else OBSTACLE
            )
        return 'the way ahead is known to be blocked' * self._is_known_blocked

    def _search_if_due(self, waited: float, pose: Pose) -> None:
        progress, timeout = self._progress, self._settings.progress_timeout
        if progress.handled != self._handled:
            self._handled, self._searches, self._may_forget = progress.handled, 0, True
        due = (self._patience, LAST_RESORT * timeout, math.inf)[self._tries]
        if waited >= due and self._searches < _MOST_SEARCHES:
            self._tries, self._searches = self._tries + 1, self._searches + 1
            seen = np.vstack([self._blocking, self._lookout.unmapped(pose)])
            here, is_last = np.array(pose[:2]), self._tries > 1
            if isinstance(self._executor, FindingExecutor):  # It finds each path as it goes.
                self._executor.avoid(seen, must=is_last)
            else:
                self._executor.change_route(partial(self._search, here, seen, is_last))

    def _search(self, here: Floats, seen: Floats, is_last: bool) -> NewRoute | None:
        """Return a route that fills every open target or, at the last, one that fills fewer."""
        known = np.vstack([seen, self._progress.obstacles])
        found = self._attempt(here, known, is_last and not self._can_forget)
        if found is None and self._can_forget:  # A door that was shut may be open by now.
            self._may_forget = False
            found = self._attempt(here, seen, False)
            if found is None and is_last:
                found = self._attempt(here, known, True)
        return found

    @property
    def _can_forget(self) -> bool:
        return self._may_forget and bool(len(self._progress.obstacles))

    def _attempt(self, here: Floats, obstacles: Floats, is_last: bool) -> NewRoute | None:
        try:
            found = way_round(self._progress, here, obstacles)
            for x, y in found.route.base_positions.tolist():
                if not self._safety.is_inside(x, y):
                    raise InputError(
                        f'the way round leaves the geofence at {describe_point((x, y))}'
                    )
        except InputError as error:
            if is_last:
                raise InputError(f'the way is blocked at {describe_point(here)}: {error}') from None
            return None
        return found if is_last or found.empty_targets == self._progress.empty_targets else None
