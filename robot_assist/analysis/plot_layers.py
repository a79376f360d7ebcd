"""What the route picture has beside the route: the map under it, and the sensors' names."""

from collections.abc import Sequence
from itertools import product
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PathCollection
from matplotlib.path import Path
from matplotlib.transforms import Bbox

from robot_assist.analysis.wording import plain
from robot_assist.field.points import Floats
from robot_assist.field.site import Cell, Site
from robot_assist.planning.plan import Plan

_SEEN, _RADIO = '#009e73', '#882255'
_SIDES = ((1, 1), (-1, 1), (1, -1), (-1, -1), (1, 0), (-1, 0), (0, 1), (0, -1))


def draw_site(axes: Axes, plan: Plan, site: Site, sensors: Floats) -> Floats:
    """Draw the map, and what sensors at these places see and miss. Return the picture's corners."""
    from robot_assist.analysis.site_picture import COLOURS, HOLE_COLOUR, SitePicture  # Has Numba.

    picture = SitePicture.of(plan, site)
    placed: dict[str, Any] = {'origin': 'lower', 'extent': tuple(picture.corners.T.ravel())}
    swatch: dict[str, Any] = {'marker': 's', 'linestyle': '', 'markeredgewidth': 0}
    areas = [
        Path.make_compound_path(*map(Path, outlines))
        for outlines in picture.areas(sensors)
        if outlines
    ]
    style: dict[str, Any] = {'facecolors': f'{_SEEN}1c', 'edgecolors': f'{_SEEN}66'}
    axes.add_collection(PathCollection(areas, linewidths=0.5, zorder=0.5, **style))
    if (holes := picture.holes(sensors)) is not None:
        axes.imshow(holes, zorder=0.6, **placed)
        axes.plot([], color=f'{_SEEN}40', label='in sight of a sensor', **swatch)
        axes.plot([], color=np.divide(HOLE_COLOUR, 255), label='not covered', **swatch)
    axes.imshow(picture.walls(), zorder=0.7, **placed)
    if (site.cells == Cell.KEEPOUT.value).any():
        axes.plot([], color=np.divide(COLOURS[Cell.KEEPOUT], 255), label='keepout', **swatch)
    if picture.gateway:
        style = {'color': _RADIO, 'linewidth': 0.9, 'linestyle': '--'}
        axes.add_collection(LineCollection(list(picture.links(sensors)), **style))
        axes.plot([], label='radio link', **style)
        axes.plot(
            *picture.gateway, 'D', color=_RADIO, markersize=13, fillstyle='none', label='gateway'
        )
    return picture.corners


def name_points(axes: Axes, names: Sequence[str], points: Floats, markers: Floats) -> None:
    """Put each name by its point, clear of the markers and the other names, or leave it out.

    Call it last, as it fixes the layout. A name that has to stand off gets a line to its point.
    """
    figure: Any = axes.figure
    figure.draw_without_rendering()
    figure.set_layout_engine('none')
    reach, frame = 4.5 * figure.dpi / 72, axes.get_window_extent()
    taken = [Bbox([at - reach, at + reach]) for at in axes.transData.transform(markers)]
    for name, (x, y) in zip(names, points.tolist(), strict=True):
        text = plain(name).encode('latin-1', 'replace').decode('latin-1')[:16]
        label = axes.annotate(text, (x, y), (0, 0), textcoords='offset points', parse_math=False)
        label.set(fontsize=8, ha='center', va='center', zorder=5)
        label.set_bbox({'facecolor': '#ffffffd0', 'linewidth': 0, 'pad': 0.6})
        middle = label.get_window_extent().padded(1.5)
        for gap, side in product((1.05, 3, 5.5), _SIDES):
            shift = (np.divide(middle.size, 2) + gap * reach) * side
            box = middle.translated(*shift)
            if frame.count_contains(box.corners()) == 4 and not box.count_overlaps(taken):
                label.xyann = tuple(shift * 72 / figure.dpi)
                taken.append(box)
                if gap > 2:
                    near = axes.transData.transform((x, y)) + gap * reach * np.array(side)
                    line = np.array([(x, y), axes.transData.inverted().transform(near)])
                    axes.plot(*line.T, color='#555555', linewidth=0.5, scalex=False, scaley=False)
                break
        else:
            label.remove()
