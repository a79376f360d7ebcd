"""Seeded missions among solid sensors that are only roughly listed, judged on the world's truth.

python benchmarks/finding.py ideal 100      # the case, and how many seeds
"""

import argparse
import math
import statistics
import tempfile
import time
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from robot_assist.field.points import planar
from robot_assist.mission.finding.sweep import Sweep
from robot_assist.mission.preparation import mission_plan
from robot_assist.runner.direct import DirectRun
from robot_assist.scenario.settings import Settings

CARRIER = {
    'capacity': 3,
    'position_error': 0.5,
    'detector_range': 1.5,
    'sensor_size': 0.08,
    'robot_radius': 0.22,
    'gripper_offset': (0.35, 0),
    'workers': 1,
}
FIELD = CARRIER | {'count': 16, 'dim': 2, 'rate': 0.25, 'process': 'uniform'}
UNLISTED = FIELD | {'unlisted': True, 'position_error': 0, 'area': (0, 0, 16, 16), 'margin': 0}
MAP = Path(__file__).parents[1] / 'maps' / 'building.yaml'
BUILDING = CARRIER | {'map': MAP, 'count': 12, 'radius': 4, 'sensing': 'disc'}
TYPICAL = {'conditions': 'typical', 'drop_tolerance': 0.05}
CASES: dict[str, dict[str, Any]] = {
    'ideal': FIELD,
    'typical': FIELD | TYPICAL,
    'unlisted': UNLISTED,
    'survey': UNLISTED,
    'building': BUILDING,
    'blocked': BUILDING | TYPICAL | {'fault_block': (0, 9999, 6, 0.6, 0.3, 0, 9999, 13, 0, 0.4)},
}


class Outcome(NamedTuple):
    """How one mission went. `ratio` is the true distance over the plan's."""

    is_claimed: bool
    is_done: bool
    collisions: int
    ratio: float
    reason: str


def fly(values: dict[str, Any]) -> Outcome:
    """Drive one mission with no bag."""
    settings = Settings.from_values(values)
    plan, path = mission_plan(settings), []
    with tempfile.TemporaryDirectory() as folder, DirectRun(settings, plan, Path(folder)) as run:
        while (result := run.mission.result) is None:
            run.tick()
            path.append(run.simulator.carrier.pose[:2])
    misses = np.nanmin(cdist(planar(plan.targets), run.gripper.ground.positions), axis=1)
    radius = settings.scenario.robot_radius
    scrapes = plan.site.distance(path, radius) < radius if plan.site else np.zeros(1, bool)
    for *_, x, y, size in run.simulator.world.standing:  # The simulator stops it just short.
        scrapes |= cdist(path, [(x, y)])[:, 0] < size + radius + 0.005
    return Outcome(
        result['status'] == 'completed',
        bool(misses.max() <= settings.controller.drop_tolerance),
        run.contacts.count + int((np.diff(scrapes, prepend=0) > 0).sum()),
        sum(map(math.dist, path, path[1:])) / plan.distance,
        result['reason'],
    )


def main() -> None:
    """Print a line for each seed, and then the totals."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('case', choices=CASES)
    parser.add_argument('seeds', type=int)
    parser.add_argument('first', type=int, nargs='?', default=0)
    arguments, outcomes = parser.parse_args(), []
    if arguments.case == 'survey':  # Find every sensor first, and only then plan.
        Sweep.errand = lambda *_: None  # type: ignore[method-assign]
    for seed in range(arguments.first, arguments.first + arguments.seeds):
        began = time.process_time()
        outcomes.append(fly(CASES[arguments.case] | {'seed': seed}))
        print(seed, outcomes[-1], f'{time.process_time() - began:.1f} s', flush=True)
    ratios = [each.ratio for each in outcomes if each.is_claimed] or [math.nan]
    print(
        f'{sum(each.is_claimed and each.is_done for each in outcomes)} of {len(outcomes)} '
        'complete, '
        f'{sum(each.is_claimed and not each.is_done for each in outcomes)} falsely, '
        f'{sum(each.collisions for each in outcomes)} collisions; distance over the plan '
        f'{statistics.mean(ratios):.3f} on average and {max(ratios):.3f} at worst'
    )


if __name__ == '__main__':
    main()
