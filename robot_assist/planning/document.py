"""The plan document: `plan.json`, and the text on the `plan/actions` topic."""

import json
from pathlib import Path
from typing import Any

import numpy as np

from robot_assist.field.coverage import Requirement
from robot_assist.field.errors import InputError
from robot_assist.field.points import as_points
from robot_assist.planning.check import check_plan
from robot_assist.planning.plan import NO_SENSOR, Action, Plan, Route

FORMAT = 'robot_assist.plan'
VERSION = 1
_PLAIN = ('exponent', 'return_to_start', 'lower_bound')
_TUPLES = ('offsets', 'convoy', 'sensor_ids', 'target_ids', 'geo_origin', 'notes')


def plan_to_document(plan: Plan) -> dict[str, Any]:
    """Return the plan as JSON-ready data."""
    need = plan.requirement
    return {
        'format': FORMAT,
        'version': VERSION,
        'planner': plan.planner,
        'distance': plan.distance,
        'gap': plan.gap,
        **{name: getattr(plan, name) for name in _PLAIN + _TUPLES},
        'requirement': need and {**vars(need), 'region': need.region.tolist()},
        'sensors': plan.sensors.tolist(),
        'targets': plan.targets.tolist(),
        'routes': [_route_to_document(route) for route in plan.routes],
    }


def plan_to_json(plan: Plan) -> str:
    """Return the plan document as text."""
    return json.dumps(plan_to_document(plan), allow_nan=False)


def plan_from_json(text: str, source: str = 'the plan') -> Plan:
    """Parse a plan document and replay it, so that the result is always legal."""
    try:
        document = json.loads(text)
        need = document.get('requirement')
        plan = Plan(
            document['planner'],
            as_points(document['sensors'], 'sensors'),
            as_points(document['targets'], 'targets'),
            tuple(_route_from_document(route) for route in document['routes']),
            requirement=need and Requirement(**need),
            **{name: document[name] for name in _PLAIN if name in document},
            **{name: tuple(document[name]) for name in _TUPLES if document.get(name)},
        )
        check_plan(plan)
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(f'{source}: {error}') from None
    return plan


def save_plan(plan: Plan, path: str | Path) -> None:
    """Write a plan file."""
    Path(path).write_text(plan_to_json(plan) + '\n', encoding='utf-8')


def load_plan(path: str | Path) -> Plan:
    """Read a plan file, and replay it."""
    return plan_from_json(Path(path).read_text(encoding='utf-8'), str(path))


def _route_to_document(route: Route) -> dict[str, Any]:
    names = [action.name.lower() for action in Action]
    rows = zip(
        route.actions.tolist(), route.positions.tolist(), route.sensors.tolist(), strict=True
    )
    return {
        'capacity': route.capacity,
        'start': route.start.tolist(),
        'distance': route.distance,
        'steps': [
            {'action': names[action], 'position': position, 'sensor': sensor}
            if action != Action.MOVE
            else {'action': names[action], 'position': position}
            for action, position, sensor in rows
        ],
    }


def _route_from_document(document: dict[str, Any]) -> Route:
    steps, start = document['steps'], np.array(document['start'], dtype=float)
    return Route(
        document['capacity'],
        start,
        np.array([Action[step['action'].upper()] for step in steps], dtype=np.int8),
        np.array([step['position'] for step in steps], dtype=float).reshape(-1, len(start)),
        np.array([step.get('sensor', NO_SENSOR) for step in steps], dtype=int),
    )
