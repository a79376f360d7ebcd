"""The shortest planner beside GM, nearest neighbour and OR-Tools, on layouts generated here.

    python benchmarks/routes.py [--seconds 5] [--seed 0] [--picture routes.png]

Every solver gets one core. OR-Tools comes with the `benchmark` extra.
"""

import argparse
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from importlib.util import find_spec
from multiprocessing import get_context
from typing import TypeVar

import numpy as np
from scipy.spatial.distance import cdist

from robot_assist.field.deployment import deploy
from robot_assist.field.points import Floats
from robot_assist.field.targets import anchors
from robot_assist.planning.check import check_plan
from robot_assist.planning.solve import solve

CASES = (
    ('poisson', 10, 3),
    ('poisson', 20, 10),
    ('uniform', 10, 3),
    ('airdrop', 20, 5),
    ('uniform', 32, 8),
)
Result = TypeVar('Result')


def layout(process: str, side: int, seed: int, dim: int = 2) -> tuple[Floats, Floats]:
    """Return sensors, and anchors that are stretched by 1.2 for the paper's model."""
    sensors = deploy(side**dim, dim=dim, seed=seed, process=process)
    return sensors, anchors((side,) * dim, 0.6 if process == 'poisson' else 0.5)


def timed(work: Callable[[], Result]) -> tuple[Result, float]:
    """Return what some work gives, and the CPU seconds that it took."""
    began = time.process_time()
    return work(), time.process_time() - began


def nearest_neighbour(sensors: Floats, targets: Floats, capacity: int) -> float:
    """Return the length of the route that always drives to the nearest stop it can serve."""
    points, count = np.vstack([sensors, targets]), len(sensors)
    barred, here, load, length = np.zeros(2 * count), np.zeros((1, 2)), 0, 0.0
    for _ in points:
        first, stop = count * (load == capacity), count * (1 + (load > 0))
        apart = cdist(here, points[first:stop])[0] + barred[first:stop]
        chosen = first + int(apart.argmin())
        barred[chosen], here = np.inf, points[chosen, None]
        load, length = load + (1 if chosen < count else -1), length + apart.min()
    return length


def or_tools(sensors: Floats, targets: Floats, capacity: int, seconds: float) -> float | None:
    """Return the length that guided local search reaches in so much CPU time, if any."""
    from ortools.constraint_solver import pywrapcp, routing_enums_pb2

    points, scale = np.vstack([[0, 0], sensors, targets]), 1e5
    costs = cdist(points, points) * scale
    costs[:, 0] = 0  # The route may end anywhere.
    manager = pywrapcp.RoutingIndexManager(len(points), 1, 0)
    model = pywrapcp.RoutingModel(manager)
    model.SetArcCostEvaluatorOfAllVehicles(
        model.RegisterTransitMatrix(costs.round().astype(int).tolist())
    )
    changes = model.RegisterUnaryTransitVector([0] + [1] * len(sensors) + [-1] * len(targets))
    model.AddDimensionWithVehicleCapacity(changes, 0, [capacity], True, 'load')
    options = pywrapcp.DefaultRoutingSearchParameters()
    options.first_solution_strategy = routing_enums_pb2.FirstSolutionStrategy.PATH_CHEAPEST_ARC
    options.local_search_metaheuristic = (
        routing_enums_pb2.LocalSearchMetaheuristic.GUIDED_LOCAL_SEARCH
    )
    deadline = time.process_time() + seconds
    model.AddSearchMonitor(model.solver().CustomLimit(lambda: time.process_time() > deadline))
    solution = model.SolveWithParameters(options)
    return solution.ObjectiveValue() / scale if solution else None


