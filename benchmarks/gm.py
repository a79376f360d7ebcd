"""Best-offset GM on a million sensors, against `numpy.argsort` of as many numbers.

python benchmarks/gm.py
"""

import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np

from robot_assist.field.deployment import deploy
from robot_assist.field.points import Floats
from robot_assist.field.targets import anchors
from robot_assist.planning.gm import plan_gm

COUNT = 1_000_000


def fastest(work: Callable[[], object]) -> float:
    """Return the least CPU time of seven tries."""
    times = []
    for _ in range(7):
        began = time.process_time()
        work()
        times.append(time.process_time() - began)
    return min(times)


def problem(side: int, dim: int, *, shuffled: bool) -> tuple[Floats, Floats]:
    """Return the paper's model with `side` sensors an axis."""
    sensors = deploy(side**dim, dim=dim)
    if shuffled:
        sensors = np.random.default_rng(0).permutation(sensors)
    return sensors, anchors((side,) * dim, 0.5)


def main() -> None:
    """Print time as a ratio to argsort, and peak memory a sensor at two sizes."""
    yardstick = fastest(partial(np.argsort, np.random.default_rng(0).random(COUNT)))
    print(f'argsort of {COUNT:,} numbers: {yardstick * 1000:.0f} ms')
    for dim, side in ((1, COUNT), (2, 1000)):
        for shuffled in (False, True):
            layout = problem(side, dim, shuffled=shuffled)
            ratios = [
                f'k = {k}: {fastest(partial(plan_gm, *layout, k)) / yardstick:.1f}'
                for k in (1, 3, 1000)
            ]
            print(f'dim {dim}, {"shuffled" if shuffled else "in order"}: {", ".join(ratios)}')
    for count in (COUNT // 10, COUNT):
        layout = problem(count, 1, shuffled=True)
        tracemalloc.start()
        plan_gm(*layout, 3)
        print(f'{count:,} sensors: {tracemalloc.get_traced_memory()[1] / count:.0f} bytes each')
        tracemalloc.stop()


if __name__ == '__main__':
    main()
