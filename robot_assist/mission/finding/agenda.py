"""What to do next among sensors that must be looked for, or driven round."""

import math
from collections.abc import Callable, Generator, Sequence

import numpy as np

from robot_assist.field.points import describe_point, planar
from robot_assist.mission.errors import MissionError
from robot_assist.mission.finding.catalogue import Lead, Sighting
from robot_assist.mission.finding.findings import Findings
from robot_assist.mission.finding.leads import Leads
from robot_assist.mission.finding.pilot import Arrival, Manoeuvre, Pilot
from robot_assist.mission.finding.routing import Routing, Stop
from robot_assist.mission.finding.seen import ring
from robot_assist.mission.finding.sweep import Sweep
from robot_assist.mission.finding.tracker import Tracker
from robot_assist.mission.finding.visits import Visits
from robot_assist.mission.finding.ways import Ways
from robot_assist.mission.geometry import STOP, Point, Velocity
from robot_assist.mission.record.event_log import EventLog
from robot_assist.planning.document.plan_file import steps_to_document
from robot_assist.planning.plan import Action, Route
from robot_assist.scenario.controller_settings import ControllerSettings

NewRoute = tuple[Route, list[int]]
_MOST_IDLE_ROUNDS = 60
_PARKING = 0.8
"""Metres from a target at which a sensor is set aside to make room on the tray."""


