"""What an earlier release stored must open whole. Add a folder for each version; change none."""

import json
import shutil
from pathlib import Path

import pytest

from robot_assist import load_plan
from robot_assist.analysis import analyze

RUNS = sorted(Path(__file__).with_name('data').glob('run_v*'))
pytestmark = pytest.mark.parametrize('stored', RUNS, ids=[run.name for run in RUNS])


def test_its_bag_gives_its_summary_again(stored):
    then, now = json.loads((stored / 'summary.json').read_text()), analyze(stored).summary
    assert then.keys() <= now.keys()
    for key in ('status', 'picks', 'drops', 'analytic_distance', 'odometry_distance'):
        assert now[key] == pytest.approx(then[key])


def test_it_resumes_to_the_end(stored, cli, tmp_path):
    folder = shutil.copytree(stored, tmp_path / 'run')
    code, out, _ = cli('run', '--no-ros', '--json', '--resume', folder)
    summary = json.loads(out)
    assert (code, summary['resumes'], summary['coverage_ok']) == (0, 1, True)
    assert summary['odometry_distance'] == pytest.approx(summary['analytic_distance'], rel=0.02)


def test_its_parameter_file_gives_its_scenario_again(stored, cli):
    code, out, _ = cli('plan', '--json', '--config', stored / 'params.yaml')
    assert (code, json.loads(out)['sensors']) == (
        0,
        load_plan(stored / 'plan.json').sensors.tolist(),
    )
