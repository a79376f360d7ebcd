"""Chooses the method that suits a job."""

from robot_assist.field.points import Indices
from robot_assist.planning.shortest.budget import Budget
from robot_assist.planning.shortest.construction import first_orders
from robot_assist.planning.shortest.exhaustive import best_orders, is_small
from robot_assist.planning.shortest.job import Job
from robot_assist.planning.shortest.line import line_order, solves_exactly


def shortest_orders(job: Job, seed: int, budget: Budget, reserve: float) -> list[Indices]:
    """Return an order for each carrier, leaving `reserve` seconds of the budget."""
    if not len(job.targets):
        return [job.names[:0]] * len(job.capacities)
    if solves_exactly(job):
        return [line_order(job)]
    if is_small(job):
        return best_orders(job)
    orders = first_orders(job, budget)
    with budget.interruptible():
        # Setting a search up takes a few times as long as all that came before.
        if budget.left - reserve > (2 * budget.spent if len(job.points) > 20_000 else 0):
            with budget.paused():
                from robot_assist.planning.shortest.search import search  # Imports Numba.

            orders = search(job, orders, seed, budget, reserve)
    return orders
