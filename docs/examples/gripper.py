"""A minimal gripper node. Put your hardware's calls into `grab` and `release`."""

import contextlib

import rclpy
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile
from std_msgs.msg import UInt32
from std_srvs.srv import Trigger


def grab() -> bool:
    """Lift the sensor under the gripper onto the tray, and say whether there was one."""
    return True


def release() -> bool:
    """Set a sensor down under the gripper, and say whether that worked."""
    return True


class Gripper(Node):
    """Serves pick and drop, and keeps the count."""

    def __init__(self) -> None:
        super().__init__('gripper')
        # A real tray should sense its count. This one has to be told after a restart.
        self.count = self.declare_parameter('count', 0).value
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self.publisher = self.create_publisher(UInt32, 'payload/count', latched)
        self.publisher.publish(UInt32(data=self.count))
        self.create_service(Trigger, 'payload/pick', self.pick)
        self.create_service(Trigger, 'payload/drop', self.drop)

    def pick(self, _: Trigger.Request, reply: Trigger.Response) -> Trigger.Response:
        """Pick a sensor up."""
        return self.answer(reply, grab(), +1)

    def drop(self, _: Trigger.Request, reply: Trigger.Response) -> Trigger.Response:
        """Set a sensor down."""
        return self.answer(reply, self.count > 0 and release(), -1)

    def answer(self, reply: Trigger.Response, done: bool, change: int) -> Trigger.Response:
        """Publish the count first, so that it is right even if the reply is lost."""
        if done:
            self.count += change
            self.publisher.publish(UInt32(data=self.count))
        reply.success = done
        return reply


if __name__ == '__main__':
    rclpy.init()
    with contextlib.suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(Gripper())
