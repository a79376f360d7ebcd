"""Sensors that lie on a target stay put, one for each target and no more."""

import numpy as np
import pytest

from robot_assist.planning.check import check_plan
from robot_assist.planning.plan import Action
from robot_assist.planning.solve import solve


def moved(plan):
    check_plan(plan)
    return {sensor for route in plan.routes for sensor in route.sensors.tolist()} - {-1}


@pytest.mark.parametrize('dim', [1, 2, 3])
@pytest.mark.parametrize('count', [6, 40])
def test_sensors_on_targets_stay_put(dim, count):
    rng = np.random.default_rng(count)
    sensors, targets = rng.uniform(0, 9, (2, count, dim))
    sensors[::2] = targets[1::2] + rng.uniform(-9e-7, 9e-7, (count // 2, dim))
    assert moved(solve(sensors, targets, 2)) == set(range(1, count, 2))


@pytest.mark.parametrize('dim', [1, 2])
@pytest.mark.parametrize('capacity', [2, [2, 3]])
def test_nothing_to_do_is_an_empty_optimal_plan(dim, capacity):
    points = np.arange(4.0 * dim).reshape(4, dim)
    plan = solve(points, points[:0:-1], capacity, return_to_start=True)
    assert (moved(plan), plan.distance, plan.gap) == (set(), 0, 0)
    assert not any(map(len, plan.routes))


@pytest.mark.parametrize('dim', [1, 2])
def test_a_pile_fills_as_many_targets_as_lie_under_it(dim):
    targets = np.repeat([[1.0], [1.0], [4.0]], dim, axis=1)
    assert len(moved(solve(np.ones((3, dim)), targets, 1))) == 1
    assert len(moved(solve(targets, np.ones((3, dim)), 1))) == 1


@pytest.mark.parametrize(('dim', 'count', 'capacity'), [(1, 900, 3), (1, 900, 400), (2, 40, 4)])
def test_the_last_sensor_onto_the_tray_is_the_first_off(dim, count, capacity):
    """A plan's ids must say where each sensor ends when the tray is a stack, as in simulation."""
    sensors, targets = np.random.default_rng(0).uniform(1, 9, (2, count, dim))
    (route,) = solve(sensors, targets + 4, capacity).routes
    tray = []
    for action, sensor in zip(route.actions, route.sensors, strict=True):
        if action == Action.PICK:
            tray.append(sensor)
        else:
            assert tray.pop() == sensor
    assert route.loads().max() > 1
