import numpy as np
import pytest

from robot_assist.planning.check import IllegalPlanError, check_plan
from robot_assist.planning.plan import Action, Plan, Route

PICK, DROP = Action.PICK, Action.DROP
GOOD = [(PICK, 1, 0), (DROP, 5, 0), (PICK, 2, 1), (DROP, 6, 1)]


def plan_of(*routes, targets=(5, 6), **facts):
    def route(steps):
        actions, places, sensors = map(np.array, zip(*steps, strict=True))
        return Route(1, np.zeros(1), actions.astype(np.int8), places[:, None] * 1.0, sensors)

    points = [np.array(values, dtype=float)[:, None] for values in ((1, 2), targets)]
    return Plan('test', *points, tuple(map(route, routes)), **facts)


def test_legal_plans_give_the_final_positions():
    """A sensor may be set down on the way, and a fleet may share the work."""
    relay = [(PICK, 1, 0), (DROP, 3, 0), (PICK, 3, 0), *GOOD[1:]]
    for plan in (plan_of(GOOD), plan_of(relay), plan_of(GOOD[:2], GOOD[2:])):
        assert check_plan(plan).tolist() == [[5], [6]]


@pytest.mark.parametrize(
    ('plan', 'fault'),
    [
        (plan_of([GOOD[0], GOOD[2], GOOD[1], GOOD[3]]), 'step 1 takes sensor 1 beyond'),
        (plan_of([(PICK, 1.1, 0), *GOOD[1:]]), 'step 0 picks sensor 0, which is not there'),
        (plan_of([*GOOD, *GOOD[:2]]), 'step 4 picks sensor 0, which is not there'),
        (plan_of([GOOD[0], *GOOD]), 'step 1 picks sensor 0, which is already on board'),
        (plan_of(GOOD[1:]), 'step 0 drops sensor 0, which is not on board'),
        (plan_of(GOOD[:3]), 'sensor 1 is never dropped'),
        (plan_of(GOOD[:2]), r'target at \(6\) stays empty'),
        (plan_of(GOOD, targets=(5, 5)), r'target at \(5\) stays empty'),
        (plan_of([(PICK, 1, 7)]), 'names a sensor'),
        (plan_of([(PICK, np.nan, 0)]), 'not finite'),
        (plan_of(GOOD, return_to_start=True), 'return to its start'),
        (plan_of([GOOD[0], (DROP, 3, 0)], [(PICK, 3, 0), *GOOD[1:]]), "the other's timing"),
    ],
)
def test_each_kind_of_illegal_plan_is_named(plan, fault):
    """The checker is the last word on every planner and every plan file."""
    with pytest.raises(IllegalPlanError, match=fault):
        check_plan(plan)
