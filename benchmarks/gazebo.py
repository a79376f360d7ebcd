"""The figures in docs/gazebo.md. Run it in a shell where the built workspace is sourced."""

import argparse
import json
import re
import resource
import subprocess
import tempfile
from pathlib import Path

LAUNCH = ['ros2', 'launch', 'robot_assist', 'sim.launch.py', 'headless:=true']
MISSIONS = {'line': ['count:=25'], 'plane': ['count:=25', 'dim:=2']}


def processor_seconds() -> float:
    """Return the processor time of all finished child processes."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def drive(name: str, folder: Path) -> str:
    """Run a mission to its end, and describe it."""
    before = processor_seconds()
    subprocess.run([*LAUNCH, *MISSIONS[name], f'out:={folder}'], capture_output=True, check=True)
    busy, run = processor_seconds() - before, json.loads((folder / 'summary.json').read_text())
    return (
        f'{run["analytic_distance"]:.3f} m planned, {run["odometry_distance"]:.3f} m by odometry '
        f'({run["odometry_distance"] / run["analytic_distance"] - 1:+.3%}), worst sensor '
        f'{1000 * run["max_placement_error"]:.1f} mm, {run["sim_seconds"]:.0f} s simulated at '
        f'{run["sim_seconds"] / run["wall_seconds"]:.1f} times real time, '
        f'{busy:.0f} s of processor time from launch to report'
    )


def spawn(folder: Path) -> str:
    """Spawn 400 sensors, and fail the first pick, since the end of a mission reads them back."""
    words = [*LAUNCH, 'count:=400', 'dim:=2', 'fault_lost_request:=1', 'payload_attempts:=1']
    words.append(f'out:={folder}')
    output = subprocess.run(words, capture_output=True, text=True, check=False).stdout
    return ' '.join(re.findall(r'Spawned .*|Read the positions .*', output))


def main() -> None:
    """Print a line for each case."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('cases', nargs='*', default=[*MISSIONS, 'spawn'])
    for case in parser.parse_args().cases:
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch, 'run')
            print(
                f'{case}: {spawn(folder) if case == "spawn" else drive(case, folder)}', flush=True
            )


if __name__ == '__main__':
    main()
