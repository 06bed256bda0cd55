"""The charts. Series, colours and axis titles come from the proxies' own hints."""
from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path

from paraview import simple
from vtkmodules.vtkChartsCore import vtkChart
from vtkmodules.vtkCommonCore import vtkDoubleArray
from vtkmodules.vtkCommonDataModel import vtkTable

from ..job import Failure, Parameters, Result
from . import filters, pipeline
from .canvas import LABEL_SIZE, TITLE_SIZE
from .pipeline import Proxy, table, temporary

SIZE = [1400, 700]
MOST_LEGEND_ENTRIES = 28


@contextlib.contextmanager
def _chart(source: Proxy, port: int, path: Path, result: Result) -> Iterator[Proxy]:
    """Yields the view for finishing touches, and then saves it."""
    with pipeline.checked(result, f'draw {path.name}'), \
            temporary(simple.CreateView('XYChartView', ViewSize=SIZE)) as view:
        shown = simple.Show(simple.OutputPort(source, port), view)
        shown.SeriesLineThickness = [word for name in shown.SeriesLineThickness[::2]
                                     for word in (name, '2')]
        for axis in ('Left', 'Bottom', 'Right'):
            setattr(view, f'{axis}AxisLabelFontSize', LABEL_SIZE)
            setattr(view, f'{axis}AxisTitleFontSize', TITLE_SIZE)
            setattr(view, f'{axis}AxisTitleBold', 0)
        view.LegendFontSize = LABEL_SIZE - 2
        view.ShowRightAxisGrid = 0
        yield view
        simple.SaveScreenshot(os.fsencode(path), view, ImageResolution=SIZE)
        simple.Delete(shown)


def _limit(view: Proxy, axis: str, lowest: float, highest: float) -> None:
    setattr(view, f'{axis}AxisUseCustomRange', 1)
    setattr(view, f'{axis}AxisRangeMinimum', lowest)
    setattr(view, f'{axis}AxisRangeMaximum', highest)


def _mark(view: Proxy, label: str, x: float, lowest: float, highest: float) -> None:
    """A vertical line, with an entry in the legend."""
    ends = vtkTable()
    for name, values in (('x', (x, x)), (label, (lowest, highest))):
        column = vtkDoubleArray()
        column.SetName(name)
        for value in values:
            column.InsertNextValue(value)
        ends.AddColumn(column)
    simple.Render(view)  # so that the chart has the other series first
    line = view.GetClientSideObject().GetChart().AddPlot(vtkChart.LINE)
    line.SetInputData(ends, 0, 1)
    line.SetColor(0, 0, 0, 255)
    line.SetWidth(2)


def _ran(source: Proxy, what: str, result: Result) -> bool:
    """A chart that the data do not allow is no reason to withhold the clusters."""
    try:
        pipeline.update(source, Result())  # its warnings would only repeat the clusterer's
    except Failure as failure:
        cause = str(failure)
        result.warn(f'The report has no {what}: {cause[0].lower()}{cause[1:]}')
        return False
    return True


def draw_sizes(clusterer: Proxy, used: Parameters, folder: Path, result: Result) -> None:
    sizes = table(clusterer, filters.SIZES)
    with _chart(clusterer, filters.SIZES, folder / 'sizes.png', result) as view:
        shares = [share or 0 for name in ('Found', 'Random', 'Reduced') for share in sizes[name]]
        lowest, highest = min(0, *shares), 1.1 * max(shares) or 1
        view.BottomAxisLogScale = 1
        _limit(view, 'Bottom', 1, 2 * max(used.min_size, *sizes['Size']))
        _limit(view, 'Left', lowest, highest)
        _mark(view, f'Minimum size, {used.min_size}', used.min_size, lowest, highest)


def draw_mass_spectrum(atoms: Proxy, used: Parameters, folder: Path, result: Result) -> None:
    with temporary(simple.APTMassSpectrum(Input=atoms)) as spectrum:
        if not _ran(spectrum, 'mass spectrum', result):
            return
        path = folder / 'mass-spectrum.png'
        with _chart(spectrum, filters.MASS_SPECTRUM, path, result) as view:
            view.ShowLegend = int(len(pipeline.field(atoms, 'IonNames')) <= MOST_LEGEND_ENTRIES)


def draw_composition(atoms: Proxy, used: Parameters, folder: Path, result: Result) -> None:
    with temporary(filters.composition_spectrum(atoms, used)) as spectrum:
        if not _ran(spectrum, 'composition spectrum', result):
            return
        with _chart(spectrum, filters.SPECTRUM, folder / 'composition-spectrum.png', result):
            pass
        with _chart(spectrum, filters.CORRELATION, folder / 'neighbours.png', result):
            pass


def draw_sweep(atoms: Proxy, used: Parameters, folder: Path, result: Result) -> None:
    with temporary(filters.sweep(atoms, used)) as sweep:
        if not _ran(sweep, 'sweep', result):
            return
        with _chart(sweep, filters.SWEEP, folder / 'sweep.png', result) as view:
            view.BottomAxisTitle = 'Cutoff d_c (nm)' if used.in_nm else 'Cutoff z0 (neighbours)'
            view.LeftAxisTitle = 'Clustered fraction F of the solutes'
            view.LegendLocation = 'TopLeft'
            _limit(view, 'Left', 0, 1)
            _mark(view, f'Cutoff used, {used.cutoff:g}', used.cutoff, 0, 1)
