"""A mission's progress with all that it has learnt of the sensors, as a fold over its events."""

from collections import Counter
from collections.abc import Iterable

import numpy as np

from robot_assist.field.points import SAME_PLACE, planar
from robot_assist.mission.finding.catalogue import Catalogue, Sighting
from robot_assist.mission.finding.seen import WIDEST_SEARCH, SeenGround
from robot_assist.mission.geometry import Point, Pose
from robot_assist.mission.record.journal import Event
from robot_assist.mission.record.progress import Progress, name_targets
from robot_assist.planning.plan import Plan
from robot_assist.scenario.finding_settings import FindingSettings

_DROP_VARIANCE = 0.03**2
"""How far a sensor may have landed from the gripper, before it has been looked at."""


class Findings(Progress):
    """What has been done, seen and given up.

    Attributes:
        abandoned: Why each target that was given up was.
        drops: How often a sensor has been put on, or found on, each target.
        is_partial: Whether the route covers only the next few stops.
        has_route: False while the route is still the plan's, which knew what the carrier may not.
        is_concluded: Whether the executor has found nothing left to do.
        deeds: Rises with each pick, drop and verdict.

    """

    def __init__(self, plan: Plan, settings: FindingSettings, events: Iterable[Event]) -> None:
        self._settings, self.targets = settings, planar(plan.targets)
        self.seen = SeenGround(plan, settings)
        listed = planar(plan.sensors[:0] if settings.unlisted else plan.sensors)
        self.catalogue = Catalogue(listed, settings.listing_error, self.seen)
        self.abandoned: dict[int, str] = {}
        self.drops: Counter[int] = Counter()
        self.is_partial = self.is_concluded = False
        self.has_route = not settings.unlisted
        self.deeds = 0
        self._aimed: Event = {}
        if not settings.detector_range:
            self._trust_the_list()
        self._is_resuming = True
        super().__init__(plan, events)
        self._is_resuming = False

    def _trust_the_list(self) -> None:
        for number, (x, y) in enumerate(self.catalogue.listed.tolist()):
            sighting = Sighting(number, (x, y), 0.0, (x, y), number, is_verified=True)
            if (target := self.target_at((x, y))) in self.open_targets():
                sighting.target = target
            self.catalogue.add(sighting)

    def target(self, number: int) -> Point:
        """Return where a target is."""
        x, y = self.targets[number].tolist()
        return x, y

    def target_at(self, point: Point, within: float = SAME_PLACE) -> int | None:
        """Return the target at a place, if there is one."""
        apart = np.hypot(*(self.targets - point).T)
        return int(apart.argmin()) if apart.min() <= within else None

    def open_targets(self) -> set[int]:
        """Return the targets that have no sensor and have not been given up."""
        filled = {each.target for each in self.catalogue.sightings.values()}
        return set(range(len(self.targets))) - filled - set(self.abandoned)

    def apply(self, event: Event) -> None:
        """Enter an event."""
        kind = event['event']
        if (
            kind in ('picked', 'missing')
            and (lacking := event['sensor'] + 1 - len(self.ground)) > 0
        ):
            self.ground = np.pad(self.ground, ((0, lacking), (0, 0)), constant_values=np.nan)
        if enter := getattr(self, f'_on_{kind}', None):
            enter(event)
        self.deeds += kind in ('picked', 'dropped', 'missing', 'verified', 'abandoned')
        super().apply(event)

    def _on_looked(self, event: Event) -> None:
        for pose in (
            event['poses'] if self._is_resuming else ()
        ):  # Live, the tracker has been first.
            self.seen.add_view(Pose(*pose))

    def _on_sighted(self, event: Event) -> None:
        number, (x, y) = event['sighting'], event['place']
        if number not in self.catalogue.sightings:
            self.catalogue.add(Sighting(number, (x, y), 0.0, (x, y)))
        sighting = self.catalogue.sightings[number]
        sighting.position, sighting.variance = (x, y), event['variance']
        if sighting.name is None:
            sighting.origin = x, y

    def _on_vanished(self, event: Event) -> None:
        sightings = self.catalogue.sightings
        gone = sightings[event['sighting']]
        if gone.name is None:
            del sightings[gone.number]
        elif event['heir'] is not None:  # It lies a little way off, and was taken for a new one.
            heir = sightings.pop(event['heir'])
            gone.position, gone.variance, gone.trust = heir.position, heir.variance, heir.trust
            gone.is_verified, gone.rolled = False, -np.inf
        else:
            if gone.target is not None:  # A second drop might land on top of the first.
                self.abandoned[gone.target] = 'the sensor that was set down there cannot be seen'
            gone.is_lying, gone.target = False, None

    def _on_aimed(self, event: Event) -> None:
        self._aimed = event

    def _on_picked(self, event: Event) -> None:
        sighting = self.catalogue.sightings[self._aimed['sighting']]
        sighting.name, sighting.is_lying = event['sensor'], False

    def _on_missing(self, event: Event) -> None:
        if self._aimed['sighting'] is None:
            self.catalogue.absent.add(self._aimed['entry'])
        else:
            self.catalogue.sightings[self._aimed['sighting']].is_written_off = True

    def _on_dropped(self, event: Event) -> None:
        sighting, (x, y) = self.catalogue.named(event['sensor']), event['position']
        sighting.position, sighting.variance, sighting.rolled = (x, y), _DROP_VARIANCE, -np.inf
        sighting.is_lying = True
        self._place(sighting, self.target_at(self.goal))

    def _on_claimed(self, event: Event) -> None:
        sighting = self.catalogue.sightings[event['sighting']]
        sighting.name = event['sensor']
        self._place(sighting, event['target'])

    def _place(self, sighting: Sighting, target: int | None) -> None:
        sighting.target, sighting.peers = target, self.catalogue.numbered
        sighting.is_verified = not self._settings.detector_range
        if target is not None:
            self.drops[target] += 1

    def _on_verified(self, event: Event) -> None:
        sighting = self.catalogue.sightings[event['sighting']]
        sighting.is_verified = True
        if not event['is_good']:
            sighting.target = None

    def _on_abandoned(self, event: Event) -> None:
        self.abandoned[event['target']] = event['cause']

    def _on_replanned(self, event: Event) -> None:
        self.is_partial, self.has_route = event.get('partial', False), True

    def _on_obstructed(self, event: Event) -> None:
        self.obstacles = np.array(event['obstacles'], float).reshape(-1, 2)

    def _on_restored(self, _: Event) -> None:
        """Look again for what was not found, and try again what was given up."""
        catalogue = self.catalogue
        for entry in catalogue.absent:
            self.seen.forget(catalogue.listed[entry], WIDEST_SEARCH * self._settings.listing_error)
        for sighting in catalogue.sightings.values():
            sighting.is_written_off = False
        catalogue.absent, self.abandoned, self.drops = set(), {}, Counter()
        self.obstacles = self.obstacles[:0]

    def shortfall(self) -> str:
        """Name each target that has no sensor on it, with the cause, or return ''."""
        lacking = 'sensors were missing or out of reach'
        causes = dict.fromkeys(sorted(self.open_targets()), lacking) | self.abandoned
        found = [
            f'{cause}, so these targets stay empty: '
            + name_targets(self.plan, [target for target in causes if causes[target] == cause])
            for cause in dict.fromkeys(causes.values())
        ]
        if self.misplaced and not self._settings.detector_range:
            found = found or [super().shortfall()]
        return '; and '.join(found)

    @property
    def needs_route(self) -> bool:
        """Whether the mission must go on even if its route has ended."""
        return not self.is_concluded

    @property
    def goal(self) -> Point:
        """The current step's place on the ground, or the last one's when none is left."""
        places = np.vstack([self.route.start, self.route.positions[: self.step + 1]])
        x, y = planar(places[-1]).tolist()
        return x, y
