"""The picture of the specimen: two projections to one scale, with the clusters in colour."""
from __future__ import annotations

import math
from pathlib import Path

import numpy as np
from matplotlib.colors import to_rgb
from matplotlib.lines import Line2D

from ..._colours import distinct
from ..job import Result, Row, Table
from ..outputs import kinds
from ..outputs.numbers import rounded
from ..view import ATOM_NM, frame, positions
from .canvas import DPI, WIDTH, Array, Axes, figure, numbers

MATRIX_COLOUR = '#c8ccd2'
MOST_COVER, ALWAYS_SHOWN = 0.8, 100  # the clusters' projected area over the picture's; a count
MOST_HEIGHT, LEFT, GAP, RIGHT, BOTTOM, TOP = 800, 130, 50, 30, 100, 50  # pixels


def _paint(image: Array, pixels: Array, colours: Array, diameter: float, shaded: bool) -> None:
    """Dots in the order given, so that later ones cover earlier ones."""
    steps = np.arange(round(diameter)) - (round(diameter) - 1) / 2
    offsets = np.array([(x, y) for x in steps for y in steps if math.hypot(x, y) <= diameter / 2])
    light = 1.05 - 0.4 * np.hypot(*(offsets / diameter - [-0.15, 0.15]).T) * 1.5
    x, y = (np.floor(pixels[:, None, axis] + offsets[:, axis]).astype(np.int32) for axis in (0, 1))
    inside = (x >= 0) & (x < image.shape[1]) & (y >= 0) & (y < image.shape[0])
    topmost = np.full(image.shape[:2], -1)
    topmost.reshape(-1)[(y * image.shape[1] + x)[inside]] = np.flatnonzero(inside)
    dot, part = np.divmod(topmost[topmost >= 0], len(offsets))
    image[topmost >= 0] = colours[dot] * (np.minimum(light[part], 1)[:, None] if shaded else 1)


def _slice(centres: Table, along: int, size: Array) -> tuple[Array, float]:
    """Which clusters one view can show without their hiding each other, and the depth of these."""
    radii = numbers(centres, 'guinier_radius_nm')
    cover = np.pi * np.sum(radii**2) * size[along] / np.prod(size)
    if len(radii) <= ALWAYS_SHOWN or cover <= MOST_COVER:
        return np.ones(len(radii), bool), math.inf
    depths = numbers(centres, f'{"xyz"[along]}_nm')
    offsets = np.abs(depths - np.median(depths))
    reach = max(np.quantile(offsets, 0.5 * MOST_COVER / cover), np.sort(offsets)[ALWAYS_SHOWN])
    return offsets <= reach, 2 * float(reach)


def _scale_bar(axes: Axes, low: Array, size: Array) -> None:
    decade = 10.0 ** math.floor(math.log10(size[0] / 3))
    length = max(decade * factor for factor in (1, 2, 5) if decade * factor <= size[0] / 3)
    x, y = low + [0.04 * size[0], 0.03 * size[1]]
    axes.plot([x, x + length], [y, y], color='black', linewidth=2.5, solid_capstyle='butt')
    axes.annotate(f'{length:g} nm', (x + length / 2, y), (0, 3), textcoords='offset points',
                  ha='center')


def _course(tube: Row) -> Array:
    """Points along it: a loop as the circle of its length, and any other as straight."""
    centre, axis = (np.array([tube[form.format(name)] for name in 'xyz'])
                    for form in ('{}_nm', 'axis_{}'))
    if tube['kind'] != 'loop':
        return np.asarray(centre + np.outer([-0.5, 0.5], axis * tube['length_nm']))
    angles, in_plane = np.linspace(0, 2 * np.pi, 49), np.linalg.svd(axis[None])[2][1:]
    circle = np.column_stack([np.cos(angles), np.sin(angles)]) @ in_plane
    return np.asarray(centre + circle * tube['length_nm'] / (2 * np.pi))


def draw(result: Result, path: Path) -> None:
    sample, clustered = result.tables['sample'], result.tables['clustered']
    atoms, members = positions(sample), positions(clustered)
    names = ['', *map(kinds.name, result.features)]
    kind_of = np.array(names)[np.array(sample['FeatureId'], int)]
    colours = {kind: colour for kind, colour in kinds.COLOURS.items() if kind in names}
    cluster = np.array(clustered['ClusterId'], int) - 1
    palette = 255 * np.array([distinct(number) for number in range(12)])
    low, high = frame(atoms)
    size, width = high - low, WIDTH * DPI
    scale = min((width - LEFT - GAP - RIGHT) / (size[0] + size[2]), MOST_HEIGHT / size[1])
    height = BOTTOM + size[1] * scale + TOP * (2 if colours else 1)
    left = LEFT + (width - LEFT - GAP - RIGHT - (size[0] + size[2]) * scale) / 2
    matrix = np.array(sample['ClusterId']) == 0
    data = {name: (np.concatenate([np.array(sample[name])[matrix], clustered[name]]).round(3)
                   .astype(float if name in 'xyz' else int).tolist()) for name in sample}
    with figure(path, data, height / DPI) as drawn:
        # Both views are right-handed: down the z axis, and along the x axis.
        for across, along, towards in ((0, 2, 1), (2, 0, -1)):
            plane = [across, 1]
            image = np.full((*np.ceil(size[plane] * scale).astype(int)[::-1], 3), 255, np.uint8)
            for kind, colour in {'': MATRIX_COLOUR, **colours}.items():
                shown = kind_of == kind
                _paint(image, (atoms[shown] - low)[:, plane] * scale,
                       np.tile(np.rint(255 * np.array(to_rgb(colour))), (shown.sum(), 1)), 3,
                       shaded=False)
            shown, thickness = _slice(result.tables['centres'], along, size)
            order = np.argsort(towards * members[:, along], kind='stable')
            order = order[shown[cluster[order]]]
            _paint(image, (members[order] - low)[:, plane] * scale, palette[cluster[order] % 12],
                   float(np.clip(ATOM_NM * scale, 3, 10)), shaded=True)
            axes = drawn.add_axes([left / width, BOTTOM / height, size[across] * scale / width,
                                   size[1] * scale / height])
            axes.imshow(image, origin='lower', interpolation='none', aspect='auto',
                        extent=(low[across], high[across], low[1], high[1]))
            for tube in filter(kinds.is_tube, result.features):
                axes.plot(*_course(tube)[:, plane].T, '--', color=colours[kinds.name(tube)],
                          linewidth=1, scalex=False, scaley=False)
            axes.set(xlabel=f'{"xyz"[across]} (nm)', ylabel='' if across else 'y (nm)')
            axes.tick_params(labelleft=not across)
            axes.spines[:].set_visible(True)
            if not shown.all():
                axes.set_title(f'Slice of {rounded(thickness, 2)} nm', fontsize=9)
            if not across:
                _scale_bar(axes, low[plane], size[plane])
            left += size[across] * scale + GAP
        if colours:
            drawn.legend([Line2D([], [], linestyle='', marker='s', color=colour)
                          for colour in colours.values()],
                         [kinds.tally([kind] * names.count(kind))[0] for kind in colours],
                         loc='upper center', ncol=len(colours), borderaxespad=0, fontsize=8,
                         handletextpad=0, columnspacing=0.8)
