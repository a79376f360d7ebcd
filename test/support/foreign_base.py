"""A robot for the tests. It imports nothing of ours, so that no fault can cancel itself out.

It is awkward in the ways that real ones are. Its wheels lag and differ in size, its odometry
starts far from the map's origin, it keeps its last command for ever, and its scanner is mounted
upside down and backwards. It corrects its pose only after some travel or when asked, and gives the
correction on a latched topic and, dated ahead, on TF.

Usage: foreign_base.py JSON, with any of the keys in OPTIONS. The truth is JSON on `truth`.
"""

import cmath
import json
import math
import random
import sys
import time

import rclpy
from geometry_msgs.msg import PoseWithCovarianceStamped, TransformStamped, TwistStamped
from nav_msgs.msg import Odometry
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.duration import Duration
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, qos_profile_sensor_data
from rclpy.task import Future
from sensor_msgs.msg import LaserScan
from std_msgs.msg import String, UInt32
from std_srvs.srv import Empty, Trigger

OPTIONS = {
    'sensors': [],
    'start': (0, 0),
    'tf': False,  # True, or 'static' for a map -> odom that is no localisation at all
    'fix_frame': 'map',
    'fix_noise': 0.004,
    'fix_variance': 0.004**2,
    'post': None,  # the x, y of something that the scanner sees
    'handling_time': 0.2,
}
LATCHED = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
REACH, LAG, SCANNER_X = 0.1, 0.06, -0.05


