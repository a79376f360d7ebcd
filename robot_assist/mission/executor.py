"""The step executor: drive to a stop, handle its sensor, and replan when that is due."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import Future
from typing import TypeVar

import numpy as np

from robot_assist.errors import InputError
from robot_assist.mission.errors import MissionError
from robot_assist.mission.geometry import STOP, Point, Pose, Velocity
from robot_assist.mission.handling.aim import Aim
from robot_assist.mission.handling.handler import Handler
from robot_assist.mission.handling.payload import Payload
from robot_assist.mission.leg import Leg
from robot_assist.mission.localisation.localiser import Localiser
from robot_assist.mission.motion.follower import Follower
from robot_assist.mission.motion.response import Response
from robot_assist.mission.motion.transit import Navigator, Transit
from robot_assist.mission.record.event_log import EventLog
from robot_assist.mission.replan import NewRoute, recheck, replan
from robot_assist.planning.document.plan_file import steps_to_document
from robot_assist.planning.plan import Action
from robot_assist.scenario.controller_settings import ControllerSettings

_Result = TypeVar('_Result')


class Executor:
    """Works through the route of the log's progress.

    Attributes:
        progress_time: When the mission last got any further.
        obstruction: What keeps the carrier from its next pick or drop, or ''.

    """

    def __init__(
        self,
        settings: ControllerSettings,
        log: EventLog,
        localiser: Localiser,
        payload: Payload,
        background: bool,
        navigator: Navigator | None = None,
    ) -> None:
        self._settings, self._log, self._progress = settings, log, log.progress
        self._localiser, self._payload, self._background = localiser, payload, background
        self.handler = Handler(settings, log, payload)
        self.response = Response(settings, localiser.track)
        self._leg: Leg | None = None
        self._navigator = navigator
        self._transit: Transit | None = None
        self._new_route: Future[NewRoute | None] | None = None
        self.progress_time, self.obstruction = -math.inf, ''

    @property
    def leg(self) -> Leg | Follower | None:
        """The drive to the next stop, once it has begun."""
        return self._leg

    @property
    def is_replanning(self) -> bool:
        """Whether a new route is being looked for."""
        return self._new_route is not None

    def way(self, pose: Pose) -> list[Point]:
        """Return the polyline that the base is about to drive, or nothing if it is to stay."""
        return self._leg.way(pose) if self._leg else []

    def settle(self, now: float, pose: Pose, is_estopped: bool) -> None:
        """Follow an open pick or drop."""
        uncertainty = self._localiser.uncertainty(self._settings.gripper)
        self.handler.settle(now, pose, uncertainty, is_estopped)
        if not self._payload.overdue:
            self.progress_time = now

    def advance(self, now: float, pose: Pose, room: float) -> Velocity:
        """Return the command that the current step wants, and act on arriving."""
        progress, self.obstruction = self._progress, self.handler.obstruction
        if progress.unsettled or self.obstruction:
            return STOP
        if progress.needs_route and self._new_route is None:
            self.change_route(self._recovery(pose))
        if self._new_route is not None:
            self.progress_time = now
            if self._new_route.done():
                self._adopt(self._new_route)
            return STOP
        if (
            self._navigator
            and self._leg is None
            and self._is_in_transit(self._navigator, now, pose)
        ):
            return STOP
        self._leg = leg = self._leg or self._next_leg()
        command = leg.advance(now, pose, room)
        while leg.passed:
            leg.passed -= 1
            self._log.record('arrived', step=progress.step)
        self.progress_time, self.obstruction = max(self.progress_time, leg.progress_time), leg.doubt
        if command is None:
            self._arrive(now)
        return command or STOP

    def forget_leg(self) -> None:
        """Begin afresh on a route that has just been put in the log."""
        self.suspend()
        self._leg = self._transit = None

    def suspend(self) -> None:
        """Take the base back from the navigator, if that is driving."""
        if self._transit is not None:
            self._transit.suspend()

    def change_route(self, plan: Callable[[], NewRoute | None]) -> None:
        """Stop, and go on by the route that `plan` returns, or as before if it returns None.

        The steps stand still meanwhile.
        """
        self.suspend()
        self._transit, self._new_route = None, self._set_going(plan)

    def _set_going(self, job: Callable[[], _Result]) -> Future[_Result]:
        future: Future[_Result] = Future()

        def work() -> None:
            try:
                future.set_result(job())
            except Exception as error:
                future.set_exception(error)

        if self._background:  # A pool's thread would keep an aborted controller from exiting.
            threading.Thread(target=work, name='replanning', daemon=True).start()
        else:
            work()
        return future

    def _adopt(self, future: Future[NewRoute | None]) -> None:
        self._new_route = None
        try:
            found = future.result()
        except InputError as error:
            raise MissionError(str(error)) from None
        if found is not None:
            self._leg, steps = None, steps_to_document(found.route)
            self._log.record(
                'replanned', steps=steps, empty_targets=found.empty_targets, **found.details
            )

    def _recovery(self, pose: Pose) -> Callable[[], NewRoute]:
        progress = self._progress
        here, lost = np.array(pose[: progress.plan.dim]), progress.last_missing
        if lost is None and not progress.is_reopened:
            return lambda: NewRoute(recheck(progress, here), progress.empty_targets)
        return lambda: NewRoute(*replan(progress, here, lost))

    def _is_in_transit(self, navigator: Navigator, now: float, pose: Pose) -> bool:
        """Let the navigator drive, until only the last approach to the stop is left."""
        transit = self._transit or Transit(self._settings, navigator, self._progress)
        self._transit = transit
        if transit.advance(now, pose):
            self._transit = None
            for _ in range(transit.passed):
                self._log.record('arrived', step=self._progress.step)
        self.progress_time = max(self.progress_time, transit.progress_time)
        self.obstruction = transit.obstruction
        return self._transit is not None

    def _next_leg(self) -> Leg:
        corners, action, goal = self._progress.way_to_stop()
        aim = Aim(self._settings, self._localiser, action, goal)
        return Leg(self._settings, self._localiser.track, self.response, corners, aim)

    def _arrive(self, now: float) -> None:
        progress = self._progress
        self.obstruction = self._payload.disagreement(len(progress.tray))
        if self.obstruction:
            return
        self._leg, self.progress_time = None, now
        if progress.action == Action.MOVE:
            self._log.record('arrived', step=progress.step)
        else:
            self.handler.request(now)
