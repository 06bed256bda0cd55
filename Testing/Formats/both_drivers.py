# SPDX-License-Identifier: GPL-3.0-or-later
"""A plugin for pytest. Every file that a test hands to the parsers is also read by the package,
with its own HDF5 and with h5py alone, and both must give the same ions or the same refusal."""
import warnings

import numpy as np
import pytest

import aptcluster
from aptcluster import _hdf5


def outcome(path, stride, columns):
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            atoms = aptcluster.read(path, stride=stride, columns=columns)
    except (OSError, ValueError) as error:
        return repr(error)
    return [atoms.positions, atoms.mass, atoms.ion, atoms.ion_names, atoms.ion_ranges,
            atoms.warnings]


@pytest.fixture(autouse=True)
def h5py_agrees(monkeypatch):
    import dump
    run = dump.run

    def compared(mode, path, *rest, environment=None):
        columns = (environment or {}).get("APTF_COLUMNS", "")
        own = [outcome(path, stride, columns) for stride in (1, 7)]
        _hdf5.lend(alone=True)
        try:
            np.testing.assert_equal([outcome(path, stride, columns) for stride in (1, 7)], own)
        finally:
            _hdf5.lend(alone=False)
        assert not _hdf5._open
        return run(mode, path, *rest, environment=environment)
    monkeypatch.setattr(dump, "run", compared)
