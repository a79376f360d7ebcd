"""Between a job's orders and the arrays that the kernels work on."""

from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from robot_assist.field.points import Floats, Indices
from robot_assist.planning.shortest.budget import Budget
from robot_assist.planning.shortest.job import Job, lengths
from robot_assist.planning.shortest.tour import Field, Tour

_CHUNK = 4096


def encode_job(job: Job, budget: Budget, reserve: float = 0.0) -> Field | None:
    """Return the job with each node's neighbours, or None if time runs out first."""
    stops, routes = len(job.points), len(job.capacities)
    points = _nodes(job)
    points = np.hstack([points, np.zeros((len(points), int(len(job.start) == 1)))])
    neighbours = _neighbours(points, len(job.sensors), stops, lambda: budget.left > reserve)
    if neighbours is None:
        return None
    optional = np.zeros(len(points), bool)
    optional[: len(job.sensors)] = ~job.required
    free = stops + routes * (1 + job.closed)
    points[free:], neighbours[1][free:] = np.nan, 0
    capacities = np.minimum(job.capacities, len(job.targets)).astype(np.int64)
    return Field(points, *neighbours, optional, capacities, stops)


def encode_orders(job: Job, orders: Sequence[Indices]) -> Tour:
    """Lay the orders end to end."""
    stops, routes = len(job.points), len(orders)
    node = np.concatenate(
        [np.r_[stops + route, order, stops + routes + route] for route, order in enumerate(orders)]
    )
    place = np.full(stops + 2 * routes, -1, np.int32)
    place[node] = np.arange(len(node))
    load = np.cumsum(np.where(node < len(job.sensors), 1, -1) * (node < stops), dtype=np.int32)
    leg = np.append(lengths(np.diff(_nodes(job)[node], axis=0)), 0)
    if not job.closed:
        leg[place[stops + routes :] - 1] = 0
    return Tour(node.astype(np.uint32), place, load, leg)


def decode(field: Field, tour: Tour) -> list[Indices]:
    """Return each route's order."""
    starts, ends = tour.place[field.stops :].reshape(2, -1)
    return [tour.node[a + 1 : b].astype(np.intp) for a, b in zip(starts, ends, strict=True)]


def route_lengths(field: Field, tour: Tour) -> Floats:
    """Return the metres driven on each route."""
    return np.add.reduceat(tour.leg, tour.place[field.stops :][: len(field.capacities)])


def _nodes(job: Job) -> Floats:
    return np.vstack([job.points - job.start, np.zeros((2 * len(job.capacities), len(job.start)))])


def _neighbours(
    points: Floats, sensors: int, stops: int, in_time: Callable[[], bool]
) -> tuple[NDArray[np.uint32], Floats] | None:
    """Return each node's nearest sensors and nearest targets in one list, and their distances."""
    each = 11 if stops <= 50_000 else 6
    # Shaken a little, equal points get different neighbours and do not clog the tree.
    shake = 1e-9 * (np.abs(points).max() or 1)
    shaken = points + np.random.default_rng(0).uniform(-shake, shake, points.shape)
    kinds = [
        (KDTree(shaken[first:stop], balanced_tree=False), first, min(each, stop - first))
        for first, stop in ((0, sensors), (sensors, stops))
    ]
    width = sum(count for _, _, count in kinds) - 1
    near, reach = np.empty((len(points), width), np.uint32), np.empty((len(points), width))
    for begin in range(0, len(points), _CHUNK):
        if not in_time():
            return None
        rows = slice(begin, begin + _CHUNK)
        found = np.hstack(
            [
                first + tree.query(shaken[rows], range(1, count + 1))[1]
                for tree, first, count in kinds
            ]
        )
        offsets = points[found] - points[rows, None]
        apart = np.sqrt(np.einsum('ijk,ijk->ij', offsets, offsets))
        apart[found == begin + np.arange(len(found))[:, None]] = np.inf
        ranks = np.argsort(apart, axis=1, kind='stable')[:, :width]
        near[rows], reach[rows] = (np.take_along_axis(a, ranks, 1) for a in (found, apart))
    return near, reach