class Agenda:
    """Decides afresh from the findings at every stop, so a resumed mission needs nothing else.

    Args:
        handle: Has the gripper do the current step, and ends when that is settled.
        work_out: Stands still until a job has been done, and returns its result.

    """

    def __init__(
        self,
        settings: ControllerSettings,
        log: EventLog,
        found: Findings,
        parts: tuple[Tracker, Pilot, Ways, Visits],
        handle: Callable[[], Manoeuvre],
        work_out: Callable[[Callable[[], NewRoute]], Generator[Velocity, None, NewRoute]],
    ) -> None:
        self._settings, self._log, self._found = settings, log, found
        self._tracker, self._pilot, self._ways, self._visits = parts
        self._handle, self._work_out = handle, work_out
        self._routing, self._leads = Routing(found, self._ways), Leads(settings, log, found)
        self._sweep = Sweep(settings, found, self._ways) if settings.unlisted else None
        self._retried_at, self._last_resort_at = -1, -1  # Counts of deeds.

    def work(self) -> Manoeuvre:
        """Yield the command for each cycle of the mission."""
        found, routing, idle, state = self._found, self._routing, 0, (0, 0, 0)
        while True:
            yield STOP
            before, state = state, (found.deeds, found.seen.growth, found.step)
            idle = idle + 1 if state == before else 0
            if idle > _MOST_IDLE_ROUNDS + 2 * len(found.targets):
                raise MissionError(
                    f'the carrier gets no further near {describe_point(self._pilot.here)}'
                )
            leads, lying = self._leads.refreshed(), found.catalogue.lying()
            stops = routing.stops(leads)
            if unsure := [s for s in lying if s.target is not None and not s.is_verified]:
                yield from self._verify(unsure[0], stops[0][1] if stops else None)
            elif not (found.is_partial and routing.is_sound(leads)) and self._is_sweeping():
                yield from self._sweep_on()
            elif not routing.is_sound(leads):
                yield from self._replan(leads, must=True)
            elif stops and found.deeds != routing.searched_at and routing.has_news(leads):
                yield from self._replan(leads, must=False)
            elif stops:
                yield from self._visit(stops, leads)
            elif routing.later_sensors or routing.later_targets:
                self._reopen()
                yield from self._replan(leads, must=True)
            elif found.open_targets() and routing.has_news(leads):
                yield from self._replan(leads, must=True)
            else:
                self._conclude()

    def _reopen(self) -> None:
        """Try again what was put off. If nothing was done since the last try, this is the last."""
        deeds = self._found.deeds
        self._last_resort_at = deeds if self._retried_at == deeds else -1
        if self._retried_at != deeds and len(self._found.obstacles):
            self._log.record('obstructed', obstacles=[])  # A door that was shut may be open by now.
        self._retried_at = deeds
        self._routing.later_sensors, self._routing.later_targets = set(), set()

    def _barriers(self) -> str:
        """Name what may be to blame for there being no way."""
        obstacles = self._found.obstacles
        if not len(obstacles):
            return 'sensors or walls'
        nearest = obstacles[np.hypot(*(obstacles - self._pilot.here).T).argmin()]
        return f'sensors, walls or the obstacle near {describe_point(nearest.round(1))}'

    def _is_sweeping(self) -> bool:
        return self._sweep is not None and self._sweep.is_needed(self._leads.current())

    def _sweep_on(self) -> Manoeuvre:
        """Sweep until an errand is due, or enough sensors have been found."""
        sweep, routing, found = self._sweep, self._routing, self._found
        while sweep is not None and self._is_sweeping():
            leads = self._leads.current()
            leads = {name: leads[name] for name in sorted(leads.keys() - routing.later_sensors)}
            targets = found.open_targets() - routing.later_targets
            if errand := sweep.errand(self._pilot.here, leads, targets):
                self._do_first([errand])
                return
            growth = found.seen.growth
            yield from self._visits.sweep(*sweep.next_view(), sweep.reach)
            if found.seen.growth == growth:
                return

    def _replan(self, leads: dict[int, Lead], *, must: bool) -> Manoeuvre:
        route, empty = yield from self._work_out(
            self._routing.search(self._pilot.here, leads, must=must)
        )
        if route is not self._found.route:
            self._log.record('replanned', steps=steps_to_document(route), empty_targets=empty)

    def _do_first(self, stops: Sequence[tuple[Action, Point, int | None]]) -> None:
        steps = steps_to_document(self._routing.route_of(self._pilot.here, stops))
        empty = self._found.empty_targets
        self._log.record('replanned', steps=steps, empty_targets=empty, partial=True)

    def _conclude(self) -> None:
        found = self._found
        if (empty := sorted({*found.open_targets(), *found.abandoned})) != found.empty_targets:
            self._log.record('replanned', steps=[], empty_targets=empty)
        found.is_concluded = True

    def _visit(self, stops: list[Stop], leads: dict[int, Lead]) -> Manoeuvre:
        found, (action, place, name) = self._found, stops[0]
        while (
            self._ways.site is not None
            and found.action == Action.MOVE
            and found.step < len(found.route) - 1
        ):
            self._log.record('arrived', step=found.step)
        onward = stops[1][1] if len(stops) > 1 else None
        later = [stop[1] for stop in stops[1:]]
        if found.is_partial:
            others = {found.target(target) for target in found.open_targets()} - {place}
            later += [*others, *(lead.position for lead in leads.values())]
        if self._sweep is not None and self._is_sweeping():
            ahead = [(x, y) for x, y in self._sweep.waypoints().tolist()]
            onward, later = onward or ahead[0], later + ahead[:: len(ahead) // 20 + 1]
        if action == Action.PICK:
            yield from self._pick(name, leads[name], onward)
        elif action == Action.DROP:
            yield from self._drop(place, onward, later)
        elif (yield from self._visits.move(place)) is Arrival.THERE or onward:
            self._log.record('arrived', step=found.step)
        elif len(found.obstacles) and self._retried_at != found.deeds:
            self._reopen()
        else:
            raise MissionError(f'{self._barriers()} bar the way to {describe_point(place)}')

    def _pick(self, name: int, lead: Lead, onward: Point | None) -> Manoeuvre:
        found, sighting = self._found, lead.sighting

        def is_wanted() -> bool:
            now = self._leads.current().get(name)
            return now is not None and now[1:] == lead[1:]

        if sighting is None:
            arrival = yield from self._visits.search(lead, lead.entry or 0, is_wanted)
        elif self._claim(name, sighting):
            return
        else:
            arrival = yield from self._visits.pick(sighting, onward, is_wanted)
        if arrival is Arrival.CALLED_OFF:
            return
        may_clear = sighting or len(found.obstacles)
        if arrival is Arrival.NO_WAY and may_clear and self._last_resort_at != found.deeds:
            self._routing.later_sensors.add(name)
            return
        self._leads.refreshed()
        if is_wanted():
            self._log.record('aimed', sighting=sighting and sighting.number, entry=lead.entry)
            if arrival is Arrival.THERE:
                yield from self._handle()
            else:
                self._log.record('missing', step=found.step, sensor=name)

    def _claim(self, name: int, sighting: Sighting) -> bool:
        """Leave a sensor where it is if it seems to lie on a target already, and say whether."""
        found = self._found
        target = found.target_at(sighting.position, self._settings.drop_tolerance)
        is_on_it = target in found.open_targets() and not found.drops[target or 0]
        if is_on_it and self._settings.detector_range:
            self._log.record('claimed', sighting=sighting.number, sensor=name, target=target)
            return True
        return False

    def _drop(self, place: Point, onward: Point | None, later: list[Point]) -> Manoeuvre:
        found, routing = self._found, self._routing
        target, is_last_resort = found.target_at(place), self._last_resort_at == found.deeds
        if occupant := self._occupant(place):
            self._make_room(place, target, occupant)
            return
        later = [] if is_last_resort else later + [found.target(t) for t in routing.later_targets]
        arrival = yield from self._visits.drop(
            place, onward, later, lambda: not self._occupant(place)
        )
        if arrival is Arrival.THERE:
            yield from self._handle()
        elif arrival is Arrival.NO_WAY and target is None:
            self._do_first([])
        elif arrival is Arrival.NO_WAY and is_last_resort:
            self._log.record('abandoned', target=target, cause=f'{self._barriers()} bar the way')
        elif arrival is Arrival.NO_WAY and target is not None:
            routing.later_targets.add(target)

    def _occupant(self, place: Point) -> Sighting | None:
        """Return a waiting sensor that lies so near a place that a drop might land on it."""
        settings = self._settings
        room = settings.sensor_size + settings.drop_tolerance + 0.05
        waiting = (each for each in self._found.catalogue.lying() if each.target is None)
        return next((each for each in waiting if math.dist(each.position, place) < room), None)

    def _make_room(self, place: Point, target: int | None, occupant: Sighting) -> None:
        """Fill a target with the sensor that is in its way. A full tray sets one aside first."""
        found, leads = self._found, self._leads.refreshed()
        name = next((name for name, lead in leads.items() if lead.sighting is occupant), None)
        is_full = len(found.tray) >= found.route.capacity
        aside = self._parking(place) if is_full else None
        if target is None:
            self._do_first([])
        elif name is None or (is_full and aside is None):
            cause = 'a sensor that cannot be moved is in the way'
            self._log.record('abandoned', target=target, cause=cause)
        elif name in self._routing.later_sensors:
            self._routing.later_targets.add(target)
        elif not self._claim(name, occupant):
            first = [(Action.DROP, aside, None)] if aside else []
            self._do_first(
                [*first, (Action.PICK, occupant.position, name), (Action.DROP, place, None)]
            )

    def _parking(self, place: Point) -> Point | None:
        found, ways, distance = self._found, self._ways, _PARKING + self._settings.sensor_size
        options = place + distance * ring(2 if found.plan.dim == 1 else 16)
        taken = np.vstack([found.targets, *(each.position for each in found.catalogue.lying())])
        options = options[ways.fits(options, planar(taken), ways.clearance)]
        if not len(options):
            return None
        x, y = options[ways.lengths(self._pilot.here, options).argmin()].tolist()
        return x, y

    def _verify(self, sighting: Sighting, onward: Point | None) -> Manoeuvre:
        found, target, name = self._found, sighting.target or 0, sighting.name
        goal, is_last = found.target(target), found.drops[target] >= self._settings.payload_attempts
        verdict = yield from self._visits.inspect(sighting, goal, onward, is_last_try=is_last)
        if verdict is None or sighting.target is None:
            return
        self._tracker.record(sighting)
        (is_good, unsure), place = verdict, self._tracker.place(sighting)
        details = {'sighting': sighting.number, 'sensor': name, 'target': target}
        self._log.record('verified', **details, is_good=is_good, position=place, uncertainty=unsure)
        if not is_good and is_last:
            cause = f'{found.drops[target]} drops were not seen to land within drop_tolerance'
            self._log.record('abandoned', target=target, cause=cause)
        elif not is_good:
            self._make_room(goal, target, sighting)
