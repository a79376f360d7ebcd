"""One carrier of a fleet: a mission that is given its routes, and drives what it is granted."""

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from typing import Any

from robot_assist.field.points import describe_point
from robot_assist.mission.errors import MissionError
from robot_assist.mission.fleet.messages import Order, Report, namespace
from robot_assist.mission.fleet.preparation import check_controller
from robot_assist.mission.fleet.roster import at_the_start, model_of
from robot_assist.mission.geometry import Point, Pose
from robot_assist.mission.mission import Mission
from robot_assist.mission.motion.safety import OBSTACLE, Hold
from robot_assist.mission.record.journal import Event, Journal
from robot_assist.planning.document.plan_file import route_from_steps
from robot_assist.planning.obstacles import thinned
from robot_assist.planning.plan import Action, Plan
from robot_assist.planning.traffic.schedule import ROUNDING, Course, leeway
from robot_assist.planning.traffic.segments import path_gap
from robot_assist.scenario.controller_settings import ControllerSettings

WAITING = 'waiting for '
"""How the cause of a hold begins, if the traffic is to blame."""
IDLE = 'its route is done'
_ARRIVED = 0.02
_TRAIL = 0.15
"""Metres that a moving carrier keeps behind it, since it begins each turn before the corner."""
_MOST_DETOURS = 12
"""For one stop. After these the carrier only waits, and in the end counts as stopped."""


