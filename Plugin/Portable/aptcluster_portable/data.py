"""Between VTK's data sets and the package's atoms and tables. Arrays are shared, not copied."""
from __future__ import annotations

import os
from typing import Any

import numpy as np
from numpy.typing import NDArray
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import VTK_LONG_LONG, vtkObjectBase, vtkPoints, vtkStringArray
from vtkmodules.vtkCommonDataModel import vtkCellArray, vtkCompositeDataSet

from aptcluster import Atoms

Array = NDArray[Any]
Data = Any

POINT_ARRAYS = {'mass': 'MassToCharge', 'ion': 'Ion', 'precipitate': 'PrecipitateId',
                'region': 'StrainRegion'}
FIELD_ARRAYS = {'ion_names': 'IonNames', 'ion_formulas': 'IonFormulas', 'ion_colors': 'IonColors',
                'ion_volumes': 'IonVolumes', 'ion_ranges': 'IonRanges',
                'periodic_box': 'PeriodicBox'}


def _lies_in_vtk(values: Any) -> bool:
    """Such memory is not handed back shared, for the reason in Algorithm.__init__."""
    while isinstance(values, (np.ndarray, memoryview)):
        values = values.obj if isinstance(values, memoryview) else values.base
    return isinstance(values, vtkObjectBase)


def to_vtk(name: str, values: Any) -> Any:
    values = np.ascontiguousarray(values)
    if values.dtype.kind == 'U':
        array = vtkStringArray()
        for text in values.tolist():
            array.InsertNextValue(text.encode(errors='surrogateescape'))
    else:
        array = numpy_to_vtk(values, deep=_lies_in_vtk(values),
                             array_type=VTK_LONG_LONG if values.dtype == 'i8' else None)
    array.SetName(name)
    return array


def add(arrays: Any, columns: dict[str, Any]) -> None:
    for name, values in columns.items():
        arrays.AddArray(to_vtk(name, values))


def get(arrays: Any, name: str | int) -> Any:
    array = arrays.GetAbstractArray(name)
    if array is None:
        return None
    if array.IsNumeric():
        return vtk_to_numpy(array)
    return [os.fsdecode(array.GetValue(i)) for i in range(array.GetNumberOfValues())]


def attach_table(fields: Any, name: str, table: dict[str, Array],
                 may_be_empty: bool = False) -> None:
    """As vtkAPTResultTable.h describes."""
    for own in [fields.GetArrayName(number) for number in range(fields.GetNumberOfArrays())]:
        if own == name or str(own).startswith(f'{name}.'):
            fields.RemoveArray(own)
    if any(map(len, table.values())) or (table and may_be_empty):
        texts = {column: values for column, values in table.items() if values.dtype.kind == 'U'}
        add(fields, {f'{name}.{column}': values for column, values in texts.items()})
        array = to_vtk(name, np.column_stack([np.zeros(len(values)) if column in texts else values
                                              for column, values in table.items()]).astype('f8'))
        for number, column in enumerate(table):
            array.SetComponentName(number, column)
        fields.AddArray(array)


def cells(connectivity: Array, each: int) -> Any:
    made = vtkCellArray()
    kind = 'i4' if len(connectivity) < 2**31 - 1 else 'i8'
    made.SetData(*(numpy_to_vtk(np.ascontiguousarray(part, kind), deep=True)
                   for part in (np.arange(0, len(connectivity) + 1, each), connectivity)))
    return made


def set_points(data: Data, positions: Array) -> None:
    points = vtkPoints()
    points.SetData(to_vtk('Points', positions))
    data.SetPoints(points)


def set_atoms(data: Data, positions: Array) -> None:
    """With a vertex cell for each, which Threshold and Clip need."""
    set_points(data, positions)
    data.SetVerts(cells(np.arange(len(positions)), 1))


def positions_of(data: Data) -> Array:
    points = data.GetPoints()
    return np.asarray(vtk_to_numpy(points.GetData()) if points else np.empty((0, 3), 'f4'))


def pass_atoms(given: Data, data: Data) -> None:
    if given.IsA('vtkPolyData') and given.GetNumberOfVerts() == given.GetNumberOfPoints():
        data.ShallowCopy(given)
        return
    set_atoms(data, positions_of(given))
    data.GetPointData().ShallowCopy(given.GetPointData())
    data.GetFieldData().ShallowCopy(given.GetFieldData())


def extract(given: Data, chosen: Array, data: Data) -> None:
    set_atoms(data, positions_of(given)[chosen])
    arrays = given.GetPointData()
    add(data.GetPointData(), {arrays.GetArrayName(i): np.asarray(get(arrays, i))[chosen]
                              for i in range(arrays.GetNumberOfArrays())})
    data.GetFieldData().ShallowCopy(given.GetFieldData())


def single(given: Data) -> Data:
    """The one data set of a group."""
    if not isinstance(given, vtkCompositeDataSet):
        return given
    blocks, each = [], given.NewIterator()
    each.InitTraversal()
    while not each.IsDoneWithTraversal():
        blocks.append(each.GetCurrentDataObject())
        each.GoToNextItem()
    if len(blocks) > 1:
        raise ValueError(f'The input is a group of {len(blocks)} data sets. Pick one with Extract '
                         'Block, or join them with Merge Blocks if they are parts of one specimen.')
    if not blocks or not blocks[0].IsA('vtkPointSet'):
        raise ValueError('The input is a group that holds no points.')
    return blocks[0]


def atoms_of(data: Data) -> Atoms:
    if data.HasAnyGhostPoints():
        raise ValueError('The input has ghost points, which would count twice; remove them first.')
    fields = data.GetFieldData()
    found = {**{key: get(data.GetPointData(), name) for key, name in POINT_ARRAYS.items()},
             **{key: get(fields, name) for key, name in FIELD_ARRAYS.items()}}
    for key, name in (('stride', 'Stride'), ('matrix_concentration', 'MatrixConcentration')):
        found[key] = get(fields, name)[0].item() if fields.HasArray(name) else None
    if found['periodic_box'] is not None and found['periodic_box'].size != 6:
        raise ValueError('The field array PeriodicBox must hold six bounds.')
    return Atoms(positions_of(data),
                 **{key: value for key, value in found.items() if value is not None})


def store(atoms: Atoms, data: Data) -> None:
    """All but the positions."""
    for arrays, names in ((data.GetPointData(), POINT_ARRAYS), (data.GetFieldData(), FIELD_ARRAYS)):
        add(arrays, {name: values for key, name in names.items()
                     if (values := getattr(atoms, key)) is not None})
    add(data.GetPointData(), atoms.fields)
