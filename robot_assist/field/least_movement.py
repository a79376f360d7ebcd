"""The targets that meet coverage and separation with the least autonomous movement."""

from heapq import heappush, heappushpop

import numpy as np
from scipy.optimize import brentq

from robot_assist.field.chain import least_power_moves, least_square_moves
from robot_assist.field.errors import InputError
from robot_assist.field.grid import find_grid
from robot_assist.field.points import Floats, as_points

MAX_EXPONENT = 20.0

_ROUNDING = 1e-12


def least_movement(
    sensors: Floats, radius: float, separation: float, exponent: float = 1.0
) -> Floats:
    """Return each sensor's target, so that the sum of |M| ** a over sensors and axes is least.

    On each axis the first target is within `radius` of the origin, on either side, and every
    gap is from `separation` to twice the radius. The result is exact for exponents 1 and 2.
    For any other, its cost is within one part in 10 ** 8 of the least.

    Raises:
        InputError: If the sensors are neither a line nor a product grid.

    """
    sensors = as_points(sensors, 'sensors')
    if not 0 < radius < np.inf:
        raise InputError(f'radius is {radius}; it must be a finite number above 0')
    if not 0 <= separation <= 2 * radius * (1 + _ROUNDING):
        raise InputError(
            f'separation is {separation:g}; it must be from 0 to twice the radius, {2 * radius:g}'
        )
    if not 1 <= exponent <= MAX_EXPONENT:
        raise InputError(
            f'exponent is {exponent:g}; least-movement placement takes from 1 to {MAX_EXPONENT:g}'
        )
    grid = find_grid(sensors)
    if grid is None:
        raise InputError(
            'least-movement placement needs sensors on a line or a product grid; '
            'for scattered sensors use anchors, an area or a targets file'
        )
    targets = np.empty_like(sensors)
    for number, axis in enumerate(grid.axes):
        line = _place_line(axis, radius, min(separation, 2 * radius), exponent)
        targets[grid.index, number] = line.reshape(-1, *[1] * (len(grid.axes) - number - 1))
    return targets


def _place_line(sensors: Floats, radius: float, separation: float, exponent: float) -> Floats:
    rank = np.arange(len(sensors))
    # The moves that would pack the sensors tightest, and those that would spread them widest.
    packed = rank * separation - radius - sensors
    spread = rank * (2 * radius) + radius - sensors
    # No optimal move lies outside these: each is a legal layout that moves sensors one way only.
    most = np.maximum(_least_lift(packed, spread), packed)
    least = np.minimum(-_least_lift(-spread, -packed), spread)
    noise = 4 * np.spacing(max(np.abs(sensors).max(), np.abs(packed).max(), radius))
    if max(most.max(), -least.min()) <= noise:
        return sensors
    slack = 2 * radius - separation
    if slack <= _ROUNDING * radius or len(sensors) == 1:
        moves = packed + _best_shift(packed, 2 * radius, exponent)
    elif exponent == 1:
        moves = packed + _least_absolute_shifts(-packed, 2 * radius, slack)
    else:
        widths = np.append(2 * radius, np.full(len(sensors) - 1, slack))
        # This layout has the smallest largest move, so it is a good start for any exponent.
        halfway = (_least_lift(packed, spread) - _least_lift(-spread, -packed)) / 2
        start = np.clip(halfway, packed, spread)
        if exponent == 2:
            moves = least_square_moves(packed, widths, start)
        else:
            moves = least_power_moves(packed, widths, start, exponent)
    # Take out the rounding that the solvers gathered, and leave alone what need not move.
    moves = packed + np.maximum.accumulate(np.maximum(moves - packed, 0))
    moves = spread + np.minimum.accumulate(np.minimum(moves - spread, 0))
    moves = np.clip(moves, least, most)
    return np.maximum.accumulate(sensors + np.where(np.abs(moves) <= noise, 0, moves))


def _least_lift(packed: Floats, spread: Floats) -> Floats:
    """Return the smallest moves to the right that make every gap legal."""
    pushed = packed - np.minimum.accumulate(packed)
    pulled = spread - np.minimum.accumulate(spread[::-1])[::-1]
    return np.maximum(pushed, pulled)


def _best_shift(packed: Floats, limit: float, exponent: float) -> float:
    """Return how far to shift a row whose gaps are all fixed, from 0 to `limit`."""

    def slope(shift: float) -> float:
        moves = packed + shift
        sizes = np.abs(moves) / (np.abs(moves).max() or 1)
        return float(np.sign(moves) @ sizes ** (exponent - 1))

    if exponent in (1, 2):
        return float(np.clip(-(np.median if exponent == 1 else np.mean)(packed), 0, limit))
    if slope(0) >= 0:
        return 0.0
    return limit if slope(limit) <= 0 else brentq(slope, 0, limit, xtol=1e-15 * limit, disp=False)


def _least_absolute_shifts(wanted: Floats, limit: float, slack: float) -> Floats:
    """Minimise the sum of |u - wanted|, with u[0] from 0 to `limit` and rises from 0 to `slack`.

    The least cost of sensors i..n is convex and piecewise linear in u[i]. Two heaps hold its
    corners on each side of its minimum, and a step to the left slides the lower heap by `slack`.
    """
    lower: list[float] = []  # Negated, and less the slide so far.
    upper: list[float] = []
    best = []
    for step, value in enumerate(wanted[::-1].tolist()):
        slide = step * slack
        heappush(upper, -heappushpop(lower, -value - slide) - slide)
        heappush(lower, -heappushpop(upper, value) - slide)
        left, right = -lower[0] - slide, upper[0]
        best.append(left if value < left else right if value > right else value)
    shifts, low, high = [], 0.0, limit
    for value in reversed(best):
        low = low if value < low else high if value > high else value
        high = low + slack
        shifts.append(low)
    return np.array(shifts)
