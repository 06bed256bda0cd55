"""The picture of the specimen: two projections to one scale, with the clusters in colour.

Each rank thins its atoms and rank 0 renders them alone, so the cost does not grow with the
specimen and the other ranks, which may be on other hosts, need no display.
"""
from __future__ import annotations

import math
from pathlib import Path
from typing import Any

import numpy as np
from paraview import servermanager, simple
from vtkmodules.util.numpy_support import vtk_to_numpy

from ..job import Result
from ..outputs.numbers import rounded
from . import filters, pipeline
from .canvas import Array, Canvas
from .pipeline import Proxy

MOST_MATRIX_ATOMS, MOST_CLUSTERED_ATOMS = 60_000, 300_000
MATRIX_COLOUR, FEATURE_COLOUR = (200, 204, 210), (186, 168, 128)
ATOM_NM = 0.3
MOST_COVER, ALWAYS_SHOWN = 0.8, 100  # the clusters' projected area over the picture's; a count
# In pixels.
WIDTH, MOST_HEIGHT, LEFT, GAP, RIGHT, BOTTOM, TOP = 1400, 800, 120, 70, 40, 100, 44
NARROWEST, TICK, TICK_SPACING = 60, 8, 90


def _sample(source: Proxy, port: int, most: int) -> tuple[Array, Any]:
    """Positions and point data of evenly spaced atoms."""
    count = source.SMProxy.GetDataInformation(port).GetNumberOfPoints()
    if not count:
        return np.empty((0, 3)), None
    stride = math.ceil(count / most) | 1  # an even one would pick a sublattice from a simulation
    with pipeline.temporary(simple.MaskPoints(Input=simple.OutputPort(source, port), OnRatio=stride,
                                              MaximumNumberofPoints=most)) as thinned:
        data = servermanager.Fetch(thinned)
    return vtk_to_numpy(data.GetPoints().GetData()).astype(float), data.GetPointData()


def _frame(positions: Array) -> tuple[Array, Array]:
    """The corners of a box around the specimen, without the stray points far outside."""
    low, high = np.percentile(positions, [1, 99], axis=0)
    reach = 0.5 * np.max(high - low) + ATOM_NM
    near = np.all((positions >= low - reach) & (positions <= high + reach), axis=1)
    if near.any():
        low, high = positions[near].min(axis=0), positions[near].max(axis=0)
    margin = 0.02 * np.max(high - low) + ATOM_NM
    shortest = np.max(high - low) * NARROWEST / MOST_HEIGHT
    margin = np.maximum(margin, (shortest - (high - low)) / 2)
    return low - margin, high + margin


def box(atoms: Proxy) -> tuple[Array, Array]:
    return _frame(_sample(atoms, 0, MOST_MATRIX_ATOMS)[0])


def _ticks(low: float, high: float, scale: float) -> list[float]:
    least = TICK_SPACING / scale
    decade = 10.0 ** math.floor(math.log10(least))
    step = next(decade * factor for factor in (1, 2, 5, 10) if decade * factor >= least)
    return [n * step for n in range(math.ceil(low / step), math.floor(high / step) + 1)]


def _palette(clusterer: Proxy) -> Array:
    """The GUI's colours. Its legend is a name, and then rows of label, red, green and blue."""
    legend = clusterer.SMProxy.GetProperty('Legend')
    rows = [[int(legend.GetElement(start + part)) for part in (1, 2, 3)]
            for start in range(1, legend.GetNumberOfElements(), 4)]
    return np.array(rows[1:], np.uint8)  # row 0 is the matrix


