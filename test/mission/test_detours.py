"""Missions on a map, judged by where the carrier truly goes."""

import threading

import numpy as np
import pytest
from missions import fly

from robot_assist.field.site import Cell, Site
from robot_assist.mission import detours
from robot_assist.planning.carrier import CarrierModel
from robot_assist.planning.document.plan_file import save_plan
from robot_assist.planning.solve import solve
from robot_assist.runner.run import run_mission

TYPICAL = {'conditions': 'typical', 'drop_tolerance': 0.05, 'reach': 0.1}
CARRIERS = [
    {},
    {'gripper_offset': (0.35, 0), 'forward_only': True},
    {'gripper_offset': (-0.2, 0.2), 'forward_only': True},
    {'gripper_offset': (0, 0.3)},
]
SOLID = {'sensor_size': 0.08, 'gripper_offset': (0.35, 0), 'control_rate': 10}
FINDERS = [SOLID | {'detector_range': 1.5, 'position_error': 0.1}, SOLID]
NEAR_DOOR, FAR_DOOR = (0, 9999, 3.05, 1.45, 0.45), (0, 9999, 3.05, 4.45, 0.45)


def two_rooms():
    """Return a floor of 6 by 5.5 m, parted at x = 3 by a wall with two doors of 0.9 m."""
    cells = np.full((110, 120), Cell.FREE, np.uint8)
    cells[:, 60:62] = Cell.OCCUPIED
    cells[20:38, 60:62] = cells[80:98, 60:62] = Cell.FREE
    return Site(cells, 0.05)


def plan_for(values, sensors=((1.5, 0.6),), targets=((3.5, 0.4),), **options):
    reach = np.hypot(*values.get('gripper_offset', (0, 0)))
    carrier = CarrierModel(clearance=0.13, gripper_reach=reach)
    return solve(
        sensors, targets, 2, start=(0.6, 0.6), site=two_rooms(), carrier=carrier, **options
    )


def assert_untouched(flight, blocks=()):
    path = flight.poses[:, :2]
    assert two_rooms().distance(path).min() > 0.27
    for *_, x, y, radius in np.reshape(blocks, (-1, 5)):
        assert np.hypot(*(path - (x, y)).T).min() > radius + 0.27


def assert_completed(flight, blocks=()):
    assert (flight.result['status'], flight.result['reason']) == ('completed', '')
    assert flight.placement_error <= 0.05
    assert_untouched(flight, blocks)


@pytest.mark.parametrize('carrier', CARRIERS)
def test_it_passes_a_door_to_a_target_in_a_corner(tmp_path, carrier):
    """Mapped walls are well within `obstacle_distance` here, and must not stop it."""
    flight = fly(tmp_path, plan_for(carrier), **carrier, **TYPICAL)
    assert_completed(flight)
    assert not flight.named('held')
    in_the_door = np.hypot(*(flight.poses[:, :2] - (3.05, 1.0)).T) < 0.55
    assert np.abs(flight.commands[in_the_door, 0]).min() > 0.1


@pytest.mark.parametrize('carrier', CARRIERS)
def test_it_goes_round_an_obstacle_that_the_map_lacks(tmp_path, carrier):
    """The scanner shows only the near side at first."""
    plan, block = plan_for(carrier, targets=[(1.5, 4)]), (0, 9999, 1.45, 2.3, 0.3)
    flight = fly(tmp_path, plan, fault_block=block, **carrier, **TYPICAL)
    assert_completed(flight, block)
    assert flight.result['distance'] < plan.distance + 1.5


def test_the_summary_lays_a_detour_to_replanning_and_the_folder_keeps_the_map(tmp_path):
    """The metres before the obstacle were planned too, and are no fault of the steering."""
    save_plan(plan_for({}, targets=[(1.5, 4)]), tmp_path / 'plan.json')
    values = {'out': str(tmp_path / 'run'), 'fault_block': (0, 9999, 1.45, 2.3, 0.3)}
    assert run_mission(plan=str(tmp_path / 'plan.json'), fault_abort=9, **values)['replans']
    (tmp_path / 'plan.json').unlink()
    summary = run_mission(resume=values['out'])
    assert (summary['status'], summary['collisions']) == ('completed', 0)
    assert abs(summary['difference']['steering']) < 0.1 < summary['difference']['replanning']


def test_the_cycles_go_on_while_a_thread_looks_for_the_way(tmp_path, monkeypatch):
    """The carrier must stand through a slow search, and that is no lack of progress."""
    may_end, search = threading.Event(), detours.way_round
    monkeypatch.setattr(detours, 'way_round', lambda *given: may_end.wait(60) and search(*given))

    def slow_search(run):
        executor = run.mission._executor
        executor._background = True
        if run.simulator.time > 12 and executor.is_replanning:
            may_end.set()
            executor._new_route.result()

    plan, block = plan_for({}, sensors=[(2.5, 0.6)], targets=[(2.5, 1)]), (0, 99, 1.6, 0.6, 0.1)
    flight = fly(tmp_path, plan, slow_search, fault_block=block, progress_timeout=5)
    assert_completed(flight, block)
    assert not flight.commands_between(3, 12).any()


def test_it_waits_for_a_passer_by(tmp_path):
    """What is gone within a moment is worth no detour."""
    plan = plan_for({}, sensors=[(2.4, 0.6)], targets=[(2.4, 1)])
    flight = fly(tmp_path, plan, fault_block=(0, 2, 1.8, 0.6, 0.2))
    assert_completed(flight)
    assert flight.named('held')
    assert not flight.named('replanned')


