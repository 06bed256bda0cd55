"""The part of space that a picture or a state shows."""
from __future__ import annotations

from typing import Any

import numpy as np

from .job import Table

ATOM_NM, NARROWEST = 0.3, 0.075


def positions(sample: Table) -> np.ndarray[Any, Any]:
    return np.array([sample[axis] for axis in 'xyz'], float).T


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
