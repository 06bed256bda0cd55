"""The sample, as an NXapm file that holds its ranges."""
from pathlib import Path

import h5py
import numpy as np

import aptcluster

SAMPLE = Path(__file__).parents[2] / 'Data' / 'sample.pos'


def write(path, **storage):
    atoms = aptcluster.read(SAMPLE)
    with h5py.File(path, 'w') as file:
        probe = file.create_group('entry1/atom_probe')
        for name, values, unit in (
                ('reconstruction/reconstructed_positions', atoms.positions, 'nm'),
                ('mass_to_charge_conversion/mass_to_charge', atoms.mass, 'Da')):
            probe.create_dataset(name, data=values, **storage).attrs['units'] = unit
        for number, name in enumerate(atoms.ion_names[1:], 1):
            ion = probe.create_group(f'ranging/peak_identification/ion{number}')
            ion['name'] = name
            ion['nuclide_hash'] = np.array([{'Al': 13, 'Cu': 29}[name]], 'u2')
            ion['mass_to_charge_range'] = atoms.ion_ranges[atoms.ion_ranges[:, 2] == number, :2]
    return path
