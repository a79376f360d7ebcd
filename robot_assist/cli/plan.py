"""`robot-assist plan`."""

import argparse

from robot_assist.cli.flags import add_scenario_flags, given_values
from robot_assist.planning.check import check_plan
from robot_assist.planning.document import plan_to_json, save_plan
from robot_assist.scenario.planner import make_plan
from robot_assist.scenario.scenario import Scenario


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the command's arguments."""
    parser.add_argument('--out', metavar='FILE', help='Save the plan as JSON.')
    parser.add_argument('--json', action='store_true', help='Print the plan as JSON.')
    add_scenario_flags(parser)


def run(args: argparse.Namespace) -> int:
    """Plan, check, and report."""
    plan = make_plan(Scenario.pick(given_values(args)))
    check_plan(plan)
    if args.out:
        save_plan(plan, args.out)
    print(plan_to_json(plan) if args.json else f'{plan.planner}: {plan.distance:.3f} m')
    return 0