@pytest.mark.parametrize('carrier', CARRIERS[:2])
def test_it_takes_the_other_door_and_a_resume_keeps_that(tmp_path, carrier):
    """Only the far side of the block, which was hidden, may stop it again."""
    plan, values = plan_for(carrier, return_to_start=True), carrier | TYPICAL
    values |= {'fault_block': NEAR_DOOR}
    first = fly(tmp_path, plan, lambda run: run.simulator.carrier.pose.y > 3, **values)
    rest = fly(tmp_path, plan, **values)
    assert_completed(rest, NEAR_DOOR)
    assert len(first.named('replanned')) == 1
    assert len(rest.run.mission.progress.obstacles) > len(first.run.mission.progress.obstacles)
    assert all(event['position'][0] > 3.1 for event in rest.named('replanned')[1:])


def test_it_does_what_it_can_and_names_what_is_cut_off(tmp_path):
    """A resume, once a door is open, finishes the job."""
    plan = plan_for({}, sensors=[(1.5, 0.6), (2, 1)], targets=[(3.5, 0.4), (0.5, 5)])
    values = {'progress_timeout': 8}
    flight = fly(tmp_path, plan, fault_block=NEAR_DOOR + FAR_DOOR, **values)
    assert_untouched(flight, NEAR_DOOR + FAR_DOOR)
    assert (flight.result['status'], flight.result['empty_targets']) == ('failed', [0])
    assert 'cuts off target 0 at (3.5, 0.4), so these targets stay' in flight.result['reason']
    assert flight.placement_error <= 0.02
    assert_completed(fly(tmp_path, plan, **values))


def test_a_door_that_has_opened_again_is_used(tmp_path):
    """No target may be given up on the memory of an obstacle alone."""
    blocks = (0, 12, *NEAR_DOOR[2:], *FAR_DOOR)
    assert_completed(fly(tmp_path, plan_for({}), fault_block=blocks), FAR_DOOR)


@pytest.mark.parametrize('carrier', FINDERS)
@pytest.mark.parametrize(
    'blocks', [(0, 9999, 2.2, 1, 0.15), NEAR_DOOR, (0, 16, *NEAR_DOOR[2:], *FAR_DOOR)]
)
def test_a_carrier_that_minds_sensors_goes_round_obstacles_too(tmp_path, carrier, blocks):
    """It passes one, takes the other door, or goes back to a door that has opened again."""
    plan, values = plan_for(carrier, targets=[(4.5, 1)]), carrier | {'progress_timeout': 8}
    flight = fly(tmp_path, plan, fault_block=blocks, **values)
    assert_completed(flight, blocks[-5:])
    assert flight.named('obstructed')
    assert not flight.run.contacts.count


def test_a_carrier_with_a_detector_fills_what_is_not_cut_off_and_resumes(tmp_path):
    plan = plan_for(FINDERS[0], sensors=[(1.5, 0.6), (2, 2)], targets=[(3.8, 0.6), (0.6, 4.8)])
    values = FINDERS[0] | {'progress_timeout': 8}
    flight = fly(tmp_path, plan, fault_block=NEAR_DOOR + FAR_DOOR, **values)
    assert_untouched(flight, NEAR_DOOR + FAR_DOOR)
    assert flight.result['status'] == 'failed'
    assert 'obstacle' in flight.result['reason']
    assert [event['target'] for event in flight.named('verified')] == [1]
    assert_completed(fly(tmp_path, plan, **values))


def test_a_spare_replaces_a_sensor_that_is_covered(tmp_path):
    """Nothing is lost, so there is nothing to wait for."""
    plan = plan_for({}, sensors=[(2, 0.6), (0.6, 3)], targets=[(2, 2)])
    flight = fly(tmp_path, plan, fault_block=(0, 9999, 2, 0.6, 0.2))
    assert_completed(flight)
    assert [event['sensor'] for event in flight.named('picked')] == [1]


def test_a_carrier_that_is_shut_in_says_so(tmp_path):
    """It cannot return to its start."""
    blocks = (12, 9999, *NEAR_DOOR[2:], *FAR_DOOR)
    plan = plan_for({}, targets=[(5, 0.6)], return_to_start=True)
    flight = fly(tmp_path, plan, fault_block=blocks, progress_timeout=8)
    assert flight.result['status'] == 'failed'
    assert 'there is no way back to (0.6, 0.6)' in flight.result['reason']


def test_a_carrier_that_was_moved_does_not_drive_at_a_wall(tmp_path):
    """The straight line to its next corner now crosses one."""
    plan = plan_for({})

    def move(run):
        if not run.simulator.time:
            run.simulator.carrier.pose = run.simulator.carrier.pose._replace(x=4.0, y=3.0)

    assert_completed(fly(tmp_path, plan, move))


def test_the_scanner_stops_it_when_localisation_hides_a_wall(tmp_path):
    """Fixes that are 0.2 m off would take it into the door's frame."""
    flight = fly(tmp_path, plan_for({}), fault_pose_jump=(3.5, 999, 0, 0.2), progress_timeout=5)
    assert flight.named('held')
    assert two_rooms().distance(flight.poses[:, :2]).min() > 0.255
