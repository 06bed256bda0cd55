"""The data set of each port, by the kind that its `as` names."""
from __future__ import annotations

from collections.abc import Callable
from typing import Any
from xml.etree.ElementTree import Element

import numpy as np
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkIdList
from vtkmodules.vtkCommonDataModel import VTK_POLYHEDRON, vtkDataSetAttributes, vtkImageData
from vtkmodules.vtkFiltersCore import vtkFlyingEdges3D, vtkTubeFilter
from vtkmodules.vtkFiltersSources import vtkLineSource

from aptcluster import Atoms, Result

from . import data
from .data import Data

GHOSTS = vtkDataSetAttributes.GhostArrayName()
MOST_OF_A_FEATURE = 20000
TYPES = {'table': 'vtkTable', 'voxels': 'vtkUniformGrid', 'cells': 'vtkUnstructuredGrid'}


def _atoms(given: Data, made: Atoms, out: Data) -> None:
    if given:
        data.pass_atoms(given, out)
        if not np.shares_memory(made.positions, data.positions_of(given)):
            data.set_points(out, made.positions)
        else:
            out.GetFieldData().RemoveArray('RangeFile')
    else:
        data.set_atoms(out, made.positions)
        data.add(out.GetFieldData(),
                 {'RangeFile': [made.range_file], 'Stride': np.array([made.stride], 'i4')}
                 if made.precipitate is None else
                 {'MatrixConcentration': [made.matrix_concentration]})
    data.store(made, out)
    out.GetPointData().SetActiveScalars('Ion')


def _labelled(given: Data, result: Result, out: Data) -> None:
    data.pass_atoms(given, out)
    data.add(out.GetPointData(), result.arrays)
    out.GetPointData().SetActiveScalars(
        'CellVolume' if 'CellVolume' in result.arrays else next(iter(result.arrays)))
    if 'ClusterId' in result.arrays:
        out.GetFieldData().RemoveArray('BoundaryProbes')
        if len(probes := result.tables.get('probes', {}).get('BoundaryProbes', ())):
            data.add(out.GetFieldData(), {'BoundaryProbes': np.reshape(probes, (-1, 8))})
        for name in ('completeness', 'lines'):
            data.attach_table(out.GetFieldData(), name, result.tables.get(name, {}))
        data.attach_table(out.GetFieldData(), 'rejected', result.tables.get('rejected', {}), True)


def _part(given: Data, result: Result, chosen: Any, out: Data) -> None:
    whole = out.NewInstance()
    _labelled(given, result, whole)
    data.extract(whole, chosen, out)


def _clustered(given: Data, result: Result, out: Data) -> None:
    _part(given, result, np.flatnonzero(result.arrays['Role']), out)
    out.GetPointData().SetActiveScalars('ClusterId')


