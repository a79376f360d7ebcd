"""The coordinator: it grants each carrier the next stretch of its route, in the schedule's order.

A grant is never taken back from a carrier that can move. When the schedule no longer serves, no
more is granted, and a new round is planned from where the carriers come to rest.
"""

import contextlib
import logging
import math
import time
from collections.abc import Callable
from typing import Any

from robot_assist.errors import InputError
from robot_assist.mission.detours import LAST_RESORT
from robot_assist.mission.errors import RefusedError
from robot_assist.mission.fleet.messages import Order, Report
from robot_assist.mission.fleet.roll_call import RollCall
from robot_assist.mission.fleet.roster import at_the_start, first_schedule, model_of
from robot_assist.mission.fleet.shortfall import shortfall
from robot_assist.mission.fleet.standing import obstacles_in, places_of
from robot_assist.mission.fleet.state import Assignment, FleetState
from robot_assist.mission.record.journal import Event, Journal
from robot_assist.planning.plan import Plan
from robot_assist.planning.traffic.schedule import ROUNDING, Schedule, spacing
from robot_assist.scenario.controller_settings import ControllerSettings

_SHOWN_SETTINGS = 'drop_tolerance', 'localisation', 'localisation_error'

_log = logging.getLogger(__name__)


class Coordinator:
    """Coordinates one plan. Feed it through `add_report`. The arguments are as a `Mission`'s.

    Attributes:
        stopped: Why each carrier that no longer works has stopped.
        result: The `finished` event, once there is one.

    """

    def __init__(
        self,
        settings: ControllerSettings,
        plan: Plan,
        journal: Journal,
        publish: Callable[[Event], None],
        facts: dict[str, str],
    ) -> None:
        self._settings, self._plan, self._planar = settings, plan, at_the_start(plan)
        self.journal, self._publish, self._facts = journal, publish, facts
        self.state = FleetState(self._planar, settings.recheck_radius, journal.earlier)
        self._carriers = range(len(self._planar.routes))
        self._roll = RollCall(len(self._carriers), settings.progress_timeout)
        self._reports, self.stopped = self._roll.reports, self._roll.stopped
        self._waits_for: dict[int, int | None] = {}
        self._now, self._barred_at, self._wall_start = 0.0, -math.inf, time.monotonic()
        self._may_start, self.is_started, self.is_paused = settings.autostart, False, False
        self.result: Event | None = None

    def add_report(self, carrier: int, report: Report) -> None:
        """Take a carrier's report."""
        self._roll.add(carrier, report)

    def order(self, carrier: int) -> Order | None:
        """Return what a carrier is to be told, once it has reported.

        A resumed fleet still holds its grants, and must not hear of them before it is started.
        """
        if (report := self._reports.get(carrier)) is None or not (self.is_started or self.result):
            return None
        own, result = self.state.assignments[carrier], self.result
        return Order(
            report.life,
            own.round,
            own.granted,
            own.passed,
            self._waits_for.get(carrier),
            None if report.round == own.round else own.to_document(),
            (result['status'], result['reason']) if result else None,
        )

    def lacks(self) -> str:
        """Name the first thing that the start has to wait for, or return ''."""
        return '' if self.state.round else self._roll.lacks()

    def start(self) -> None:
        """Let a waiting fleet set off, or a paused one go on."""
        if self.result is not None:
            raise RefusedError(f'the mission is over: {self.result["status"]}')
        if not self.is_started and (lacking := self.lacks()):
            raise RefusedError(f'waiting for {lacking}')
        self._may_start, self.is_paused = True, False

    def pause(self) -> None:
        """Grant no more, so that the carriers stop within a few metres."""
        self.is_paused = True

    def end(self, status: str, reason: str) -> None:
        """Finish, and have every carrier stop. If it has finished already, that stands."""
        if self.result is None:
            self.result = self._event(
                'finished',
                status=status,
                reason=reason,
                empty_targets=self.state.empty_targets(),
                missing_sensors=sorted(self.state.missing),
                rounds=self.state.round,
                carriers=[self._account(carrier) for carrier in self._carriers],
                wall_seconds=time.monotonic() - self._wall_start,
            )
            with contextlib.suppress(OSError):  # A full disk may be the very reason.
                self.journal.append(self.result)
            self._publish(self.result)

    def tick(self, now: float) -> None:
        """Act on the reports so far."""
        self._now = now
        try:
            if self.result is None and (self.is_started or (self._may_start and not self.lacks())):
                self._cycle()
        except InputError as error:
            self.end('failed', shortfall(self._plan, self.state, self.stopped, (), str(error)))
        except OSError as error:
            self.end('failed', f'cannot write {self.journal.path}: {error.strerror}')
        except Exception as error:
            _log.exception('The fleet is stopped by an unexpected error.')
            self.end('failed', f'unexpected {type(error).__name__}: {error}')

    def _cycle(self) -> None:
        state = self.state
        if not self.is_started:
            self.is_started = True
            shown = {key: getattr(self._settings, key) for key in _SHOWN_SETTINGS}
            self._publish(self._record('started', **shown, **self._facts))
        if not state.round:
            self._begin_round(first_schedule(self._plan))
        self._take_in()
        working = [carrier for carrier in self._carriers if carrier not in self.stopped]
        views = {n: r.echoes for n in working if (r := self._current(n)) and r.echoes is not None}
        is_valid = not (state.is_outdated or views) and set(working) == set(state.schedule.routes)
        is_astray = any(self._reports[n].stray for n in working if n in self._reports)
        self._grant(may_extend=is_valid and not (self.is_paused or is_astray))
        if not all(map(self._is_at_rest, working)):
            return
        if is_valid and any(
            state.assignments[n].step < len(state.assignments[n].route) for n in working
        ):
            return
        if found := obstacles_in(views, state, self._roll, spacing(model_of(self._plan)) / 2):
            self._record('obstructed', obstacles=found + state.obstacles.tolist())
            self._barred_at = self._now
        elif is_valid and state.is_worth_another_look():
            if self._now - self._barred_at >= LAST_RESORT * self._settings.progress_timeout:
                self._record('obstructed', obstacles=[])  # A shut door may be open by now.
            return
        if working and (schedule := self._replan(working, is_valid)):
            self._begin_round(schedule)
            return
        misplaced = [sensor for report in self._reports.values() for sensor in report.misplaced]
        reason = shortfall(self._plan, state, self.stopped, misplaced)
        self.end('failed' if reason else 'completed', reason)

    def _take_in(self) -> None:
        """Enter the carriers' steps, and say who has stopped or rejoined."""
        for carrier, own in enumerate(self.state.assignments):
            report = self._current(carrier)
            if report and own.step < report.step <= len(own.route):
                details = {'step': report.step, 'is_missing_sensor': report.is_missing_sensor}
                self._record('stepped', carrier=carrier, **details)
        for carrier in self._roll.call(self._now):
            cause = self.stopped.get(carrier)
            kind = 'stopped' if cause else 'rejoined'
            self._publish(self._event(kind, carrier=carrier + 1, cause=cause or ''))

    def _current(self, carrier: int) -> Report | None:
        """Return a carrier's report, if that is about its present route."""
        report = self._reports.get(carrier)
        return report if report and report.round == self.state.assignments[carrier].round else None

    def _grant(self, *, may_extend: bool) -> None:
        """Write ahead: a grant is on disk, with all that it rests on, before it is sent."""
        assignments = self.state.assignments
        passed, granted = {}, {}
        for carrier, own in enumerate(assignments):
            report = self._current(carrier)
            passed[carrier] = min(max(own.passed, report.passed if report else 0.0), own.granted)
            granted[carrier] = own.granted
            if report and report.failure:  # It will not move again in this life.
                place = min(max(passed[carrier], report.rests_at or 0.0), own.granted)
                passed[carrier] = granted[carrier] = place
        self._waits_for = {}
        for carrier in self.state.schedule.routes if may_extend else ():
            own = assignments[carrier]
            limit, self._waits_for[carrier] = self.state.schedule.limit(
                carrier, passed, own.granted
            )
            wanted = math.ceil(passed[carrier] + self._lookahead(own))
            granted[carrier] = max(own.granted, min(limit, wanted, own.course.length))
        if any(granted[carrier] != own.granted for carrier, own in enumerate(assignments)):
            self._record('granted', stretches=[(passed[n], granted[n]) for n in self._carriers])
        for carrier, own in enumerate(assignments):
            own.passed = passed[carrier]

    def _lookahead(self, own: Assignment) -> float:
        """Return enough metres to drive at full speed, and few enough to stop the fleet soon."""
        model = model_of(self._plan)
        speed = own.route.speed or model.max_speed
        return 0.5 + 3 * model.gripper_reach + speed * (1 + speed / model.max_acceleration)

    def _is_at_rest(self, carrier: int) -> bool:
        report, own = self._current(carrier), self.state.assignments[carrier]
        if report is None or report.rests_at is None:
            return False
        stays = report.is_missing_sensor or report.echoes is not None
        return stays or report.rests_at >= own.granted - ROUNDING

    def _replan(self, working: list[int], is_valid: bool) -> Schedule | None:
        if is_valid and not self.state.doubted:
            return None
        from robot_assist.mission.fleet.takeover import Takeover  # Imports Numba.

        assignments, obstacles = self.state.assignments, []
        places = {n: assignments[n].course.point_at(assignments[n].passed) for n in working}
        for carrier in self.stopped:
            obstacles += places_of(carrier, self.state, self._roll)
        takeover = Takeover(self._planar, self.state, places, obstacles)
        return takeover.recheck() if is_valid else takeover.remaining()

    def _begin_round(self, schedule: Schedule) -> None:
        entries = [
            {
                'carrier': carrier,
                'left_at': self.state.assignments[carrier].passed,
                'waits': schedule.waits[carrier],
                **Assignment(route).to_document(),
            }
            for carrier, route in schedule.routes.items()
        ]
        held = [(each.passed, each.granted) for each in self.state.assignments]
        self._record('granted', stretches=held)
        self._record('scheduled', carriers=entries)
        self._roll.excuse_silence()  # Planning may have taken long.

    def _account(self, carrier: int) -> dict[str, Any]:
        own = self.state.assignments[carrier]
        return {
            'scheduled_distance': own.earlier_metres + own.passed,
            'tray': list(self.state.trays[carrier]),
            'stopped': self.stopped.get(carrier),
        }

    def _event(self, kind: str, **details: Any) -> Event:
        return {'event': kind, 'time': round(self._now, 9), **details}

    def _record(self, kind: str, **details: Any) -> Event:
        event = self._event(kind, **details)
        self.journal.append(event)
        self.state.apply(event)
        return event
