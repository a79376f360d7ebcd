import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from robot_assist.field.grid import find_grid, product

AXES = st.lists(st.lists(st.integers(-5, 5), min_size=1, max_size=4), min_size=1, max_size=3)


@given(AXES, st.integers(0, 99))
def test_a_shuffled_grid_is_recognised(values, seed):
    """Users' files come in any order, and an axis may repeat a coordinate."""
    axes = [np.sort(np.array(axis, dtype=float)) for axis in values]
    points = np.random.default_rng(seed).permutation(product(axes))
    grid = find_grid(points, tuple(map(len, axes)))
    assert [axis.tolist() for axis in grid.axes] == [axis.tolist() for axis in axes]
    assert sorted(grid.index.ravel()) == list(range(len(points)))
    assert np.array_equal(points[grid.index.ravel(order='F')], product(axes))


def test_near_grids_are_not_grids():
    """The right coordinates in the wrong combinations must not pass."""
    assert find_grid(np.array([[0.0, 0], [0, 0], [1, 1], [1, 1]])) is None
    assert find_grid(np.array([[0.0, 0], [1, 0], [0, 1]])) is None
    assert find_grid(np.array([[0.0, 0], [1, 0], [0, 1], [1, 1.001]])) is None
