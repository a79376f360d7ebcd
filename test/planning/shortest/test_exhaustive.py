"""Small jobs are promised their optimum, so they are set beside an independent search."""

import pytest

from robot_assist.planning.check import check_plan
from robot_assist.planning.solve import solve


@pytest.mark.parametrize(
    ('count', 'spares', 'carriers'),
    [(1, 0, 1), (5, 0, 1), (3, 2, 1), (3, 0, 2), (3, 1, 3), (1, 1, 4)],
)
def test_small_jobs_are_optimal(count, spares, carriers, problem, optimum):
    for seed in range(16):
        given = problem(seed, dim=2 + seed // 12, count=count, spares=spares, carriers=carriers)
        plan = solve(**given)
        check_plan(plan)
        assert (plan.longest, plan.gap) == (pytest.approx(optimum(**given)), 0)
        assert tuple(route.capacity for route in plan.routes) == given['capacity']


def test_carriers_that_are_not_the_slowest_waste_no_distance():
    sensors, targets = [[100, 0], [0, 1], [0, 3]], [[101, 0], [0, 2], [0, 4]]
    plan = solve(sensors, targets, [1, 1, 1])
    assert sorted(route.distance for route in plan.routes) == pytest.approx([0, 4, 101])
