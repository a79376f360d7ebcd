"""Draws stopped carriers and scanned obstacles into a map, so that routes go round them."""

import numpy as np

from robot_assist.errors import InputError
from robot_assist.field.points import Floats
from robot_assist.field.site import Cell, Site
from robot_assist.planning.carrier import CarrierModel

_CELLS_A_RADIUS = 8
_MOST_CELLS_A_SIDE = 3_000


def thinned(echoes: Floats, site: Site) -> Floats:
    """Return the centre of each square that a scanner's echoes block."""
    from robot_assist.planning.paths.detours import SCAN_CELL  # Imports Numba.

    cells = np.unique(np.floor((echoes - site.origin) / SCAN_CELL), axis=0)
    return ((cells + 0.5) * SCAN_CELL + site.origin).round(4)


def site_with_points(site: Site, points: Floats) -> Site:
    """Return the site with each free cell occupied that holds one of the points."""
    cells = site.cells.copy()
    cells[site.cell_of(points[site.state_at(points) == Cell.FREE])] = Cell.OCCUPIED
    return Site(cells, site.resolution, site.origin)


def site_with_carriers(
    site: Site | None, stopped: Floats, carrier: CarrierModel, visited: Floats
) -> Site:
    """Return the site with each cell occupied that a stopped carrier's disc touches.

    Open ground becomes an empty map with room around all the `visited` points.
    """
    if visited.shape[1] != 2:
        raise InputError('a route can go round a stopped carrier only on a plane')
    site = site or _open_ground(np.vstack([visited, stopped]), carrier)
    cells = site.cells.copy()
    for centre in stopped:
        corners = site.cell_of([centre - carrier.radius, centre + carrier.radius])
        rows, columns = np.meshgrid(
            *(
                np.arange(max(low, 0), min(high + 1, size))
                for (low, high), size in zip(corners, cells.shape, strict=True)
            )
        )
        gaps = np.maximum(np.abs(site.centres(rows, columns) - centre) - site.resolution / 2, 0)
        touched = np.linalg.norm(gaps, axis=-1) < carrier.radius
        cells[rows[touched], columns[touched]] = Cell.OCCUPIED
    return Site(cells, site.resolution, site.origin)


def _open_ground(points: Floats, carrier: CarrierModel) -> Site:
    span = np.ptp(points, axis=0)
    resolution = max(carrier.radius / _CELLS_A_RADIUS, span.max() / _MOST_CELLS_A_SIDE)
    border = carrier.radius + 2 * carrier.wall_distance + 4 * resolution
    columns, rows = np.ceil((span + 2 * border) / resolution).astype(int)
    x, y = points.min(axis=0) - border
    return Site(np.full((rows, columns), Cell.FREE, np.uint8), resolution, (x, y))
