"""Why a fleet that has nothing more to do has not done its job."""

from collections.abc import Iterable, Mapping

from robot_assist.field.points import describe_point
from robot_assist.mission.fleet.messages import namespace
from robot_assist.mission.fleet.state import FleetState
from robot_assist.mission.record.progress import name_targets
from robot_assist.planning.plan import Plan

_MOST_NAMED = 20


def shortfall(
    plan: Plan,
    state: FleetState,
    stopped: Mapping[int, str],
    misplaced: Iterable[int],
    obstacle: str = '',
) -> str:
    """Name the targets that are not surely filled and the causes, or return '' if all is well."""
    faults = [obstacle] if obstacle else []
    for targets, fault in (
        (state.empty_targets(), 'these targets stay empty'),
        (state.targets_under(misplaced).values(), 'a carrier moved during the drops at'),
        (state.targets_under(state.doubted).values(), 'these targets could not be checked'),
    ):
        if listed := list(targets):
            more = f'; and {len(listed) - _MOST_NAMED:,} more' * (len(listed) > _MOST_NAMED)
            faults.append(f'{fault}: {name_targets(plan, listed[:_MOST_NAMED])}{more}')
    causes = ['sensors were missing'] if state.missing else []
    if len(state.obstacles):
        causes.append(
            f'an obstacle near {describe_point(state.obstacles[0].round(1))} is in the way'
        )
    for carrier, cause in sorted(stopped.items()):
        load = len(state.trays[carrier])
        causes.append(f'{namespace(carrier)} stopped with {load} on its tray ({cause})')
    return '; '.join(causes + faults) if faults else ''
