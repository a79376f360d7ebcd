"""robot.launch.py with a fleet of foreign bases, whose processes get real signals."""

import json
import math
import re
import signal

import numpy as np
import pytest

NAMES = ('carrier1', 'carrier2')
STARTS, SENSORS, TARGETS = [(0, 0), (0, 2)], [(1, 0), (1, 2)], [(1.8, 0), (1.8, 2)]


@pytest.fixture
def fleet(installed, tmp_path):
    from robot import Robot
    from std_msgs.msg import String

    for name, rows in (('starts', STARTS), ('sensors', SENSORS), ('targets', TARGETS)):
        np.savetxt(tmp_path / f'{name}.csv', rows, delimiter=',', header='x,y', comments='')
    with Robot(tmp_path) as graph:
        for name, start in zip(NAMES, STARTS, strict=True):
            graph.start_base(f'/{name}', sensors=SENSORS, start=start, tf=True)
            graph.watch(String, f'{name}/truth')
        yield graph


def truth(fleet, name):
    return json.loads(fleet.until(lambda: fleet.last(f'{name}/truth')).data)


def set_off(launch, fleet, *words):
    run = launch('robot.launch.py', 'namespace:=one', *words, domain=fleet.domain)
    for name in NAMES:
        run.until(
            lambda name=name: re.search(f'{name}_controller.*for the coordinator', run.output)
        )
    fleet.wait(2)
    assert all(truth(fleet, name)['command'] == [0, 0] for name in NAMES)
    fleet.until(lambda: run.process.poll() is not None or fleet.call('mission/start').success)
    return run


def first_part(launch, fleet):
    """Start both carriers, and return once the first is under way."""
    from robot import FILE

    files = (f'{name}:={name}.csv' for name in ('starts', 'sensors', 'targets'))
    words = (f'params_file:={FILE}', 'capacity:=1 1', 'progress_timeout:=8', 'out:=run')
    run = set_off(launch, fleet, *words, *files)
    fleet.until(lambda: truth(fleet, 'carrier1')['command'][0] > 0.1)
    return run


def assert_done(run, fleet):
    """Each base has a ground of its own, on which only the sensors that it handled have moved."""
    fleet.until(lambda: run.process.poll() is not None)
    assert run.exit_code() == 0, run.output
    lying = [place for name in NAMES for place in truth(fleet, name)['lying']]
    assert all(min(math.dist(target, place) for place in lying) < 0.05 for target in TARGETS)
    summary = run.summary()
    assert (summary['status'], summary['placement_basis']) == ('completed', 'localisation')
    assert summary['collisions'] is None
    assert 'set localisation_error' not in run.output  # The file sets it.
    return summary


def test_a_killed_coordinator_stops_the_bases_and_the_run_resumes(launch, fleet):
    run = first_part(launch, fleet)
    run.send('coordinator', signal.SIGKILL)
    assert run.exit_code() == 1
    assert 'coordinator was killed by signal 9' in run.last_line
    fleet.until(lambda: all(truth(fleet, name)['command'] == [0, 0] for name in NAMES))
    summary = assert_done(set_off(launch, fleet, 'resume:=run'), fleet)
    assert [row['drops'] for row in summary['carriers']] == [1, 1]


def test_a_killed_controller_stops_only_its_own_base_and_the_run_resumes(launch, fleet):
    """The watchdog stops the base. Its last grant covers its sensor, so the job waits for it."""
    run = first_part(launch, fleet)
    run.send('carrier1_controller', signal.SIGKILL)
    fleet.until(lambda: truth(fleet, 'carrier1')['command'] == [0, 0])
    fleet.until(lambda: run.process.poll() is not None)
    assert run.exit_code() == 1
    assert 'carrier1 stopped' in run.last_line
    assert [row['drops'] for row in run.summary()['carriers']] == [0, 1]
    assert_done(set_off(launch, fleet, 'resume:=run'), fleet)
