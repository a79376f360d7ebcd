"""Driving a fleet with no ROS through delays, silences and kills, and judging it on the truth."""

import random
from dataclasses import dataclass, field
from itertools import combinations

import numpy as np
from fleet_floors import FLOORS, floor, places
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from robot_assist.mission.fleet.messages import EXCHANGE_PERIOD
from robot_assist.mission.preparation import mission_plan
from robot_assist.mission.record.folder import JOURNAL
from robot_assist.runner.fleet import FleetRun
from robot_assist.scenario.settings import Settings

ALL, COORDINATOR = 'all', 'coordinator'


@dataclass
class Trouble:
    """Spells are (start, end, carrier), and kills are (second, carrier or ALL or COORDINATOR)."""

    pauses: list = field(default_factory=list)
    silences: list = field(default_factory=list)
    kills: list = field(default_factory=list)


@dataclass
class Voyage:
    run: FleetRun
    plan: object
    settings: Settings
    places: np.ndarray  # By tick and carrier.

    @property
    def result(self):
        return self.run.coordinator.result or {'status': 'deadlock', 'reason': 'it never ended'}

    @property
    def least_gap(self):
        pairs = combinations(np.moveaxis(self.places @ [1, 1j], 1, 0), 2)
        least = min(abs(one - other).min() for one, other in pairs)
        return least - 2 * self.settings.scenario.robot_radius

    def faults(self):
        """Name each promise that was broken."""
        plan, state, found = self.plan, self.run.coordinator.state, []
        stopped = self.run.coordinator.stopped
        grounds = [each.gripper.ground for each in self.run.carriers]
        lying = grounds[0].positions[np.isfinite(grounds[0].positions[:, 0])]
        radius = self.settings.scenario.robot_radius
        walls = plan.site and plan.site.distance(self.places.reshape(-1, 2), radius).min() < radius
        blocks = np.reshape(self.settings.simulator.fault_block or (), (-1, 5))
        blocks = blocks[blocks[:, 1] > self.run.time]
        gaps = cdist(self.places.reshape(-1, 2), blocks[:, 2:4]) - blocks[:, 4]
        if self.least_gap <= 0 or walls or (gaps < radius + 0.01).any():
            found.append('collision')
        if self.result['status'] == 'deadlock':
            found.append('deadlock')
        accounts = [  # What a carrier did after it fell silent is only in its own journal.
            run.mission.progress.tray if 'not reported' in stopped.get(carrier, '') else tray
            for carrier, (run, tray) in enumerate(zip(self.run.carriers, state.trays, strict=True))
        ]
        if [len(ground.tray) for ground in grounds] != list(map(len, accounts)):
            found.append('lost sensor')
        gaps = cdist(np.pad(plan.targets, ((0, 0), (0, 2 - plan.dim))), lying)
        is_off = gaps > self.settings.controller.drop_tolerance
        is_short = len(lying) < len(gaps) or is_off[linear_sum_assignment(is_off)].any()
        if self.result['status'] == 'completed' and is_short:
            found.append('false completion')
        return found


def sail(folder, plan=None, trouble=None, limit=900.0, **values):
    """Drive to the end, or for `limit` seconds. A used folder resumes."""
    settings, trouble = Settings.from_values(values), trouble or Trouble()
    plan, kills, rows = (
        plan or mission_plan(settings),
        sorted(trouble.kills, key=lambda k: k[0]),
        [],
    )
    run = FleetRun(settings, plan, folder)
    while run.coordinator.result is None and run.time < limit:
        if kills and run.time >= kills[0][0]:
            run = _kill(run, kills.pop(0)[1], lambda: FleetRun(settings, plan, folder))
        silent = _during(trouble.silences, run.time)
        for carrier, each in enumerate(run.carriers):
            each.simulator.save()
            each.mission.permit.is_paused = carrier in _during(trouble.pauses, run.time)
            if carrier not in silent:
                run.coordinator.add_report(carrier, each.mission.report())
        run.coordinator.tick(run.time)
        for carrier, each in enumerate(run.carriers):
            if carrier not in silent and (order := run.coordinator.order(carrier)):
                each.mission.obey(order)
        for _ in range(round(EXCHANGE_PERIOD * settings.controller.control_rate)):
            run.tick()
            rows.append([each.simulator.carrier.pose[:2] for each in run.carriers])
    run.close()
    return Voyage(run, plan, settings, np.array(rows))