def _feature_sample(given: Data, result: Result, out: Data) -> None:
    chosen = [np.flatnonzero(result.arrays['FeatureId'] == number)[::atoms // MOST_OF_A_FEATURE | 1]
              for number, atoms in enumerate(result.tables.get('features', {}).get('atoms', []), 1)]
    if chosen:
        _part(given, result, np.sort(np.concatenate(chosen)), out)


def _thinned(given: Data, result: Result, out: Data) -> None:
    data.extract(given, np.flatnonzero(result.arrays['shown']), out)
    out.GetPointData().SetActiveScalars('Ion')
    data.add(out.GetFieldData(), {'ThinnedForView': np.ones(1, 'i4')})


def _centres(_: Data, result: Result, out: Data) -> None:
    if 'ellipsoids' not in result.tables:  # with labels only
        return
    table, shapes = result.clusters, np.column_stack(list(result.ellipsoids.values()))
    data.set_atoms(out, np.column_stack([table[f'{axis}_nm'] for axis in 'xyz']))
    data.add(out.GetPointData(), {**table, 'ClusterId': table['id'].astype('i4'),
                                  'HalfAxes': shapes[:, :3], 'Orientation': shapes[:, 3:]})
    out.GetPointData().SetActiveScalars('guinier_radius_nm')


def _lines(given: Data, result: Result, out: Data) -> None:
    data.pass_atoms(given, out)
    out.SetVerts(None)
    out.GetCellData().Initialize()
    links = result.links
    out.SetLines(data.cells(np.column_stack([links['First'], links['Second']]).ravel(), 2))
    data.add(out.GetCellData(), {'Distance': links['Distance'], GHOSTS: (
        (links['Wraps'] != 0) * vtkDataSetAttributes.HIDDENCELL).astype('u1')})


def _cells(_: Data, result: Result, out: Data) -> None:
    corners, points = result.tables.get('corners', {}), {}  # type: ignore[var-annotated]
    faces: dict[int, dict[int, list[int]]] = {}
    for rank, face, *at in zip(*(corners.get(name, ()) for name in (
            'CoordinationNumber', 'Face', 'x_nm', 'y_nm', 'z_nm'))):
        faces.setdefault(rank, {}).setdefault(face, []).append(
            points.setdefault((rank, *at), len(points)))
    data.set_points(out, np.array([key[1:] for key in points], 'f8').reshape(-1, 3))
    out.Allocate(len(faces) + 1)
    for cell in faces.values():
        stream = vtkIdList()
        # Voro++ goes round a face clockwise as seen from outside, and VTK the other way.
        for number in (len(cell), *(n for face in cell.values() for n in (len(face), *face[::-1]))):
            stream.InsertNextId(number)
        out.InsertNextCell(VTK_POLYHEDRON, stream)
    data.add(out.GetCellData(), result.atoms if faces else {})
    out.GetCellData().SetActiveScalars('Shell')


def _image(result: Result, image: Data) -> None:
    image.SetDimensions(result.lattice['size'].tolist())
    image.SetOrigin(result.lattice['origin'].tolist())
    image.SetSpacing(result.lattice['spacing'].tolist())
    data.add(image.GetPointData(), {name: each.ravel('F') for name, each in result.arrays.items()})


def _voxels(_: Data, result: Result, out: Data) -> None:
    """NaN alone would give Contour triangles that reach to nowhere."""
    _image(result, out)
    name = list(result.arrays)[result.summary['main_array']]
    out.GetPointData().SetActiveScalars(name)
    blank = hidden = np.isnan(result.arrays[name])
    for axis in np.flatnonzero(np.array(blank.shape) > 1):
        hidden = np.delete(hidden, 0, axis) | np.delete(hidden, -1, axis)
    for arrays, flags, mark in ((out.GetPointData(), blank, vtkDataSetAttributes.HIDDENPOINT),
                                (out.GetCellData(), hidden, vtkDataSetAttributes.HIDDENCELL)):
        data.add(arrays, {GHOSTS: (flags.ravel('F') * mark).astype('u1')})


def _surface(_: Data, result: Result, out: Data) -> None:
    if not result.arrays or result.lattice['size'].min() < 2:
        return
    image, contour = vtkImageData(), vtkFlyingEdges3D()
    _image(result, image)
    image.GetPointData().SetActiveScalars('Concentration')
    contour.SetInputData(image)
    contour.SetValue(0, result.summary['concentration'])
    contour.ComputeNormalsOff()
    contour.Update()
    points = data.positions_of(contour.GetOutput())
    polygons = contour.GetOutput().GetPolys()
    corners = vtk_to_numpy(polygons.GetConnectivityArray()).reshape(-1, 3)
    corners = corners[~np.isnan(points).any(axis=1)[corners].any(axis=1)].ravel()
    used = corners[np.sort(np.unique(corners, return_index=True)[1])]
    numbers = np.zeros(len(points), int)
    numbers[used] = np.arange(len(used))
    data.set_points(out, points[used])
    out.SetPolys(data.cells(numbers[corners], 3))


def _cylinder(_: Data, result: Result, out: Data) -> None:
    axis, tube = vtkLineSource(), vtkTubeFilter()
    axis.SetPoint1(result.cylinder['point1'].tolist())
    axis.SetPoint2(result.cylinder['point2'].tolist())
    axis.SetOutputPointsPrecision(axis.DOUBLE_PRECISION)
    tube.SetInputConnection(axis.GetOutputPort())
    tube.SetRadius(result.summary['radius_nm'])
    tube.SetNumberOfSides(32)
    tube.Update()
    out.CopyStructure(tube.GetOutput())


_BUILDERS: dict[str, Callable[[Data, Any, Data], None]] = {
    'atoms': _atoms, 'labelled': _labelled, 'clustered': _clustered, 'thinned': _thinned,
    'feature sample': _feature_sample, 'centres': _centres, 'lines': _lines, 'cells': _cells,
    'voxels': _voxels, 'surface': _surface, 'cylinder': _cylinder}


def data_type(port: Element) -> str:
    return TYPES.get(port.get('as', 'table'), 'vtkPolyData')


def fill(port: Element, given: Data, made: Atoms | Result, out: Data) -> None:
    if 'as' in port.attrib:
        _BUILDERS[port.attrib['as']](given, made, out)
        return
    tables: dict[str, Any] = (made.origin if isinstance(made, Atoms) else made).tables
    data.add(out.GetRowData(), tables.get(port.attrib['from'], {}))
    data.add(out.GetFieldData(), tables.get(port.get('fields', ''), {}))
