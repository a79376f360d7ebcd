"""A spare that would break the separation is used up if it can be, and reported if not."""

import numpy as np
import pytest

from robot_assist.field.coverage import closest_pair
from robot_assist.field.targets import anchors
from robot_assist.planning.check import check_plan
from robot_assist.planning.solve import solve

TARGETS = [[5.0, 0.0], [9.0, 0.0]]
ON_THE_WAY = [[1.0, 0.0], [3.0, 0.0]]


@pytest.mark.parametrize(
    'awkward', [[[9.0, 0.8]], [[0.0, 20.0], [0.0, 20.5]], [[0.0, 20.0], [0.0, 20.0]]]
)
def test_a_detour_clears_a_breach(awkward):
    free = solve(ON_THE_WAY + awkward, TARGETS, 2)
    careful = solve(ON_THE_WAY + awkward, TARGETS, 2, separation=1.0)
    assert free.distance == pytest.approx(9)
    assert closest_pair(check_plan(careful)).distance >= 1
    assert careful.notes == ()
    assert careful.lower_bound <= 9 < careful.distance


def test_a_chain_of_three_loses_only_its_middle():
    plan = solve([[0, 5], [0, 5.7], [0, 6.4], [1, 0]], [[2, 0]], 1, separation=1.0)
    assert (set(plan.routes[0].sensors), plan.notes) == ({1}, ())


def test_a_breach_that_remains_is_named():
    plan = solve([[1, 0], [5, 0.5], [5.9, 0]], [[5, 0]], 1, separation=1.0)
    (note,) = plan.notes
    assert 'Spare sensor 2 at (5.9, 0)' in note
    assert 'separation of 1 m' in note


def test_a_spare_beside_a_filled_target_is_named():
    (note,) = solve([[5, 0], [5, 0.5]], [[5, 0]], 1, separation=1.0).notes
    assert 'sensor 1' in note


@pytest.mark.parametrize('capacity', [3, [2, 3]])
def test_there_is_a_note_exactly_when_the_separation_fails(capacity):
    verdicts = set()
    for seed, spares in enumerate([3, 10, 30, 150]):
        sensors = np.random.default_rng(seed).uniform(0, 7, (25 + spares, 2))
        plan = solve(sensors, anchors((5, 5), 0.5), capacity, separation=0.4)
        broken = closest_pair(check_plan(plan)).distance < 0.4
        assert bool(plan.notes) == broken
        verdicts.add(broken)
    assert verdicts == {True, False}


def test_among_thousands_of_spares_the_route_barely_leaves_the_targets():
    sensors = np.random.default_rng(0).uniform(0, 12, (20_000, 2))
    plan = solve(sensors, np.linspace([1, 1], [12, 1], 12), 1, start=[0, 1])
    check_plan(plan)
    assert plan.distance < 12.1
