"""The analyze command prints what was asked for, and destroys nothing."""

import json
import subprocess
import sys

import pytest
from bags import drive, write_bag


@pytest.fixture(autouse=True)
def _two_bags(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write_bag(tmp_path / 'one', drive(metres=10))
    write_bag(tmp_path / 'two', drive(metres=4), 'SQLITE3')


def test_several_bags_stand_side_by_side(cli):
    code, out, _ = cli('analyze', 'one', 'two')
    assert code == 0
    assert ['Odometry', '10.000', 'm', '4.000', 'm'] in [line.split() for line in out.splitlines()]
    found = json.loads(cli('analyze', 'one', 'two', '--json')[1])
    assert [each['raw_distance'] for each in found] == pytest.approx([10, 4])


def test_a_plan_and_every_output(cli, tmp_path):
    cli('plan', '--count', 3, '--dim', 1, '--radius', 0.5, '--out', 'plan.json')
    plan = json.loads((tmp_path / 'plan.json').read_text())
    outputs = ('--csv', 'legs.csv', '--report', 'report.html', '--plot', 'route.svg')
    code, out, _ = cli('analyze', 'one', '--plan', 'plan.json', '--json', *outputs)
    assert (code, json.loads(out)['analytic_distance']) == (0, plan['distance'])
    rows = (tmp_path / 'legs.csv').read_text().splitlines()
    assert len(rows) == 1 + len(plan['routes'][0]['steps'])
    assert 'laid on the plan' in (tmp_path / 'report.html').read_text('utf-8')
    assert 'laid on the plan' in (tmp_path / 'route.svg').read_text('utf-8')
    assert 'Legs of one' in cli('analyze', 'one', '--plan', 'plan.json', '--legs')[1]


@pytest.mark.parametrize(
    ('words', 'message'),
    [
        (['--report', 'one/one.mcap'], 'would destroy data'),
        (['--csv', 'one/metadata.yaml'], 'would destroy data'),
        (['--csv', 'x', '--report', 'x'], 'would destroy data'),
        (['--report', 'nowhere/report.html'], 'there is no folder nowhere'),
        (['--csv', 'two'], 'it is a folder'),
        (['--plot', 'route.doc'], 'must end in'),
        (['two', '--report', 'report.html'], 'show one bag'),
        (['--plan', 'absent.json'], 'absent.json'),
        (['--exponent', 'nan'], 'exponent is nan'),
    ],
)
def test_bad_input_is_one_line(cli, words, message):
    code, out, err = cli('analyze', 'one', *words)
    assert (code, out, err.count('\n')) == (2, '', 1)
    assert message in err


def test_plain_odometry_needs_none_of_the_slow_imports():
    program = (
        'import sys; from robot_assist.cli.main import main; main(["analyze", "one"]); '
        'print({"scipy", "matplotlib", "jinja2", "numba", "rclpy"} & set(sys.modules))'
    )
    done = subprocess.run([sys.executable, '-c', program], capture_output=True, check=True)
    assert done.stdout.splitlines()[-1] == b'set()'
