"""pvbatch make_sample.py FOLDER: simulates the sample, and saves it with its ranges and truth."""
import sys
from pathlib import Path

import numpy as np
from paraview import simple
from vtkmodules.util.numpy_support import vtk_to_numpy

CELLS, LATTICE_CONSTANT = (32, 32, 44), 0.405
APEX_RADIUS, BASE_RADIUS = 5, 6.4  # nm


def main(folder: Path) -> None:
    alloy = simple.APTAlloySimulator(Cells=CELLS, LatticeConstant=LATTICE_CONSTANT, Seed=1,
                                     MatrixConcentration=0.02, Precipitates=[60, 0.5, 1, 0.45])
    simple.SaveData(str(folder / 'sample.pos'), alloy)  # for its range file
    atoms = alloy.GetClientSideObject().GetOutputDataObject(0)
    width, _, height = np.multiply(CELLS, LATTICE_CONSTANT)
    xyz = vtk_to_numpy(atoms.GetPoints().GetData()) - [width / 2, width / 2, 0]
    mass, truth = (vtk_to_numpy(atoms.GetPointData().GetArray(name))
                   for name in ('MassToCharge', 'PrecipitateId'))

    # A cone with a spherical cap, whose atoms come in the order of depth, as measured ones do.
    below_cap = xyz[:, 2] - APEX_RADIUS
    radius = APEX_RADIUS + (BASE_RADIUS - APEX_RADIUS) * np.maximum(below_cap, 0) / height
    inside = np.flatnonzero(np.sum(xyz[:, :2]**2, axis=1) + np.minimum(below_cap, 0)**2 < radius**2)
    kept = inside[np.argsort(xyz[inside, 2], kind='stable')]
    np.column_stack([xyz, mass])[kept].astype('>f4').tofile(folder / 'sample.pos')
    members = np.flatnonzero(truth[kept])
    numbers = np.unique(truth[kept][members], return_inverse=True)[1] + 1
    np.savetxt(folder / 'sample-truth.csv', np.column_stack([members, numbers]), '%d', ',',
               header='atom,precipitate', comments='')


if __name__ == '__main__':
    main(Path(sys.argv[1]))
