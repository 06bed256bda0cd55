"""Compressions that the library's own HDF5 lacks, and which h5py reads for it."""
import sys

import numpy as np
import pytest

import aptcluster
import nexus_sample


@pytest.fixture(params=['lzf', 'blosc'])
def path(request, tmp_path):
    if request.param == 'lzf':
        return nexus_sample.write(tmp_path / 'é.nxs', compression='lzf')
    return nexus_sample.write(tmp_path / 'é.nxs', **pytest.importorskip('hdf5plugin').Blosc())


@pytest.mark.parametrize('stride', [1, 7])
def test_they_are_read_through_h5py(path, stride):
    plain, packed = (aptcluster.read(each, stride=stride) for each in (nexus_sample.SAMPLE, path))
    for name in ('positions', 'mass', 'ion', 'ion_names'):
        np.testing.assert_array_equal(getattr(packed, name), getattr(plain, name))
    nexus_sample.write(path)  # which HDF5 refuses while the file is open


def test_without_h5py_the_refusal_names_it(path, monkeypatch):
    monkeypatch.setitem(sys.modules, 'h5py', None)
    with pytest.raises(ValueError, match=r'é\.nxs.*positions is compressed.*h5py and hdf5plugin'):
        aptcluster.read(path)
