"""Chooses the method that suits a job."""

from dataclasses import replace

from robot_assist.field.points import Indices
from robot_assist.planning.plan import Route
from robot_assist.planning.shortest.budget import Budget
from robot_assist.planning.shortest.construction import curve_order, first_orders
from robot_assist.planning.shortest.exhaustive import best_orders, is_small
from robot_assist.planning.shortest.job import Job
from robot_assist.planning.shortest.line import line_order, solves_exactly
from robot_assist.planning.shortest.spares import shortlist

_LARGE = 20_000


def shortest_routes(job: Job, seed: int, budget: Budget, reserve: float) -> tuple[Route, ...]:
    """Return a route for each carrier, leaving `reserve` seconds of the budget."""
    if not len(job.targets):
        orders = [job.names[:0]] * len(job.capacities)
    elif solves_exactly(job):
        orders = [line_order(job)]
    elif is_small(job):
        orders = best_orders(job)
    else:
        job = shortlist(job)
        if len(job.points) >= _LARGE and budget.left > 4 * budget.spent:
            # Stops that are close on the ground are quicker to look up if close in memory too.
            job = job.with_sensors(curve_order(job.sensors))
            job = replace(job, targets=job.targets[curve_order(job.targets)])
        orders = _searched(job, seed, budget, reserve)
    return tuple(map(job.route, orders, job.capacities))


def _searched(job: Job, seed: int, budget: Budget, reserve: float) -> list[Indices]:
    orders = first_orders(job, budget)
    with budget.interruptible():
        # Setting a large search up takes longer than all that came before.
        if budget.left - reserve > (budget.spent if len(job.points) >= _LARGE else 0):
            with budget.paused():
                from robot_assist.planning.shortest.search import search  # Imports Numba.

            orders = search(job, orders, seed, budget, reserve)
    return orders
