"""A silent contacts topic must not pass for a mission without collisions."""

import json

import pytest
from floors import drawn

from robot_assist.analysis.measurements import Measurements
from robot_assist.analysis.recording import Recording
from robot_assist.analysis.summary import summarise
from robot_assist.planning.gm import plan_gm
from robot_assist.ros.gazebo.contacts import ContactWatch

SITE = drawn('.....', '.#.?.', '.....')


@pytest.mark.parametrize(
    ('place', 'blocks', 'is_heard', 'alarms'),
    [
        ((0.75, 1.5), [], False, 1),
        ((0.75, 1.5), [], True, 0),
        ((0.74, 1.5), [], False, 0),
        ((3.5, 1.5), [], False, 0),  # Unknown cells are not built as walls.
        ((3.5, 1.5), [[0, 9, 4, 1.5, 0.25]], False, 1),
    ],
)
def test_a_touch_that_is_not_reported_is_noticed_once(place, blocks, is_heard, alarms):
    watch = ContactWatch(0.25, SITE)
    assert not watch.finds_silence(0.0, place, blocks)
    if is_heard:
        assert [watch.hear(time) for time in (0.1, 0.9, 2.0)] == [True, False, True]
    assert sum(watch.finds_silence(time, (3.5, 0.5), []) for time in (2.0, 3.0, 4.0)) == alarms


@pytest.mark.parametrize(
    ('vouched', 'count'), [([True], 0), ([True, False, True], None), ([], None)]
)
def test_the_summary_counts_collisions_only_if_they_were_heard_throughout(vouched, count):
    surveys = [{}, *({'counts_collisions': each} for each in vouched)]
    texts = {
        json.dumps({'event': 'survey', 'time': time, 'positions': [[0.3, 0]], **more}): time
        for time, more in enumerate(surveys)
    }
    measured = Measurements(Recording(truth_events=texts), plan_gm([0.3], [1.0], 1), None)
    summary = summarise(measured, 'bag')
    assert summary['collisions'] == count
    assert ('collisions are not known' in str(summary['warnings'])) == (False in vouched)
