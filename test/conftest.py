import os

import pytest
from hypothesis import settings

from robot_assist.cli.main import main

settings.register_profile('quick', derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile('quick')

os.environ['ROS_AUTOMATIC_DISCOVERY_RANGE'] = 'LOCALHOST'
os.environ.pop('ROS_STATIC_PEERS', None)


@pytest.fixture
def cli(capsys):
    """Run `robot-assist` in this process, and return its exit code, stdout and stderr."""

    def call(*words):
        code = main([str(word) for word in words])
        return (code, *capsys.readouterr())

    return call
