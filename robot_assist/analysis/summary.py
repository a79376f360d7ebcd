"""The summary: what `summary.json` holds and `analyze --json` prints."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import asdict, replace
from pathlib import PurePath
from typing import Any

import numpy as np

from robot_assist.analysis.events import ending, latest, of_kind
from robot_assist.analysis.legs import REACHED
from robot_assist.analysis.study import Study

Summary = dict[str, Any]

# fmt: off
_KEYS = (
    'format', 'version', 'bag', 'status', 'reason', 'transport', 'simulator',
    'analytic_distance', 'odometry_distance', 'true_distance', 'raw_distance', 'live_distance',
    'loaded_distance', 'empty_distance', 'difference', 'rotation', 'mean_speed', 'max_speed',
    'sim_seconds', 'wall_seconds', 'driving_seconds', 'turning_seconds', 'handling_seconds',
    'held_seconds', 'exponent', 'analytic_cost', 'odometry_cost', 'true_cost', 'autonomous_cost',
    'bounds', 'lower_bound', 'planner', 'capacity', 'sensors', 'targets', 'picks', 'drops',
    'replans', 'resumes', 'missing_sensors', 'empty_targets', 'field_source', 'drop_tolerance',
    'max_placement_error', 'mean_placement_error', 'placement_errors', 'radius', 'separation',
    'coverage_ok', 'separation_ok', 'worst_hole', 'closest_pair', 'topic', 'messages', 'left_out',
    'damaged', 'warnings',
)
# fmt: on
_CUT_OFF = 'the run was cut off: the recording ends before the mission finished'
_NOT_STARTED = 'the run was cut off before the mission started'
_DISAGREEMENT = 0.01
_UNSEEN = 0.005


def summarise(study: Study, bag: str, exponent: float | None = None) -> Summary:
    """Return every key, with None for what the bag does not tell."""
    summary: Summary = dict.fromkeys(_KEYS)
    summary |= {'format': 'robot_assist.summary', 'version': 1, 'bag': bag}
    summary |= _mission(study) | _distances(study) | _legs(study) | _field(study)
    summary |= _costs(study, summary, exponent)
    summary |= {'damaged': study.recording.is_damaged, 'warnings': _warnings(study, summary)}
    return strict(summary)


def strict(value: Any) -> Any:
    """Return data as strict JSON has it: plain types, and None for a number that is not finite."""
    if isinstance(value, Mapping):
        return {str(key): strict(each) for key, each in value.items()}
    if isinstance(value, np.generic | np.ndarray):
        return strict(value.tolist())
    if isinstance(value, list | tuple):
        return [strict(each) for each in value]
    if isinstance(value, PurePath):
        return str(value)
    return None if isinstance(value, float) and not math.isfinite(value) else value


def _mission(study: Study) -> Summary:
    events = study.events
    if not events:
        return {'status': 'failed', 'reason': _NOT_STARTED} if study.recording.is_mission else {}
    last = ending(events) or {'status': 'failed', 'reason': _CUT_OFF}
    walls = [event['wall_seconds'] for event in events if 'wall_seconds' in event]
    return {
        'status': last['status'],
        'reason': last.get('reason') or None,
        **{key: latest(events, key) for key in ('transport', 'simulator', 'drop_tolerance')},
        'live_distance': latest(events, 'distance'),
        'wall_seconds': math.fsum(walls) if walls else None,
        'sim_seconds': study.end - study.start,
        'picks': len(of_kind(events, 'picked')),
        'drops': len(of_kind(events, 'dropped')),
        'replans': len(of_kind(events, 'replanned')),
        'resumes': len(of_kind(events, 'started')[1:]),
        'missing_sensors': [event['sensor'] for event in of_kind(events, 'missing')],
        'empty_targets': latest(events, 'empty_targets') or [],
        'handling_seconds': _total(leg.handling_seconds for leg in study.itinerary.legs),
        'held_seconds': _total(end - start for start, end, _ in study.itinerary.holds),
    }


def _distances(study: Study) -> Summary:
    found: Summary = {'true_distance': study.truth and study.truth.odometer.distance}
    if (track := study.recording.odometry) is not None:
        found |= {'topic': track.name, 'messages': len(track) + len(track.invalid)}
    if study.odometry is None or study.motion is None:
        return found
    travel, odometer = study.odometry, study.odometry.odometer
    distance, seconds = odometer.distance, float(travel.seconds[-1])
    jumped = _total(jump.length for jump in odometer.jumps)
    return found | {
        'odometry_distance': distance,
        'raw_distance': odometer.raw_distance,
        'rotation': study.motion.radians[-1],
        'sim_seconds': seconds,
        'driving_seconds': study.motion.driving[-1],
        'turning_seconds': study.motion.turning[-1],
        'mean_speed': distance / seconds if seconds else None,
        'max_speed': travel.max_speed(),
        'left_out': {
            'jumps': len(odometer.jumps),
            'jump_distance': jumped,
            'noise_distance': max(0.0, round(odometer.raw_distance - distance - jumped, 6)),
            'invalid_samples': len(travel.track.invalid),
            'out_of_order_samples': odometer.out_of_order,
            'clock_resets': odometer.clock_resets,
        },
    }


def _legs(study: Study) -> Summary:
    """Split the distance by load, and its excess over the plan by cause."""
    if not (study.events and study.odometry):
        return {}
    legs = study.itinerary.legs
    found: Summary = {
        'loaded_distance': _total(leg.odometry_distance for leg in legs if leg.load),
        'empty_distance': _total(leg.odometry_distance for leg in legs if not leg.load),
    }
    if study.plan and study.itinerary.fits_plan:
        odometry = study.odometry.odometer.distance
        real = study.truth.odometer.distance if study.truth else odometry
        planned = _total(leg.analytic_distance for leg in legs)
        done = _total(leg.analytic_distance for leg in legs if leg.outcome in REACHED) + _total(
            min(leg.analytic_distance or 0.0, leg.true_distance or leg.odometry_distance or 0.0)
            for leg in legs
            if leg.outcome == 'unfinished'
        )
        found['difference'] = {
            'replanning': round(planned - study.plan.distance, 9) + 0.0,
            'not_driven': done - planned,
            'steering': real - done,
            'odometry_error': odometry - real if study.truth else None,
        }
    return found


def _field(study: Study) -> Summary:
    plan, field = study.plan, study.field
    if plan is None:
        return {}
    found: Summary = {
        'analytic_distance': plan.distance,
        'lower_bound': plan.lower_bound,
        'planner': plan.planner,
        'capacity': plan.routes[0].capacity,
        'sensors': len(plan.sensors),
        'targets': len(plan.targets),
        'radius': plan.requirement and plan.requirement.radius,
        'separation': plan.requirement and plan.requirement.separation,
    }
    if field is None:
        return found
    from robot_assist.analysis.placement import judge

    errors = [row['error'] for row in study.placements]
    known = [error for error in errors if error is not None]
    return found | {
        **judge(plan, field.after),
        'field_source': field.source,
        'max_placement_error': max(known, default=None),
        'mean_placement_error': _total(known) / len(known) if known else None,
        'placement_errors': errors,
    }


def _costs(study: Study, summary: Summary, exponent: float | None) -> Summary:
    plan = study.plan
    power = exponent or (plan.exponent if plan else None)
    if power is None:
        return {}
    found: Summary = {'exponent': power}
    for source in ('analytic', 'odometry', 'true'):
        if (metres := summary[f'{source}_distance']) is not None:
            with np.errstate(over='ignore'):
                found[f'{source}_cost'] = np.float64(metres) ** power
    if plan:
        from robot_assist.planning.bounds import plan_bounds
        from robot_assist.planning.cost import autonomous_cost

        found['autonomous_cost'] = autonomous_cost(plan.sensors, plan.targets, power)
        alone = replace(plan, exponent=power, convoy=())
        found['bounds'] = [asdict(bound) for bound in plan_bounds(alone)]
    return found


def _warnings(study: Study, summary: Summary) -> list[str]:
    warnings, track = list(study.warnings), study.recording.odometry
    if track is not None and not len(track):
        warnings.append(f'No message on {track.name} has a finite position.')
    elif track and not study.odometry and summary['live_distance']:
        warnings.append(f'No stamp on {track.name} falls within the mission.')
    if track and track.is_unstamped:
        warnings.append(f'The headers on {track.name} have no stamps, so log times were used.')
    if study.truth and (unseen := study.truth.moved_unseen()) > _UNSEEN:
        warnings.append(
            f'The true position moved {unseen:,.3f} m between resumed parts or in jumps. '
            'No distance counts that.'
        )
    live, counted = summary['live_distance'], summary['odometry_distance']
    is_compared = None not in (live, counted) and ending(study.events)
    if is_compared and abs(live - counted) > _DISAGREEMENT * max(live, 1.0):
        warnings.append(
            f'The controller counted {live:,.3f} m, but the recorded odometry gives '
            f'{counted:,.3f} m: the two did not get the same messages.'
        )
    return warnings


def _total(values: Iterable[float | None]) -> float:
    return math.fsum(value or 0.0 for value in values)
