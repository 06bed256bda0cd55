"""The part of space that a picture or a state shows."""
from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np

from .job import Table

Columns = Mapping[str, Any]

ATOM_NM, NARROWEST = 0.3, 0.075


def positions(sample: Table) -> np.ndarray[Any, Any]:
    return np.array([sample[axis] for axis in 'xyz'], float).T


def slices(lattice: Columns, arrays: Columns) -> Table:
    """Of an image, the fullest plane across y and that across x, as one table with z fastest."""
    inside = np.isfinite(next(iter(arrays.values())))
    parts = []
    for number, fixed in enumerate((1, 0), 1):
        filled = inside.sum(axis=(1 - fixed, 2))
        fullest = np.flatnonzero(filled >= 0.95 * filled.max())
        steps = [np.arange(size) for size in inside.shape]
        steps[fixed] = fullest[[len(fullest) // 2]]
        at = tuple(each.ravel() for each in np.meshgrid(*steps, indexing='ij'))
        parts.append({'Slice': np.full(len(at[0]), number),
                      **{f'{name}_nm': lattice['origin'][axis] + lattice['spacing'][axis] * at[axis]
                         for axis, name in enumerate('xyz')},
                      **{name: values[at] for name, values in arrays.items()}})
    return {name: [value if value == value else None
                   for part in parts for value in part[name].tolist()] for name in parts[0]}


def frame(atoms: np.ndarray[Any, Any]) -> tuple[Any, Any]:
    """The corners of a box around the specimen, without the stray points far outside."""
    low, high = np.percentile(atoms, [1, 99], axis=0)
    reach = 0.5 * np.max(high - low) + ATOM_NM
    near = np.all((atoms >= low - reach) & (atoms <= high + reach), axis=1)
    if near.any():
        low, high = atoms[near].min(axis=0), atoms[near].max(axis=0)
    longest = np.max(high - low)
    margin = np.maximum(0.02 * longest + ATOM_NM, (longest * NARROWEST - (high - low)) / 2)
    return low - margin, high + margin
