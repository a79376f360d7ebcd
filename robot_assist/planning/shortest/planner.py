"""Chooses the method that suits a job."""

from robot_assist.field.points import Indices
from robot_assist.planning.shortest.construction import first_orders
from robot_assist.planning.shortest.exhaustive import best_orders, is_small
from robot_assist.planning.shortest.job import Job
from robot_assist.planning.shortest.line import line_order, solves_exactly


def shortest_orders(job: Job) -> list[Indices]:
    """Return an order for each carrier."""
    if not len(job.targets):
        return [job.names[:0]] * len(job.capacities)
    if solves_exactly(job):
        return [line_order(job)]
    return best_orders(job) if is_small(job) else first_orders(job)
