"""A new schedule for the carriers that still work, from where they stand."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np
from scipy.spatial import KDTree

from robot_assist.field.points import Floats
from robot_assist.field.site import Mask, Site
from robot_assist.mission.fleet.roster import model_of, start_of
from robot_assist.mission.fleet.state import FleetState
from robot_assist.planning.obstacles import site_with_carriers, site_with_points
from robot_assist.planning.on_map import round_walls
from robot_assist.planning.plan import Action, Plan, Route
from robot_assist.planning.remaining import CarrierState, plan_remaining
from robot_assist.planning.traffic.errands import Errands
from robot_assist.planning.traffic.schedule import Schedule, spacing
from robot_assist.planning.traffic.scheduler import make_schedule
from robot_assist.planning.traffic.segments import Point
from robot_assist.planning.traffic.ways import Ways


class Takeover:
    """Plans for the carriers at `places`, round the centres of those that have `stopped`."""

    def __init__(
        self, plan: Plan, state: FleetState, places: Mapping[int, Point], stopped: Sequence[Point]
    ) -> None:
        if plan.site is not None and len(state.obstacles):
            plan = replace(plan, site=site_with_points(plan.site, state.obstacles))
        self._plan, self._state, self._places, self._stopped = plan, state, places, stopped
        self._model = model_of(plan)
        self._spacing = spacing(self._model)

    def remaining(self) -> Schedule:
        """Share out the open targets. What lies beside a stopped carrier cannot be reached."""
        plan, state = self._plan, self._state
        open_targets, ground = np.array(state.empty_targets(), np.intp), state.ground.copy()
        is_loose = np.ones(len(ground), bool)
        is_loose[list(state.targets_under(range(len(ground))))] = False
        ground[is_loose & self._is_blocked(ground)] = np.nan
        states = {
            carrier: CarrierState(np.array(place), state.trays[carrier])
            for carrier, place in self._places.items()
        }
        remaining = plan_remaining(
            replace(plan, return_to_start=False),
            ground,
            states,
            site=self._site(),
            given_up=open_targets[self._is_blocked(plan.targets[open_targets])].tolist(),
        )
        return self._schedule(remaining.routes)

    def recheck(self) -> Schedule | None:
        """Have the nearest carrier lift each doubted sensor and set it down again."""
        plan, ground = self._plan, self._state.ground
        doubted = np.array(sorted(self._state.doubted), np.intp)
        doubted = doubted[~self._is_blocked(ground[doubted])]
        if not len(doubted):
            return None
        routes, nearest = {}, KDTree(list(self._places.values())).query(ground[doubted])[1]
        for number, (carrier, place) in enumerate(self._places.items()):
            sensors = np.repeat(doubted[nearest == number], 2)
            route = replace(
                plan.routes[carrier],
                start=np.array(place),
                actions=np.resize(np.array([Action.PICK, Action.DROP], np.int8), len(sensors)),
                positions=ground[sensors],
                sensors=sensors,
            )
            if plan.site is not None and len(route):
                route = round_walls(route, plan.site, self._model)
            routes[carrier] = route
        return self._schedule(routes)

    def _is_blocked(self, points: Floats) -> Mask:
        if not self._stopped:
            return np.zeros(len(points), bool)
        gaps = np.linalg.norm(points[:, None] - np.array(self._stopped), axis=2).min(axis=1)
        return gaps < 1.03 * self._spacing + self._plan.routes[0].gripper_reach

    def _site(self) -> Site | None:
        """Return the map with the stopped carriers in it, as large as the spacing makes them."""
        plan, model = self._plan, self._model
        if plan.site is None or not self._stopped:
            return plan.site
        grown = replace(model, radius=self._spacing - model.wall_distance)
        return site_with_carriers(plan.site, np.array(self._stopped), grown, plan.targets)

    def _schedule(self, routes: Mapping[int, Route]) -> Schedule:
        plan, model, errands = self._plan, self._model, {}
        ways = Ways(plan.site, model.wall_distance, self._spacing, self._stopped)
        for carrier, place in self._places.items():
            empty = plan.routes[carrier]
            home = start_of(empty)
            can_return = plan.return_to_start and ways.to(place, home)
            each = Errands.of_route(routes.get(carrier, empty), place, home if can_return else None)
            each.like = empty
            if each.stops:  # The planner may have begun with a step away from a stopped carrier.
                each.stops[0].way = None
            errands[carrier] = each
        return make_schedule(errands, model, plan.site, self._stopped)
