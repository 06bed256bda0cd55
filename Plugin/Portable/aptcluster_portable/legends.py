"""The labels and colours that a filter gives to its array, and to the series of its charts."""
from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from aptcluster import Atoms, Result
from aptcluster._colours import distinct
from aptcluster._ranges import element_colours

Entries = Iterable[tuple[str, Sequence[float]]]

STRAIN = (('compressed', (0.15, 0.3, 0.75)), ('one axis stretched', (0.55, 0.7, 0.95)),
          ('two axes stretched', (0.95, 0.65, 0.5)), ('expanded', (0.75, 0.1, 0.15)))


def _flat(name: str, entries: Entries) -> list[str]:
    return [name, *(text for label, colour in entries
                    for text in (label, *(str(int(255 * part + 0.5)) for part in colour)))]


def _ions(atoms: Atoms) -> Entries:
    colours = [] if atoms.ion_colors is None else np.reshape(atoms.ion_colors, (-1, 3)).tolist()
    return [(name, colours[ion] if ion < len(colours) else distinct(ion))
            for ion, name in enumerate(atoms.ion_names)]


def of_array(function: str, made: Atoms | Result) -> list[str]:
    if isinstance(made, Atoms):
        return _flat('StrainRegion', STRAIN) if function == 'strain' else _flat('Ion', _ions(made))
    if 'ClusterId' in made.arrays:
        return _flat('ClusterId', [('matrix', (0.6,) * 3), *(
            (str(n + 1), distinct(n)) for n in range(min(made.summary['clusters'], 255)))])
    if 'Shell' in made.arrays:
        return _flat('Shell',
                     ((str(n), distinct(n)) for n in range(made.arrays['Shell'].max() + 1)))
    return []


def of_series(function: str, atoms: Atoms, by_ion: bool, made: Atoms | Result | None) -> list[str]:
    families = made.tables.get('populations', {}) if isinstance(made, Result) else {}
    names = [f'population{number}_{name}' for number, own in
             enumerate(families.get('solutes', ()), 1) for name in own.split(', ') if name]
    if names and len(families['solutes']) > 1:
        return _flat('', ((name, distinct(n)) for n, name in enumerate(names)))
    if by_ion or function == 'mass_spectrum':
        return _flat('', _ions(atoms))
    return _flat('', element_colours(atoms).items())
