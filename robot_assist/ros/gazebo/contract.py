"""What the launch, the bridge and the deployment node agree on."""

from dataclasses import dataclass

from robot_assist.parameters import Parameters, parameter

CARRIER_MODEL = 'carrier'
ODOM_FRAME = 'odom'
PERIOD = 0.05
"""Simulated seconds between the carrier's odometry messages, and so between commands."""

SERVICES = {
    'control': 'ControlWorld',
    'create/blocking': 'SpawnEntity',
    'set_pose/blocking': 'SetEntityPose',
}
"""The world's services, with their types in ros_gz_interfaces. The plain forms of the last two
answer "queued", even for an unknown name or broken SDF."""


class GazeboError(ConnectionError):
    """Gazebo does not do its part. The message is one line, with the cause and the remedy."""


@dataclass(frozen=True, kw_only=True)
class GazeboSettings(Parameters):
    """How the deployment node deals with Gazebo."""

    world_name: str = parameter('field', 'The name of the running world.')
    headless: bool = parameter(True, 'Nobody is watching Gazebo, or can pause it.')
    spawn_carrier: bool = parameter(
        True, 'Spawn urdf/carrier.urdf. sim.launch.py writes the carrier into the world instead.'
    )
    contact_radius: float = parameter(
        0.0, "The disc whose contacts the carrier's model reports, or 0 if it has none.", least=0
    )
    gazebo_timeout: float = parameter(
        30.0, 'Seconds for which Gazebo may be silent before the run fails.', least=1, most=3600
    )


def service_name(world: str, service: str) -> str:
    """Return the name that one of `SERVICES` has, in Gazebo and in ROS."""
    return f'/world/{world}/{service}'


def renamed_topics(text: str, model: str) -> str:
    """Return a description or configuration with the carrier's topics moved to another model."""
    return text.replace(carrier_topic(''), f'/model/{model}/')


def carrier_topic(name: str) -> str:
    """Return the name in Gazebo of one of the carrier's topics, as config/bridge.yaml has it."""
    return f'/model/{CARRIER_MODEL}/{name}'
