"""Exact routes for small jobs, by dynamic programming over the sets of stops made."""

import numpy as np
from scipy.spatial.distance import cdist

from robot_assist.field.points import Floats, Indices
from robot_assist.planning.shortest.job import Job, lengths

MAX_STOPS = 16
MAX_FLEET_STOPS = 12


def is_small(job: Job) -> bool:
    """Say whether every plan for the job can be tried in some milliseconds."""
    return len(job.points) <= (MAX_STOPS if len(job.capacities) == 1 else MAX_FLEET_STOPS)


def best_orders(job: Job) -> list[Indices]:
    """Return the orders with the shortest longest route and, among those, the least total."""
    count = len(job.targets)
    # More carriers than targets are of no use, and the largest can do what any other can.
    working = np.argsort(job.capacities, kind='stable')[::-1][:count].tolist()
    sizes = [min(job.capacities[carrier], count) for carrier in working]
    tables = {size: _Table(job, size) for size in set(sizes)}
    sets = np.flatnonzero(np.isfinite(tables[sizes[0]].best))
    needed = sum(1 << int(stop) for stop in np.flatnonzero(job.required))
    needed |= (1 << len(job.points)) - (1 << len(job.sensors))
    complete = sets[sets & needed == needed]
    costs = [tables[size].best for size in sizes]
    if len(sizes) == 1:
        shares = [int(complete[costs[0][complete].argmin()])]
    else:
        shares = _share_out(costs, sets, complete)
    orders: list[Indices] = [np.empty(0, np.intp)] * len(job.capacities)
    for carrier, size, share in zip(working, sizes, shares, strict=True):
        orders[carrier] = tables[size].order(share)
    return orders


class _Table:
    """For one capacity, the shortest way through each set of stops to each last stop."""

    def __init__(self, job: Job, capacity: int) -> None:
        count = len(job.points)
        self._between = cdist(job.points, job.points)
        outward = lengths(job.points - job.start)
        self._homeward = outward * job.closed
        load, size = np.zeros(1, np.int8), np.zeros(1, np.int8)
        for stop in range(count):
            load = np.append(load, load + np.int8(1 if stop < len(job.sensors) else -1))
            size = np.append(size, size + np.int8(1))
        size[(load < 0) | (load > capacity)] = -1
        self._reach = reach = np.full((count, 1 << count), np.inf)
        stops = np.arange(count)[:, None]
        first = np.arange(len(job.sensors))
        reach[first, 1 << first] = outward[first]
        for made in range(1, 2 * len(job.targets)):
            sets = np.flatnonzero(size == made)
            onward = np.full((count, len(sets)), np.inf)
            for so_far, legs in zip(reach[:, sets], self._between, strict=True):
                np.minimum(onward, so_far + legs[:, None], out=onward)
            grown = sets | 1 << stops
            legal = size[grown] == made + 1
            reach[legal.nonzero()[0], grown[legal]] = onward[legal]
        empty = np.flatnonzero(load == 0)
        self.best = np.full(1 << count, np.inf)
        self.best[empty] = (reach[:, empty] + self._homeward[:, None]).min(axis=0)
        self.best[0] = 0

    def order(self, stops: int) -> Indices:
        """Return the shortest order of a set of stops."""
        backwards, legs = [], self._homeward
        while stops:
            last = int((self._reach[:, stops] + legs).argmin())
            backwards.append(last)
            stops, legs = stops ^ 1 << last, self._between[last]
        return np.array(backwards[::-1], np.intp)


def _share_out(costs: list[Floats], sets: Indices, complete: Indices) -> list[int]:
    """Return each carrier's set of stops, given what each set costs each carrier."""
    wholes, parts = (sets[index] for index in np.nonzero(sets[:, None] & sets == sets))

    def fold(tables: list[Floats], join: np.ufunc) -> list[Floats]:
        folded = [tables[0]]
        for table in tables[1:]:
            joint = np.full(len(table), np.inf)
            np.minimum.at(joint, wholes, join(folded[-1][wholes ^ parts], table[parts]))
            folded.append(joint)
        return folded

    longest = fold(costs, np.maximum)[-1][complete].min()
    costs = [np.where(cost <= longest, cost, np.inf) for cost in costs]
    totals = fold(costs, np.add)
    left, shares = int(complete[totals[-1][complete].argmin()]), []
    for cost, others in zip(costs[:0:-1], totals[-2::-1], strict=True):
        options = parts[wholes == left]
        shares.append(int(options[(others[left ^ options] + cost[options]).argmin()]))
        left ^= shares[-1]
    return [left, *shares[::-1]]