def _during(spells, time):
    return {carrier for start, end, carrier in spells if start <= time < end}


def _kill(run, victim, restart):
    if victim == ALL:
        run.close()
        return restart()
    if victim == COORDINATOR:
        run.coordinator.journal.close()
        run.start_coordinator()
    else:
        run.carriers[victim].journals[JOURNAL].close()
        run.carriers[victim].start_controller()
    return run


def random_voyage(folder, seed):
    """Drive a small, cramped mission with every kind of trouble, and say whether it may fail."""
    dice, rng = random.Random(seed), np.random.default_rng(seed)
    site, count = floor(FLOORS[seed % len(FLOORS)]), dice.choice([2, 2, 3, 3, 4])
    targets, spares = dice.randint(3, 5), dice.randint(0, 2)
    points = places(rng, site, 2 * targets + spares, 0.3, 0.42)
    values = {'seed': seed, 'capacity': [dice.randint(1, 3) for _ in range(count)]}
    values |= {'progress_timeout': 8.0, 'payload_timeout': 2.0, 'radius': 1.0, 'control_rate': 10}
    files = {'targets': points[:targets], 'sensors': points[targets:]}
    if dice.random() < 0.1:
        values |= {
            'fleet': 'convoy',
            'objective': 'time',
            'start': places(rng, site, 1, 0, 0.42)[0].tolist(),
        }
    else:
        files['starts'] = places(rng, site, count, 1.3, 0.42)
        values['speeds'] = [dice.choice([0.4, 0.5, 0.8]) for _ in range(count)]
    for name, rows in files.items():
        values[name] = str(folder / f'{name}.csv')
        np.savetxt(values[name], rows, delimiter=',', header='x,y', comments='')
    if dice.random() < 0.25:
        values |= {'conditions': 'typical', 'drop_tolerance': 0.06, 'reach': 0.12}
    if dice.random() < 0.2:
        values['gripper_offset'] = dice.choice([(0.1, 0.0), (-0.1, 0.0), (0.08, 0.05)])
    if dice.random() < 0.3:
        values['fault_breakdown'] = (dice.uniform(0, 15), dice.randint(1, count))
    if dice.random() < 0.15:
        values['fault_missing'] = (dice.randrange(targets + spares),)
    values |= {'return_to_start': dice.random() < 0.25, 'forward_only': dice.random() < 0.15}

    def spells(longest):
        starts = [dice.uniform(0, 25) for _ in range(dice.randint(0, 2))]
        return [(at, at + dice.uniform(1, longest), dice.randrange(count)) for at in starts]

    victims = [ALL, COORDINATOR, dice.randrange(count)]
    kills = [(dice.uniform(0, 25), dice.choice(victims)) for _ in range(dice.randint(0, 3))]
    trouble = Trouble(spells(12), spells(12), kills)
    if site is not None and 'starts' in files and dice.random() < 0.25:
        (place,) = places(rng, site, 1, 0, 0.1)
        if cdist([place], files['starts']).min() > 0.8:
            values['fault_block'] = (0, 9999, *place.tolist(), dice.uniform(0.1, 0.3))
    plan = mission_plan(Settings.from_values(values), site=site)
    is_cut_off = any(end - start > 4 for start, end, _ in trouble.silences)
    may_fail = is_cut_off or any(name.startswith('fault_') for name in values)
    return sail(folder, plan, trouble, **values), may_fail
