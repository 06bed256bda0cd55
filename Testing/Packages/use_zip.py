"""use_zip.py FOLDER DATA [plugin]: prints a digest of the labels by an unpacked zip's package.

With `plugin`, the plugin's modules are imported too, and the atoms pass through VTK. Only
ParaView's own modules are stood in for, as no ParaView is to be had with these NumPys.
"""
import hashlib
import importlib
import pkgutil
import sys
from unittest import mock

folder, data = sys.argv[1:3]
sys.path.insert(0, folder)
aptcluster = importlib.import_module('aptcluster')
assert aptcluster.__file__.startswith(folder)
atoms = aptcluster.read(data)
if sys.argv[3:]:
    for name in ('', '.modules', *(f'.modules.vtkRemoting{part}'
                                   for part in ('Core', 'ServerManager', 'Views'))):
        sys.modules['paraview' + name] = mock.MagicMock()
    plugin = {each.name: importlib.import_module(f'aptcluster_portable.{each.name}')
              for each in pkgutil.iter_modules([f'{folder}/aptcluster_portable'])}
    made = importlib.import_module('vtkmodules.vtkCommonDataModel').vtkPolyData()
    plugin['data'].set_atoms(made, atoms.positions)
    plugin['data'].store(atoms, made)
    atoms = plugin['data'].atoms_of(made)
print(hashlib.sha256(aptcluster.find_clusters(atoms, 'Cu').cluster_id.tobytes()).hexdigest())
