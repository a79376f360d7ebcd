import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial import KDTree
from scipy.spatial.distance import pdist

from robot_assist.field.coverage import Requirement, closest_pair, worst_hole
from robot_assist.field.grid import product
from robot_assist.field.targets import anchors

SHAPES = st.sampled_from([(1, 'square'), (2, 'square'), (2, 'disc'), (3, 'square')])


@given(st.integers(0, 999), st.integers(1, 12), SHAPES, st.booleans())
def test_the_worst_hole_is_real_and_no_sample_is_worse(seed, count, shape, coarse):
    """Coverage is claimed to be exact, also for ties and for sensors outside the region."""
    (dim, sensing), rng = shape, np.random.default_rng(seed)
    sensors = rng.uniform(-1, 5, (count, dim)).round(0 if coarse else 9)
    region = np.array([np.zeros(dim), rng.uniform(0, 4, dim)])
    hole = worst_hole(sensors, region, sensing)
    tree, norm = KDTree(sensors), 2 if sensing == 'disc' else np.inf
    samples = product([np.linspace(*span, round(20_000 ** (1 / dim))) for span in region.T])
    assert tree.query(hole.position, p=norm)[0] == pytest.approx(hole.distance)
    assert ((hole.position >= region[0] - 1e-9) & (hole.position <= region[1] + 1e-9)).all()
    assert hole.distance >= tree.query(samples, p=norm)[0].max() - 1e-8


@given(st.integers(0, 999), st.integers(2, 20), st.integers(1, 3), st.sampled_from([0, 9]))
def test_the_closest_pair_is_the_closest(seed, count, dim, digits):
    """Rounding to whole metres brings in coincident sensors."""
    sensors = np.random.default_rng(seed).uniform(0, 5, (count, dim)).round(digits)
    pair = closest_pair(sensors)
    assert pair.first != pair.second
    assert pair.distance == pytest.approx(pdist(sensors).min())
    assert np.linalg.norm(sensors[pair.first] - sensors[pair.second]) == pair.distance


@pytest.mark.parametrize('shape', [(7,), (4, 5)])
def test_anchors_hold_with_no_slack_at_all(shape):
    """A micrometre's error must show as both a hole and a crowded pair."""
    targets = anchors(shape, 0.1)
    need = Requirement([np.zeros(len(shape)), targets.max(axis=0)], 0.1, 0.2)
    exact = need.assess(targets)
    assert (exact.coverage_ok, exact.separation_ok) == (True, True)
    targets[1, 0] += 1e-6
    off = need.assess(targets)
    assert (off.coverage_ok, off.separation_ok) == (False, False)
    assert off.worst_hole.position[0] == pytest.approx(0.2, abs=1e-5)
    assert (off.closest_pair.first, off.closest_pair.second) == (1, 2)


def test_sensors_off_the_ground_are_left_out():
    """A sensor on the tray covers nothing, and the others keep their numbers."""
    verdict = Requirement([[0], [3]], 1, 1).assess(np.array([[np.nan], [0.5], [1.0]]))
    assert (verdict.coverage_ok, verdict.worst_hole.distance) == (False, 2)
    assert (verdict.closest_pair.first, verdict.closest_pair.second) == (1, 2)