def compare(seconds: float, seed: int) -> None:
    """Print each solver's length and CPU time, and ours with the default amount of work."""
    print('| Layout | k | GM | Nearest neighbour | OR-Tools | Shortest | Lower bound |')
    print('|---' * 7 + '|')
    for process, side, capacity in CASES:
        problem = *layout(process, side, seed), capacity
        plan, spent = timed(partial(solve, *problem, workers=1))
        check_plan(plan)
        gm = None, 0.0
        if process == 'poisson':
            gm = timed(lambda problem=problem: solve(*problem, planner='gm').distance)
        results = (
            gm,
            timed(partial(nearest_neighbour, *problem)),
            timed(partial(or_tools, *problem, seconds)),
            (plan.distance, spent),
        )
        cells = [f'{metres:,.1f} ({took:.2g} s)' if metres else '' for metres, took in results]
        row = [f'{process}, {side**2:,}', capacity, *cells, f'{plan.lower_bound:,.1f}']
        print('|', ' | '.join(map(str, row)), '|', flush=True)


def grow(process: str, side: int, dim: int, seed: int) -> str:
    """Return a row of time and peak memory. Each is measured in a process of its own."""
    problem = *layout(process, side, seed, dim), 5
    solve(*layout(process, 4, seed, dim), 5)  # Loads the compiled code.
    plan, spent = timed(partial(solve, *problem, workers=1))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    megabytes = peak / (1e6 if sys.platform == 'darwin' else 1e6 / 1024)
    if dim == 1:
        values = np.random.default_rng(seed).random(side)
        verdict = f'{spent / timed(values.argsort)[1]:.1f} times the time of `argsort`'
    else:
        verdict = f'{1 - plan.distance / nearest_neighbour(*problem):.0%} below nearest neighbour'
    name = f'{"line" if dim == 1 else process}, {side**dim:,}'
    return f'| {name} | {spent:.2g} s | {megabytes:.0f} MB | {plan.gap:.0%} | {verdict} |'


def draw(path: str, seed: int) -> None:
    """Save GM's route beside ours."""
    from matplotlib.figure import Figure

    sensors, targets = layout('poisson', 10, seed)
    figure = Figure(figsize=(10, 5.4), layout='constrained')
    panels = figure.subplots(1, 2, sharex=True, sharey=True)
    for axes, planner, name in zip(panels, ('gm', 'shortest'), ('GM', 'Shortest'), strict=True):
        plan = solve(sensors, targets, 10, planner=planner)
        (route,) = plan.routes
        axes.plot(*np.vstack([route.start, route.positions]).T, color='C0', lw=1.2, alpha=0.8)
        axes.plot(*sensors.T, 'o', color='C1', ms=3.5, label='sensor')
        axes.plot(*targets.T, '+', color='black', ms=5, label='target')
        axes.plot(*route.start, 's', color='C2', label='start')
        axes.set(title=f'{name}: {plan.distance:,.0f} m', xlabel='x (m)', aspect='equal')
    panels[0].set_ylabel('y (m)')
    figure.legend(*panels[0].get_legend_handles_labels(), loc='outside lower center', ncols=3)
    figure.savefig(path, dpi=100)


def main() -> None:
    """Print the comparison, a fleet's share, and the growth at ten times the size."""
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument('--seconds', type=float, default=5, help="OR-Tools' CPU time a layout.")
    parser.add_argument('--seed', type=int, default=0, help='Seeds the layouts.')
    parser.add_argument('--picture', metavar='FILE', help="Save GM's route beside ours.")
    args = parser.parse_args()
    if find_spec('ortools') is None:
        parser.error("OR-Tools is not installed; run pip install -e '.[benchmark]'")
    solve(*layout('uniform', 4, args.seed), 3)  # Compiles, so that no timing includes that.
    if args.picture:
        draw(args.picture, args.seed)
    compare(args.seconds, args.seed)

    alone, fleet = (solve(*layout('uniform', 20, args.seed), [5] * size) for size in (1, 4))
    print(
        f'\nThe longest of four routes is {fleet.longest / alone.distance:.0%} of a single one.\n'
    )

    print('| Layout | CPU time | Peak memory | Gap | Result |\n' + '|---' * 5 + '|')
    for size in (
        ('poisson', 10**5, 1),
        ('poisson', 10**6, 1),
        ('uniform', 32, 2),
        ('uniform', 100, 2),
    ):
        with ProcessPoolExecutor(1, get_context('forkserver')) as pool:
            print(pool.submit(grow, *size, args.seed).result(), flush=True)


if __name__ == '__main__':
    main()