class Base(Node):
    """Positions are complex numbers, and so are headings."""

    def __init__(self, options):
        super().__init__('base')
        self.options, self.random = options, random.Random(1)
        self.place, self.heading = complex(*options['start']), 1 + 0j
        self.odom_place, self.odom_heading = 7 - 3j, cmath.rect(1, 2.0)
        self.command = self.velocity = (0.0, 0.0)
        self.lying = [complex(*sensor) for sensor in options['sensors']]
        self.tray = self.requests = self.updates_asked = 0
        self.jobs, self.since_fix, self.stepped = [], math.inf, time.monotonic()

        self.create_subscription(TwistStamped, 'cmd_vel', self.on_command, 10)
        self.odom = self.create_publisher(Odometry, 'odom', qos_profile_sensor_data)
        self.scan = self.create_publisher(LaserScan, 'scan', qos_profile_sensor_data)
        self.pose = self.create_publisher(PoseWithCovarianceStamped, 'amcl_pose', LATCHED)
        self.count = self.create_publisher(UInt32, 'payload/count', LATCHED)
        self.truth = self.create_publisher(String, 'truth', 10)
        self.count.publish(UInt32(data=0))
        self.create_service(Empty, 'request_nomotion_update', self.on_update_request)
        for name, serve in (('payload/pick', self.on_pick), ('payload/drop', self.on_drop)):
            self.create_service(Trigger, name, serve, callback_group=ReentrantCallbackGroup())
        self.tf = None
        self.correct()
        if options['tf']:
            import tf2_ros

            self.tf = tf2_ros.TransformBroadcaster(self)
            mount = self.link('base_footprint', 'laser', complex(SCANNER_X), 1)
            mount.transform.rotation.y, mount.transform.rotation.w = 1.0, 0.0
            fixed = [self.link('map', 'odom', *self.correction)] * (options['tf'] == 'static')
            self.static_tf = tf2_ros.StaticTransformBroadcaster(self)
            self.static_tf.sendTransform([mount, *fixed])
        self.create_timer(0.04, self.step)
        self.create_timer(0.2, self.look)

    def on_command(self, message):
        self.move()
        self.command = (message.twist.linear.x, message.twist.angular.z)

    def on_update_request(self, _, reply):
        self.since_fix, self.updates_asked = math.inf, self.updates_asked + 1
        return reply

    async def on_pick(self, _, reply):
        await self.work()
        nearest = min(self.lying, key=lambda sensor: abs(sensor - self.place), default=math.inf)
        if abs(nearest - self.place) > REACH:
            return Trigger.Response(success=False, message='no sensor')
        self.lying.remove(nearest)
        return self.handled(+1)

    async def on_drop(self, _, reply):
        await self.work()
        if not self.tray:
            return Trigger.Response(success=False, message='the tray is empty')
        self.lying.append(self.place)
        return self.handled(-1)

    def work(self):
        self.requests += 1
        self.jobs.append((time.monotonic() + self.options['handling_time'], Future()))
        return self.jobs[-1][1]

    def handled(self, change):
        self.tray += change
        self.count.publish(UInt32(data=self.tray))
        return Trigger.Response(success=True)

    def move(self):
        seconds, self.stepped = time.monotonic() - self.stepped, time.monotonic()
        share = 1 - math.exp(-seconds / LAG)
        self.velocity = [
            now + share * (wanted - now)
            for now, wanted in zip(self.velocity, self.command, strict=True)
        ]
        ahead, turn = (part * seconds for part in self.velocity)
        self.odom_place += ahead * self.odom_heading * cmath.rect(1, turn / 2)
        self.odom_heading *= cmath.rect(1, turn)
        ahead, turn = 1.01 * ahead, 0.99 * turn + 0.02 * ahead
        self.place += ahead * self.heading * cmath.rect(1, turn / 2)
        self.heading *= cmath.rect(1, turn)
        self.since_fix += abs(ahead) + abs(turn)

    def step(self):
        self.move()
        message = Odometry(child_frame_id='base_footprint')
        self.fill(message, 'odom', self.odom_place, self.odom_heading)
        message.twist.twist.linear.x, message.twist.twist.angular.z = self.velocity
        self.odom.publish(message)
        if self.tf:
            link = self.link('odom', 'base_footprint', self.odom_place, self.odom_heading)
            link.header.stamp = message.header.stamp
            self.tf.sendTransform(link)
        while self.jobs and self.jobs[0][0] < time.monotonic():
            self.jobs.pop(0)[1].set_result(None)
        truth = {
            'x': self.place.real,
            'y': self.place.imag,
            'command': self.command,
            'lying': [(sensor.real, sensor.imag) for sensor in self.lying],
            'tray': self.tray,
            'requests': self.requests,
            'updates_asked': self.updates_asked,
        }
        self.truth.publish(String(data=json.dumps(truth)))

    def look(self):
        self.move()
        if self.since_fix > 0.25:
            self.correct()
        if self.options['tf'] is True:
            self.tf.sendTransform(self.link('map', 'odom', *self.correction, ahead=1))
        scan = LaserScan(angle_increment=math.tau / 120, range_min=0.1, range_max=8.0)
        scan.header.frame_id, scan.header.stamp = 'laser', self.get_clock().now().to_msg()
        scan.ranges = [4.0] * 120
        if self.options['post']:
            seen = (complex(*self.options['post']) - self.place) / self.heading - SCANNER_X
            scan.ranges[round(cmath.phase(-seen.conjugate()) / math.tau * 120) % 120] = abs(seen)
        self.scan.publish(scan)

    def correct(self):
        errors = [self.random.gauss(0, self.options['fix_noise']) for _ in range(3)]
        place, heading = self.place + complex(*errors[:2]), self.heading * cmath.rect(1, errors[2])
        turn = heading / self.odom_heading
        self.correction, self.since_fix = (place - turn * self.odom_place, turn), 0.0
        message = PoseWithCovarianceStamped()
        self.fill(message, self.options['fix_frame'], place, heading)
        message.pose.covariance[[0, 7, 35]] = self.options['fix_variance']
        self.pose.publish(message)

    def fill(self, message, frame, place, heading):
        message.header.frame_id, message.header.stamp = frame, self.get_clock().now().to_msg()
        pose, half = message.pose.pose, cmath.sqrt(heading)
        pose.position.x, pose.position.y = place.real, place.imag
        pose.orientation.w, pose.orientation.z = half.real, half.imag

    def link(self, parent, child, place, heading, ahead=0):
        link, half = TransformStamped(child_frame_id=child), cmath.sqrt(heading)
        link.header.frame_id = parent
        link.header.stamp = (self.get_clock().now() + Duration(seconds=ahead)).to_msg()
        link.transform.translation.x, link.transform.translation.y = place.real, place.imag
        link.transform.rotation.w, link.transform.rotation.z = half.real, half.imag
        return link


if __name__ == '__main__':
    rclpy.init()
    rclpy.spin(Base(OPTIONS | json.loads(sys.argv[1])))
