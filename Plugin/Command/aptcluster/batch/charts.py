"""The charts. Series, colours and axis titles come from the proxies' own hints."""
from __future__ import annotations

import contextlib
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from paraview import simple
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkChartsCore import vtkChart
from vtkmodules.vtkCommonCore import vtkDoubleArray
from vtkmodules.vtkCommonDataModel import vtkTable

from ..job import Failure, Parameters, Result, Table
from . import filters, pipeline
from .canvas import LABEL_SIZE, TITLE_SIZE
from .pipeline import Proxy, table, temporary

SIZE = [1400, 700]
MOST_LEGEND_ENTRIES = 28
LOWEST_COUNT = 0.7  # where the mass spectrum's axis begins


@contextlib.contextmanager
def _chart(source: Proxy, port: int, path: Path, result: Result,
           **thickness: int) -> Iterator[Proxy]:
    """Yields the view for finishing touches, and then saves it."""
    with pipeline.checked(result, f'draw {path.name}'), \
            temporary(simple.CreateView('XYChartView', ViewSize=SIZE)) as view:
        shown = simple.Show(simple.OutputPort(source, port), view)
        shown.SeriesLineThickness = [word for name in shown.SeriesLineThickness[::2]
                                     for word in (name, str(thickness.get(name, 2)))]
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


def _top(columns: Table, *names: str) -> float:
    """Where an axis ends, to leave room for the legend above these series."""
    return 1.3 * max(value or 0.0 for name in names for value in columns[name]) or 1.0


def _vtk_chart(view: Proxy) -> Any:
    return view.GetClientSideObject().GetChart()


def _plots(view: Proxy) -> list[Any]:
    """The visible series, which exist only once the view has been rendered."""
    simple.Render(view)
    plots = map(_vtk_chart(view).GetPlot, range(_vtk_chart(view).GetNumberOfPlots()))
    return [plot for plot in plots if plot.GetVisible() and plot.GetInput()]


def _put_behind(view: Proxy, label: str) -> None:
    """ParaView draws the series in alphabetical order."""
    for plot in _plots(view):
        if plot.GetLabel() == label:
            _vtk_chart(view).LowerPlot(plot)


def _mark(view: Proxy, label: str, x: float, lowest: float, highest: float) -> None:
    """A vertical line, with an entry in the legend."""
    ends = vtkTable()
    for name, values in (('x', (x, x)), (label, (lowest, highest))):
        column = vtkDoubleArray()
        column.SetName(name)
        for value in values:
            column.InsertNextValue(value)
        ends.AddColumn(column)
    simple.Render(view)  # so that the other series come first
    line = _vtk_chart(view).AddPlot(vtkChart.LINE)
    line.SetInputData(ends, 0, 1)
    line.SetColor(0, 0, 0, 255)
    line.SetWidth(2)


def _ran(source: Proxy, what: str, result: Result, own_warnings: bool = False) -> bool:
    """A chart that the data do not allow is no reason to withhold the clusters."""
    try:
        # The warnings of most would only repeat the clusterer's.
        pipeline.update(source, result if own_warnings else Result())
    except Failure as failure:
        cause = str(failure)
        result.warn(f'The report has no {what}: {cause[0].lower()}{cause[1:]}')
        return False
    return True


def draw_sizes(clusterer: Proxy, used: Parameters, folder: Path, result: Result) -> None:
    sizes = table(clusterer, filters.SIZES)
    with _chart(clusterer, filters.SIZES, folder / 'sizes.png', result, Found=5) as view:
        lowest = min(share or 0 for share in [0, *sizes['Reduced']])
        highest = _top(sizes, 'Found', 'Random')
        view.BottomAxisLogScale = 1
        _limit(view, 'Bottom', 1, 1.5 * max(used.min_size, *sizes['Size']))
        _limit(view, 'Left', lowest, highest)
        _mark(view, f'Minimum size, {used.min_size}', used.min_size, lowest, highest)


def _lift_empty_bins(view: Proxy) -> None:
    """Empty bins are gaps, which leave a peak without flanks. These end just below the axis."""
    for plot in _plots(view):
        bins = plot.GetInput()  # the chart's own copy
        counts = plot.GetData().GetInputArrayToProcess(1, bins)
        lifted = numpy_to_vtk(np.fmax(vtk_to_numpy(counts), 0.5 * LOWEST_COUNT), deep=True)
        lifted.SetName(counts.GetName())
        bins.GetRowData().AddArray(lifted)
        bins.Modified()


def draw_mass_spectrum(atoms: Proxy, used: Parameters, folder: Path, result: Result) -> None:
    with temporary(simple.APTMassSpectrum(Input=atoms)) as spectrum:
        if not _ran(spectrum, 'mass spectrum', result, own_warnings=True):
            return
        bins = pipeline.output(spectrum, filters.MASS_SPECTRUM)
        lightest, heaviest = bins.GetColumnByName('MassToCharge').GetRange()
        last_range = max(pipeline.field(atoms, 'IonRanges')[1::3])  # rows of low, high and ion
        with _chart(spectrum, filters.MASS_SPECTRUM, folder / 'mass-spectrum.png', result) as view:
            view.ShowLegend = int(len(pipeline.field(atoms, 'IonNames')) <= MOST_LEGEND_ENTRIES)
            view.LeftAxisTitle = f'Ions per bin of {spectrum.BinWidth:g} Da'
            _limit(view, 'Bottom', min(lightest, 0), 1.2 * max(min(heaviest, last_range), 1))
            _limit(view, 'Left', LOWEST_COUNT, 3 * bins.GetColumnByName('Count').GetRange()[1])
            _lift_empty_bins(view)
            _put_behind(view, 'Unranged')


def draw_composition(atoms: Proxy, used: Parameters, folder: Path, result: Result) -> None:
    with temporary(filters.composition_spectrum(atoms, used)) as spectrum:
        if not _ran(spectrum, 'composition spectrum', result):
            return
        path = folder / 'composition-spectrum.png'
        with _chart(spectrum, filters.SPECTRUM, path, result) as view:
            view.LegendLocation = 'TopLeft'
            _limit(view, 'Right', 0, 1.02)
            view.BottomAxisTitle = 'Solute concentration c (fraction of the atoms)'
        with _chart(spectrum, filters.CORRELATION, folder / 'neighbours.png', result,
                    Measured=1, Fitted=3) as view:
            view.BottomAxisTitle = f'Rank m of nearest solute no. {spectrum.Order} (neighbours)'
            view.LeftAxisTitle = 'Share Q of the solutes'
            _put_behind(view, 'Measured')


def draw_sweep(atoms: Proxy, used: Parameters, folder: Path, result: Result) -> None:
    with temporary(filters.sweep(atoms, used)) as sweep:
        if not _ran(sweep, 'sweep', result):
            return
        curves = table(sweep, filters.SWEEP)
        with _chart(sweep, filters.SWEEP, folder / 'sweep.png', result) as view:
            view.BottomAxisTitle = 'Cutoff (nm)' if used.in_nm else 'Cutoff z0 (neighbours)'
            view.LeftAxisTitle = 'Clustered fraction F of the solutes'
            view.LegendLocation = 'TopLeft'
            highest = _top(curves, 'ClusteredFraction', 'RandomFraction')
            _limit(view, 'Left', 0, highest)
            # A little lower, so that two curves which level off do not hide each other.
            _limit(view, 'Right', 0, 1.1 * _top(curves, 'Clusters', 'RandomClusters'))
            label = 'Median cutoff' if used.adaptive == 'on' else 'Cutoff used'
            _mark(view, f'{label}, {used.cutoff:g}', used.cutoff, 0, highest)
