"""A simulated mission, in Gazebo or the built-in simulator. `--show-args` lists the arguments."""

from typing import Any

from robot_assist.ros.launching.simulation import describe_simulation


def generate_launch_description() -> Any:
    """Return the launch description."""
    return describe_simulation()
