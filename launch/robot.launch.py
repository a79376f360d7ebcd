"""A mission on a physical carrier. `--show-args` lists the arguments."""

from typing import Any

from robot_assist.ros.launching.robot import describe_robot


def generate_launch_description() -> Any:
    """Return the launch description."""
    return describe_robot()