class Member(Mission):
    """Drives as the carrier with the index `carrier`. The other arguments are a `Mission`'s."""

    def __init__(
        self,
        carrier: int,
        settings: ControllerSettings,
        plan: Plan,
        journal: Journal,
        call: Callable[[Action, int], None],
        publish: Callable[[Event], None],
        facts: dict[str, str],
        **options: Any,
    ) -> None:
        check_controller(settings)
        whole = at_the_start(plan)
        self._empty = empty = whole.routes[carrier]
        speed = empty.speed or settings.max_speed
        if settings.simulator == 'none':  # No plan may outrank a physical carrier's own limit.
            speed = min(speed, settings.max_speed)
        # The coordinator gives the start, and knows which targets are to be checked again.
        settings = replace(settings, max_speed=speed, autostart=True, recheck_distance=0.0)
        own = replace(whole, routes=(empty,))
        super().__init__(settings, own, journal, call, publish, facts, **options)
        self.permit.may_reroute = False
        self._leeway = leeway(model_of(plan))
        self._overhang = model_of(plan).gripper_reach
        self._life = len(journal.earlier)
        self._order: Order | None = None
        self._stray: Point | None = None
        self._detours_by_stop: Counter[int] = Counter()
        self._take_route({'round': 0, 'start': empty.start, 'steps': []})
        for event in [event for event in journal.earlier if 'round' in event][-1:]:
            self._take_route(event)

    def obey(self, order: Order) -> None:
        """Take the coordinator's order, unless a later one has come already."""
        last = self._order
        if order.life != self._life or (last and order[1:3] < last[1:3]):
            return
        self._order = order
        if order.ending:
            self.end(*order.ending)

    def report(self) -> Report:
        """Return what the coordinator needs to know."""
        progress, result = self.progress, self.result
        has_failed = result is not None and result['status'] != 'completed'
        return Report(
            self._life,
            self._round,
            progress.step,
            self._passed,
            self._at if has_failed else self._rests_at,
            progress.last_missing is not None,
            tuple(progress.misplaced),
            self._lacks(),
            (result['reason'] or result['status']) if result and has_failed else '',
            self._stray,
            self._echoes,
        )

    def _lacks(self) -> str:
        if not self.is_started:
            return self.state()[1] or 'its start'
        if self._stray and not self._round:
            start, here = describe_point(self._empty.start), describe_point(self._stray)
            return f'a move to its start at {start}, from {here}'
        return ''

    def _take_route(self, route: dict[str, Any]) -> None:
        empty = self._empty
        self._course = Course(
            route_from_steps(route['steps'], empty.capacity, route['start'], empty)
        )
        self._round: int = route['round']
        self._passed = self._at = 0.0
        self._rests_at: float | None = None
        self._end_of_grant = -math.inf  # The one that it has reached, if any.
        self._echoes: list[list[float]] | None = None

    def _review(self, now: float, pose: Pose) -> Hold | None:
        """Set the room that is granted, and return a hold if there is none."""
        order, progress = self._order, self.progress
        if order and order.route and order.round > self._round and not progress.unsettled:
            route = {'round': order.round, **order.route}
            self._events.record('replanned', **route, empty_targets=[])
            self._executor.forget_leg()
            self._take_route(route)
        if not self._round:  # Until the fleet sets off, the carrier can be put right.
            self._follow((pose.x, pose.y), 0.0)
        if order is None or order.round != self._round or not self._round:
            return self._wait(now, f'{WAITING}the coordinator', None)
        marks, step = self._course.marks, progress.step
        if not progress.is_done and marks[step + 1] < order.passed - self._leeway:
            raise MissionError('the journal lacks steps that this carrier has reported as done')
        self._passed = max(self._passed, order.passed)
        if not self._follow((pose.x, pose.y), order.until):
            self._rests_at = None
            return Hold('the carrier is off the stretch that it was granted', now)
        if progress.last_missing is not None:
            return self._wait(now, f'{WAITING}a new route', marks[step])
        if progress.is_done:
            return self._wait(now, IDLE, marks[step])
        if self._is_barred(now, pose):
            place = min(max(self._at, self._passed), order.until)
            return self._wait(now, f'{WAITING}a way round an obstacle', place)
        stop = step + len(progress.way_to_stop()[0])
        if progress.unsettled or marks[stop + 1] <= order.until + ROUNDING:
            self.permit.room, self._rests_at = math.inf, None
            return None
        self.permit.room = order.until - self._at - self._overhang
        if self.permit.room > _ARRIVED and order.until > self._end_of_grant:
            self._rests_at = None
            return None
        self._end_of_grant = order.until
        other = 'the coordinator' if order.waits_for is None else namespace(order.waits_for)
        return self._wait(now, WAITING + other, order.until)

    def _is_barred(self, now: float, pose: Pose) -> bool:
        """Give the route up for an obstacle, and keep what is reported of that up to date."""
        site, handled = self.progress.plan.site, self.progress.handled
        if self._echoes is None:
            is_held = self.hold is not None and self.hold.cause == OBSTACLE
            may_ask = self._detours_by_stop[handled] < _MOST_DETOURS
            if not (is_held and may_ask and self._detours.is_barred(now)):
                return False
            self._detours_by_stop[handled] += 1
        assert site is not None
        self._echoes = thinned(self._detours.unmapped(pose), site).tolist()
        return True

    def _follow(self, place: Point, until: float) -> bool:
        """Note how far along its route the carrier is, and say whether it is where it may be."""
        course, ahead = self._course, min(self.progress.step + 1, len(self._course.marks) - 1)
        granted = course.stretch(min(self._passed, until), until)
        self._stray = place if path_gap(place, granted) > self._leeway else None
        if self._stray is None:
            self._at = max(0.0, course.marks[ahead] - math.dist(place, course.points[ahead]))
            self._passed = max(self._passed, min(self._at, until) - _TRAIL - self._overhang)
        return self._stray is None

    def _wait(self, now: float, cause: str, metres: float | None) -> Hold:
        """Hold, with no lack of progress. Once still, the carrier gives up all that is behind."""
        if not self.progress.unsettled:
            self._executor.progress_time = now
        is_still = now - self.localiser.track.driven_time > self._settings.response_time
        self._rests_at = metres if is_still and not self.progress.unsettled else None
        self._passed = max(self._passed, self._rests_at or 0.0)
        return Hold(cause, now)
