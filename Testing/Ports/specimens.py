"""specimens.py FOLDER: writes the atoms that labels.c reads on every system."""
import sys
from pathlib import Path

import numpy as np

import aptcluster

TIPS = {'small': {'radius': 8, 'length': 20},
        'grains': {'radius': 12, 'length': 30,
                   'boundary_excess': 10, 'dislocations': 1, 'second_grain_concentration': 0.03}}

for name, settings in TIPS.items():
    tip = aptcluster.simulate_tip('Cu in Fe', **settings)
    ions = 1 + (tip.ion == tip.ion_names.index('Cu'))
    Path(sys.argv[1], f'{name}.atoms').write_bytes(
        np.int64(len(tip)).tobytes() + tip.positions.tobytes() + ions.astype('u2').tobytes())
