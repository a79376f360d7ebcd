"""The one door to the planners."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from robot_assist.field.errors import InputError
from robot_assist.field.points import as_problem
from robot_assist.planning.gm import NotGmLayoutError, plan_gm
from robot_assist.planning.plan import NO_SENSOR, Action, Plan, check_capacity
from robot_assist.planning.shortest.job import make_job
from robot_assist.planning.shortest.planner import shortest_orders
from robot_assist.planning.shortest.spares import breach_notes, clear_breaches

PLANNERS = ('gm', 'shortest')
FLEETS = ('independent', 'convoy')


def solve(
    sensors: ArrayLike,
    targets: ArrayLike,
    capacity: int | Sequence[int],
    *,
    planner: str = 'shortest',
    start: ArrayLike | None = None,
    return_to_start: bool = False,
    fleet: str = 'independent',
    offsets: Sequence[int] | None = None,
    separation: float | None = None,
    seed: int = 0,
    time_limit: float | None = None,
    workers: int | None = None,
) -> Plan:
    """Plan routes that fill every target.

    Args:
        sensors: Where the sensors lie, a row each.
        targets: Where sensors belong, a row each.
        capacity: The carrier's capacity, or one for each carrier of a fleet.
        planner: ``'shortest'`` or ``'gm'``.
        start: Where the carriers start, empty. The origin by default.
        return_to_start: End each route where it began.
        fleet: ``'independent'`` routes, or a ``'convoy'`` that pools its trays on one route.
        offsets: GM's offsets. The best by default.
        separation: How far spare sensors should stay from every other sensor.
        seed: Seeds the search.
        time_limit: Seconds to search for. By default a fixed amount of work is done instead.
        workers: Cores to search on. All by default.

    """
    capacities = tuple(check_capacity(size) for size in np.ravel(capacity).tolist())
    if planner not in PLANNERS:
        raise InputError(f'planner is {planner!r}; it must be one of {", ".join(PLANNERS)}')
    if fleet not in FLEETS:
        raise InputError(f'fleet is {fleet!r}; it must be one of {", ".join(FLEETS)}')
    convoy = capacities if fleet == 'convoy' else ()
    if convoy:
        capacities = (sum(convoy),)
    if planner == 'shortest':
        sensors, targets, start = as_problem(sensors, targets, start)
        whole = make_job(sensors, targets, start, capacities, return_to_start)
        job = clear_breaches(whole, targets, separation)
        routes = tuple(map(job.route, shortest_orders(job), capacities))
        plan = Plan(planner, sensors, targets, routes, return_to_start=return_to_start)
        notes = breach_notes(plan, whole, separation)
        return replace(plan, convoy=convoy, lower_bound=0.0, notes=notes)
    if len(capacities) > 1:
        raise NotGmLayoutError('it plans for one carrier or a convoy, not independent routes')
    plan = plan_gm(sensors, targets, capacities[0], offsets=offsets, start=start)
    if return_to_start:
        plan = _closed(plan)
    return replace(plan, convoy=convoy)


def _closed(plan: Plan) -> Plan:
    (route,) = plan.routes
    route = replace(
        route,
        actions=np.append(route.actions, np.int8(Action.MOVE)),
        positions=np.vstack([route.positions, route.start]),
        sensors=np.append(route.sensors, NO_SENSOR),
    )
    return replace(plan, routes=(route,), return_to_start=True)
