"""The rest of a route on a map, round obstacles that the map lacks.

Nothing here changes the progress, so it may run beside the control loop.
"""

from dataclasses import replace

import numpy as np

from robot_assist.errors import InputError
from robot_assist.field.points import Floats, describe_point
from robot_assist.field.site import Site
from robot_assist.mission.record.progress import Progress, name_targets
from robot_assist.mission.replan import NewRoute, replan
from robot_assist.planning.carrier import CarrierModel
from robot_assist.planning.obstacles import site_with_points, thinned
from robot_assist.planning.plan import Action, Route
from robot_assist.planning.starts import step_out

_SHORT_DETOUR = 3.0
"""A way round that adds more metres than this may have made another order of stops better."""
_MOST_NAMED = 5


def way_round(progress: Progress, here: Floats, echoes: Floats) -> NewRoute:
    """Return a route that keeps clear of some points of a scan, the nearest obstacle's first.

    Only the way to the next stop changes, unless that is far longer or there is none. Then all
    that is left is planned again, without the targets and sensors that are cut off.

    Raises:
        InputError: The carrier is wedged, or cut off from a start that it must return to.

    """
    plan = progress.plan
    assert plan.site is not None
    obstacles = thinned(echoes, plan.site)
    details = {'obstacles': obstacles.tolist()}
    route, added = _to_next_stop(progress, here, obstacles)
    kept = None if route is None else NewRoute(route, progress.empty_targets, details)
    if kept and (added <= _SHORT_DETOUR or plan.planner == 'gm' or progress.doubted):
        return kept
    site = site_with_points(plan.site, obstacles)
    try:
        route, empty = replan(progress, here, None, site)
    except InputError:
        if kept is None:
            raise
        return kept
    if set(empty) == set(progress.empty_targets):
        return NewRoute(route, progress.empty_targets, details)
    # What else is cut off is given up only when the carrier has been there to look.
    return kept or NewRoute(route, empty, details | {'cause': _loss(progress, here, site, echoes)})


def _to_next_stop(
    progress: Progress, here: Floats, obstacles: Floats
) -> tuple[Route | None, float]:
    """Return the route with new corners before its next stop, and the metres that those add."""
    from robot_assist.planning.paths import detour

    plan, route = progress.plan, progress.route
    stop = progress.step + len(progress.way_to_stop()[0])
    planned = np.vstack([here, route.base_positions[progress.step : stop + 1]])
    radius = (plan.carrier or CarrierModel()).wall_distance
    if (path := detour(plan.site, radius, here, planned[-1], obstacles)) is None:
        return None, np.inf
    stands_off = route.gripper_reach and route.actions[stop] != Action.MOVE
    route = replace(route.only(np.arange(stop, len(route))), start=here)
    for step, corner in enumerate(path[1:] if stands_off else path[1:-1]):
        route = route.with_move(step, corner)
    new, old = (np.hypot(*np.diff(points, axis=0).T).sum() for points in (path, planned))
    return route, new - old


def _loss(progress: Progress, here: Floats, site: Site, echoes: Floats) -> str:
    """Say which of the stops that are left cannot be reached on the site as it is now."""
    from robot_assist.planning.site_paths import UNREACHABLE, SitePaths

    plan, carrier = progress.plan, progress.plan.carrier or CarrierModel()
    route = progress.route.only(np.arange(progress.step, len(progress.route)))
    route = route.only(np.flatnonzero(route.actions != Action.MOVE))
    paths = SitePaths(site, carrier, step_out(here, site, carrier)[None], route.positions)
    names = []
    for step in np.flatnonzero(paths.zones(route.positions) == UNREACHABLE).tolist():
        place, sensor = route.positions[step], int(route.sensors[step])
        if route.actions[step] == Action.PICK:
            name = plan.sensor_ids[sensor] if plan.sensor_ids else sensor
            names.append(f'sensor {name} at {describe_point(place)}')
        elif len(found := np.flatnonzero(np.isclose(plan.targets, place).all(axis=1))):
            names.append(f'target {name_targets(plan, found[:1].tolist())}')
    more = f' and {len(names) - _MOST_NAMED} more' * (len(names) > _MOST_NAMED)
    near = describe_point((echoes[0] if len(echoes) else here).round(1))
    return f'an obstacle near {near} cuts off {", ".join(names[:_MOST_NAMED]) or "the route"}{more}'
