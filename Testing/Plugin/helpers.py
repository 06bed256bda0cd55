"""Shorthands for driving the plugin and reading its outputs as NumPy arrays."""
import contextlib
import importlib.util
import os
import subprocess
from pathlib import Path

import numpy as np
import pytest
from paraview import simple
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy
from vtkmodules.vtkCommonCore import vtkOutputWindow, vtkPoints, vtkStringArray
from vtkmodules.vtkCommonCore import vtkStringOutputWindow
from vtkmodules.vtkCommonDataModel import vtkPolyData

STEEL_SOLUTES = ['Ni', 'Mn', 'Si', 'Cu']
SOURCE = Path(__file__).resolve().parents[2]
RANGES = ('[Ions]\nNumber=2\nIon1=Al\nIon2=Cu\n[Ranges]\nNumber=2\n'
          'Range1=26.5 27.5 Vol:0.0166 Al:1 Color:33FFFF\n'
          'Range2=62.5 63.5 Vol:0.0118 Cu:1 Color:FF6600\n')


def shared(name):
    path = Path(os.environ.get('APTC_SHARED_DATA', 'absent')) / name
    if not path.exists():
        pytest.skip(f'the sample file {name} is absent')
    return str(path)


def steel(extension='pos'):
    return simple.APTReader(FileName=shared(f'steel-mnnisi.{extension}'),
                            RangeFile=shared('steel-rpv.rrng'))


def alloy(cells=30, matrix=0.05, precipitates=(40, 0.25, 1, 0.2), strain=0, **properties):
    source = simple.APTAlloySimulator(Cells=[cells] * 3, MatrixConcentration=matrix,
                                      Precipitates=list(precipitates), **properties)
    return simple.APTStrain(Input=source, Strain=strain) if strain else source


def output(source, port=0):
    source.UpdatePipeline()
    return source.GetClientSideObject().GetOutputDataObject(port)


def arrays(data):
    found = {}
    for number in range(data.GetNumberOfArrays()):
        array = data.GetAbstractArray(number)
        if array.IsNumeric():
            found[array.GetName()] = vtk_to_numpy(array).copy()
        else:
            found[array.GetName()] = [array.GetValue(i) for i in range(array.GetNumberOfValues())]
    return found


def points(source, port=0):
    """The point arrays, with the positions as 'xyz'."""
    data = output(source, port)
    found = arrays(data.GetPointData())
    if data.GetPoints():
        found['xyz'] = vtk_to_numpy(data.GetPoints().GetData()).copy()
    return found


def table(source, port=0):
    return arrays(output(source, port).GetRowData())


def fields(source, port=0):
    return arrays(output(source, port).GetFieldData())


def summary(source, port=2):
    return {name: values[0] for name, values in table(source, port).items()}


def atoms(xyz, solute=None, box=None):
    """A source of the given positions, which are Al, or Cu where `solute` is true."""
    data, vertices, names = vtkPolyData(), vtkPoints(), vtkStringArray()
    vertices.SetData(numpy_to_vtk(np.ascontiguousarray(xyz), deep=True))
    data.SetPoints(vertices)
    ion = numpy_to_vtk(np.ones(len(xyz), np.uint16) + (False if solute is None else solute),
                       deep=True)
    ion.SetName('Ion')
    data.GetPointData().AddArray(ion)
    names.SetName('IonNames')
    for name in ('Unranged', 'Al', 'Cu'):
        names.InsertNextValue(name)
    data.GetFieldData().AddArray(names)
    if box is not None:
        bounds = numpy_to_vtk(np.array([0, box] * 3, float), deep=True)
        bounds.SetName('PeriodicBox')
        data.GetFieldData().AddArray(bounds)
    source = simple.TrivialProducer()
    source.GetClientSideObject().SetOutput(data)
    return source


def write_pos(path, xyz, mass):
    np.column_stack([xyz, mass]).astype('>f4').tofile(path)
    return str(path)


@contextlib.contextmanager
def messages():
    """Collects VTK's errors and warnings. Yields a function that returns those so far."""
    before, window = vtkOutputWindow.GetInstance(), vtkStringOutputWindow()
    vtkOutputWindow.SetInstance(window)
    try:
        yield window.GetOutput
    finally:
        vtkOutputWindow.SetInstance(before)


def said(source):
    """What VTK is told while the source updates."""
    with messages() as text:
        source.UpdatePipeline()
        return text()


def under_mpi(command, ranks):
    if not importlib.util.find_spec('vtkmodules.vtkParallelMPI'):
        importlib.import_module('pytest').skip('this ParaView has no MPI')
    return ['mpiexec', '--oversubscribe', '--bind-to', 'none', '--mca', 'btl', 'self,vader',
            '--mca', 'oob_tcp_if_include', 'lo', '--mca', 'mpi_yield_when_idle', '1',
            '-n', str(ranks)] + command


def run_program(command, ranks=0, display=False, **environment):
    """Runs a ParaView program, under MPI if ranks are given. Returns the finished process."""
    if ranks:
        command = under_mpi(command, ranks)
    if display:
        command = ['xvfb-run', '-a', '-s', '-screen 0 1600x1000x24 -noreset'] + command
    environment = {**os.environ, 'OMPI_ALLOW_RUN_AS_ROOT': '1', 'PYTHONDONTWRITEBYTECODE': '1',
                   'OMPI_ALLOW_RUN_AS_ROOT_CONFIRM': '1', 'PYTHONPATH': str(Path(__file__).parent),
                   'HWLOC_COMPONENTS': '-gl', **environment}
    return subprocess.run([str(word) for word in command], env=environment, timeout=400, text=True,
                          stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT)


def tip(source, cells):
    """A cone cut from a simulated alloy, open on all sides as a measurement is."""
    found, edge = points(source), cells * 0.405
    x, y, z = (found['xyz'] - [edge / 2, edge / 2, 0]).T
    inside = np.hypot(x, y) < 0.25 * edge + 0.25 * z
    cut = atoms(found['xyz'][inside], found['Ion'][inside] == 2)
    truth = numpy_to_vtk(found['PrecipitateId'][inside], deep=True)
    truth.SetName('PrecipitateId')
    output(cut).GetPointData().AddArray(truth)
    return cut
