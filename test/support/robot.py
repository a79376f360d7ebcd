"""The foreign base on a private graph, with our nodes set up by the TurtleBot 3 file."""

import json

import yaml
from graph import ROOT, Graph
from std_msgs.msg import String

from robot_assist.planning.document.plan_file import plan_to_json
from robot_assist.planning.solve import solve
from robot_assist.ros.graph import LATCHED

FILE = ROOT / 'config/robots/turtlebot3.yaml'
TURTLEBOT = yaml.safe_load(FILE.read_text())['/**']['ros__parameters'] | {
    'odom_timeout': 0.4,
    # This base is better localised than the file expects, so more is asked of it.
    'localisation_error': 0.015,
    'drop_tolerance': 0.05,
}


class Robot(Graph):
    def __init__(self, folder, namespace='one'):
        super().__init__(folder, namespace)
        self.watch(String, 'truth')

    def switch_on(self, sensors, targets, site=None, **options):
        plan = solve(sensors, targets, 1, start=(0.0, 0.0), site=site)

        planner = self.node.create_publisher(String, 'plan/actions', LATCHED)
        planner.publish(String(data=plan_to_json(plan)))
        self.start_base(sensors=sensors, **options)

    def start_base(self, below='', **options):
        options = json.dumps(options)
        remaps = [
            '-r',
            f'__ns:=/{self.namespace}{below}',
            '-r',
            '/tf:=tf',
            '-r',
            '/tf_static:=tf_static',
        ]
        self.spawn('base', ROOT / 'test/support/foreign_base.py', options, '--ros-args', *remaps)

    def run(self, name, **values):
        folder = {} if 'resume' in values else {'out': 'run'}
        return self.start(name, **TURTLEBOT | {'autostart': True} | folder | values)

    @property
    def truth(self):
        return json.loads(self.until(lambda: self.last('truth')).data)

    def until_driving(self):
        self.until(lambda: self.truth['command'][0] > 0.1)

    def until_stopped(self):
        self.until(lambda: self.truth['command'] == [0, 0])
