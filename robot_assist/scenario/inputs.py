"""The scenario's coordinate files, and how they are to be read."""

from dataclasses import dataclass

import numpy as np

from robot_assist.field.points import MAX_DIMENSIONS, Floats, as_points
from robot_assist.scenario.parameters import Parameters, parameter


@dataclass(frozen=True, eq=False)
class LoadedInputs:
    """What the files held, in metres and in one frame. None stands for a file not given."""

    sensors: Floats | None = None
    targets: Floats | None = None
    sensor_ids: tuple[str, ...] | None = None
    target_ids: tuple[str, ...] | None = None
    geo_origin: tuple[float, float] | None = None
    notes: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class Inputs(Parameters):
    """The part of a scenario that names files."""

    sensors: str | None = parameter(
        None, 'File of sensor coordinates. Without one, sensors are generated.', is_path=True
    )
    targets: str | None = parameter(
        None, 'File of target coordinates. Without one, targets are placed.', is_path=True
    )
    dim: int | None = parameter(
        None,
        "Dimensions of the field: 1 is a line, 2 a plane. By default the files', or 1.",
        least=1,
        most=MAX_DIMENSIONS,
    )

    def load(self) -> LoadedInputs:
        """Read the files."""
        sensors, targets = (
            as_points(np.loadtxt(path, delimiter=',', skiprows=1, ndmin=2)) if path else None
            for path in (self.sensors, self.targets)
        )
        return LoadedInputs(sensors, targets)
