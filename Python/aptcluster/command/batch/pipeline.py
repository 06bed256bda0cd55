"""Drives ParaView so that its errors become failures, and reads the filters' tables."""
from __future__ import annotations

import contextlib
import math
import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from paraview import servermanager, simple
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkStringOutputWindow

from ..._reporting.analysis import sample_stride
from ..._reporting.job import Failure, Result, Table

Proxy = Any

MESSAGE = re.compile(r'^(ERROR|Warning|Generic Warning): In .*, line \d+\n(?:(\w+) \(\w+\): )?',
                     re.MULTILINE)


def text(value: str | bytes) -> str:
    """VTK gives bytes where a string is not UTF-8, as a file name may be."""
    return os.fsdecode(value)


def set_texts(proxy: Proxy, name: str, values: list[str]) -> None:
    """Sets a property word for word, where paraview.simple would interpret or refuse a name."""
    target = proxy.SMProxy.GetProperty(name)
    target.SetNumberOfElements(len(values))
    for place, value in enumerate(values):
        target.SetElement(place, os.fsencode(value))
    proxy.SMProxy.UpdateVTKObjects()


@contextlib.contextmanager
def checked(result: Result, doing: str) -> Iterator[None]:
    """Raises the first error that VTK is told of, and keeps the plugin's warnings."""
    before, window = vtkOutputWindow.GetInstance(), vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(window)
    try:
        yield
    finally:
        vtkOutputWindow.SetInstance(before)
    parts = MESSAGE.split(text(window.GetOutput()))
    for kind, sender, message in zip(parts[1::3], parts[2::3], map(str.strip, parts[3::3])):
        ours = (sender or '').startswith('vtkAPT')
        if kind == 'ERROR':
            cause = ' '.join(message.split()).rstrip('.')
            raise Failure(message if ours else f'ParaView failed to {doing}: {cause}.')
        if ours:
            result.warn(message)


def update(source: Proxy, result: Result) -> Proxy:
    with checked(result, f'run {source.GetXMLLabel()}'):
        source.UpdatePipeline()
    return source


@contextlib.contextmanager
def temporary(proxy: Proxy) -> Iterator[Proxy]:
    """Frees a filter's memory, 17 bytes an atom for an analysis, once nothing refers to it."""
    try:
        yield proxy
    finally:
        simple.Delete(proxy)


def output(source: Proxy, port: int) -> Any:
    """Rank 0's part of an output, which for tables and the clusters' centres is the whole."""
    return source.GetClientSideObject().GetOutputDataObject(port)


def _values(array: Any) -> list[Any]:
    values = map(array.GetValue, range(array.GetNumberOfValues()))
    if array.IsNumeric():
        return [value if math.isfinite(value) else None for value in values]
    return [text(value) for value in values]


def table(source: Proxy, port: int, fields: bool = False) -> Table:
    data = output(source, port)
    columns = data.GetRowData() if data.IsA('vtkTable') else data.GetPointData()
    columns = data.GetFieldData() if fields else columns
    arrays = map(columns.GetAbstractArray, range(columns.GetNumberOfArrays()))
    return {text(array.GetName()): _values(array) for array in arrays}


def field(source: Proxy, name: str) -> list[Any]:
    return _values(output(source, 0).GetFieldData().GetAbstractArray(name))


def image(source: Proxy, *names: str) -> tuple[dict[str, Any], dict[str, Any]]:
    """The lattice and those arrays, as the package gives them. Rank 0 has the whole."""
    data = output(source, 0)
    return ({'origin': data.GetOrigin(), 'spacing': data.GetSpacing()},
            {name: vtk_to_numpy(data.GetPointData().GetArray(name)).reshape(data.GetDimensions(),
                                                                            order='F')
             for name in names})


def sample(clusterer: Proxy, port: int, most: int) -> Table:
    """Evenly spaced atoms, from all ranks."""
    count = clusterer.SMProxy.GetDataInformation(port).GetNumberOfPoints()
    if not count:
        return {name: [] for name in ('x', 'y', 'z', 'ClusterId', 'FeatureId', 'Ion')}
    source, stride = simple.OutputPort(clusterer, port), sample_stride(count, most)
    if ranks() == 1:
        with temporary(simple.MaskPoints(Input=source, OnRatio=stride,
                                         MaximumNumberofPoints=most)) as thinned:
            data, order = servermanager.Fetch(thinned), slice(None)
    else:  # Mask Points would count afresh on each rank
        with temporary(simple.Calculator(Input=source, ResultArrayName='Turn',
                                         Function=f'AtomIndex % {stride}')) as turns, \
                temporary(simple.Threshold(Input=turns, Scalars=['POINTS', 'Turn'],
                                           LowerThreshold=0, UpperThreshold=0)) as kept, \
                temporary(simple.ExtractSurface(Input=kept)) as thinned:
            thinned.UpdatePipeline()  # Fetch joins the ranks' parts only if it sees polygonal data
            data = servermanager.Fetch(thinned)
        order = vtk_to_numpy(data.GetPointData().GetArray('AtomIndex')).argsort()
    return {**dict(zip('xyz', vtk_to_numpy(data.GetPoints().GetData())[order].T.tolist())),
            **{name: vtk_to_numpy(data.GetPointData().GetArray(name))[order].tolist()
               for name in ('ClusterId', 'FeatureId', 'Ion')}}


def write(kind: str, source: Proxy, path: Path, result: Result, **properties: object) -> None:
    with checked(result, f'write {path.name}'):
        writer = getattr(servermanager.writers, kind)(Input=source, **properties)
        set_texts(writer, 'FileName', [str(path)])
        writer.UpdatePipeline()


def ranks() -> int:
    return int(servermanager.vtkProcessModule.GetProcessModule().GetNumberOfLocalPartitions())
