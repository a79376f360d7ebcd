"""Product grids: every combination of one coordinate from each axis."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from robot_assist.field.points import Floats, Indices


@dataclass(frozen=True, eq=False)
class Grid:
    """Points seen as a product: ``index[i, j]`` is the point at ``(axes[0][i], axes[1][j])``."""

    axes: tuple[Floats, ...]
    index: Indices

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of coordinates on each axis."""
        return self.index.shape


def product(axes: Sequence[Floats]) -> Floats:
    """Return the grid's points, with the first coordinate changing fastest."""
    points = np.empty((*(len(axis) for axis in reversed(axes)), len(axes)))
    for number, axis in enumerate(axes):
        points[..., number] = np.reshape(axis, (-1,) + (1,) * number)
    return points.reshape(-1, len(axes))


def find_grid(points: Floats, shape: tuple[int, ...] | None = None) -> Grid | None:
    """Recognise points, in any order, as a product grid. Every line is one.

    An axis may repeat a coordinate only if `shape` is given, since the points alone do not
    then settle the shape.
    """
    count, dim = points.shape
    if dim == 1:
        line = points[:, 0]
        if (line[1:] >= line[:-1]).all():
            return Grid((line,), np.arange(count))
        order = np.argsort(line)
        return Grid((line[order],), order)
    grid = _ordered_grid(points)
    if grid is not None and shape in (None, grid.shape):
        return grid
    columns = [np.sort(column) for column in points.T]
    shape = shape or tuple(1 + int(np.count_nonzero(np.diff(column))) for column in columns)
    if math.prod(shape) != count:
        return None
    axes = tuple(column[:: count // size] for column, size in zip(columns, shape, strict=True))
    expected = product(axes)
    index = np.empty(count, dtype=np.intp)
    if all((np.diff(axis) > 0).all() for axis in axes):
        cells = [np.searchsorted(axis, column) for axis, column in zip(axes, points.T, strict=True)]
        index[:] = 0
        index[np.ravel_multi_index(cells, shape, mode='clip', order='F')] = np.arange(count)
    else:
        index[np.lexsort(expected.T)] = np.lexsort(points.T)
    if not np.array_equal(points.take(index, axis=0), expected):
        return None
    return Grid(axes, index.reshape(shape, order='F'))


def _ordered_grid(points: Floats) -> Grid | None:
    """Recognise without sorting a grid that is laid out as `product` writes it."""
    axes, stride = [], 1
    for column in points.T:
        values = column[::stride]
        stops_rising = np.append(values[1:] <= values[:-1], True)
        axes.append(values[: int(stops_rising.argmax()) + 1].copy())
        stride *= len(axes[-1])
    if stride != len(points) or not np.array_equal(points, product(axes)):
        return None
    return Grid(tuple(axes), np.arange(stride).reshape([len(a) for a in axes], order='F'))


def whole_root(count: int, dim: int) -> int:
    """Return the largest m with m ** dim <= count."""
    side = round(count ** (1 / dim))
    return side if side**dim <= count else side - 1
