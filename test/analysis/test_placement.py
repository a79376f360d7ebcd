"""Each target gets a sensor of its own, and a well-placed one is never traded away."""

import numpy as np

from robot_assist.analysis.placement import match


def pairs(targets, sensors):
    rows, columns = match(*(np.c_[xs, np.zeros(len(xs))] for xs in (targets, sensors)), 0.05)
    return dict(zip(rows.tolist(), columns.tolist(), strict=True))


def test_two_targets_do_not_share_a_sensor():
    assert pairs([0, 0.02], [0.005, 9]) == {0: 0, 1: 1}


def test_placed_sensors_keep_their_targets_when_another_is_far_away():
    assert pairs([0, 1, 2], [1.01, 2.01, 9]) == {1: 0, 2: 1, 0: 2}


def test_spares_and_shortages():
    assert pairs([5], [0, 4, 9]) == {0: 1}
    assert pairs([0, 4, 9], [5]) == {1: 0}
    assert pairs([1], []) == {}


def test_thousands_that_are_all_astray_are_matched_one_to_one():
    found = pairs(np.arange(3200.0), np.arange(3200) + 0.3)
    assert found == {i: i for i in range(3200)}