def _draw_axes(canvas: Canvas, left: float, across: int, low: Array, high: Array,
               scale: float) -> None:
    right, top = left + (high - low)[across] * scale, BOTTOM + (high - low)[1] * scale
    canvas.line((left, BOTTOM), (right, BOTTOM), (right, top), (left, top), (left, BOTTOM))
    for value in _ticks(low[across], high[across], scale):
        x = left + (value - low[across]) * scale
        canvas.line((x, BOTTOM), (x, BOTTOM - TICK))
        canvas.text(f'{value:g}', x, BOTTOM - 26)
    canvas.text(f'{"xyz"[across]} (nm)', (left + right) / 2, BOTTOM - 68, title=True)
    for value in _ticks(low[1], high[1], scale):
        y = BOTTOM + (value - low[1]) * scale
        canvas.line((left, y), (left - TICK, y))
        if across == 0:
            canvas.text(f'{value:g}', left - 14, y, ending_here=True)
    if across == 0:
        canvas.text('y (nm)', left - 92, (BOTTOM + top) / 2, title=True, upright=True)


def _slice(clusterer: Proxy, along: int, size: Array) -> tuple[Array, float]:
    """Which clusters one view can show without their hiding each other, and the depth of these."""
    clusters = pipeline.output(clusterer, filters.CLUSTERS)
    radii = vtk_to_numpy(clusters.GetPointData().GetArray('guinier_radius_nm'))
    cover = np.pi * np.sum(radii**2) * size[along] / np.prod(size)
    if len(radii) <= ALWAYS_SHOWN or cover <= MOST_COVER:
        return np.ones(len(radii), bool), math.inf
    depths = vtk_to_numpy(clusters.GetPoints().GetData())[:, along]
    offsets = np.abs(depths - np.median(depths))
    reach = max(np.quantile(offsets, 0.5 * MOST_COVER / cover), np.sort(offsets)[ALWAYS_SHOWN])
    return offsets <= reach, 2 * float(reach)


def draw(atoms: Proxy, clusterer: Proxy, folder: Path, result: Result) -> None:
    with pipeline.checked(result, 'draw the specimen'):
        matrix, _ = _sample(atoms, 0, MOST_MATRIX_ATOMS)
        clustered, data = _sample(clusterer, filters.CLUSTERED_ATOMS, MOST_CLUSTERED_ATOMS)
        features, _ = _sample(clusterer, filters.FEATURE_SAMPLE, MOST_MATRIX_ATOMS)
        low, high = _frame(matrix)
        size = high - low
        scale = min((WIDTH - LEFT - GAP - RIGHT) / (size[0] + size[2]), MOST_HEIGHT / size[1])
        height = round(BOTTOM + size[1] * scale + TOP)
        canvas = Canvas(WIDTH, height)
        left = LEFT + (WIDTH - LEFT - GAP - RIGHT - (size[0] + size[2]) * scale) / 2

        def project(positions: Array, colours: Array, diameter: float, behind: int) -> None:
            inside = np.all((positions >= low) & (positions <= high), axis=1)
            pixels = (positions[inside] - low) * scale
            depth = towards * pixels[:, along] - behind * 2 * WIDTH
            canvas.dots(np.column_stack([left + pixels[:, across], BOTTOM + pixels[:, 1], depth]),
                        colours[inside], diameter, shaded=not behind)

        # Both views are right-handed: down the z axis, and along the x axis.
        for across, along, towards in ((0, 2, 1), (2, 0, -1)):
            project(matrix, np.full(matrix.shape, MATRIX_COLOUR, np.uint8), 2, behind=2)
            if len(features):
                project(features, np.full(features.shape, FEATURE_COLOUR, np.uint8), 2, behind=1)
            if len(clustered):
                cluster = vtk_to_numpy(data.GetArray('ClusterId')) - 1
                shown, thickness = _slice(clusterer, along, size)
                kept, palette = shown[cluster], _palette(clusterer)
                project(clustered[kept], palette[cluster[kept] % len(palette)],
                        float(np.clip(ATOM_NM * scale, 3, 12)), behind=0)
                if not shown.all():
                    canvas.text(f'Slice of {rounded(thickness, 2)} nm',
                                left + size[across] * scale / 2, height - TOP / 2)
            _draw_axes(canvas, left, across, low, high, scale)
            left += size[across] * scale + GAP
        canvas.save(folder / 'specimen.png')
