"""Nothing that plain Python does to our objects may crash the library, or mislead it."""
import contextlib
import copy
import gc
import pickle
import subprocess
import sys
import tempfile
import warnings

import numpy as np
import pytest

import aptcluster

ARRAYS = ('positions', 'mass', 'ion', 'precipitate', 'region', 'ion_ranges', 'periodic_box',
          'ion_colors', 'ion_volumes')
CHANGES = (lambda a: a[::7], lambda a: a[:0], lambda a: np.concatenate([a, a]), lambda a: None,
           lambda a: a.astype(float), lambda a: a.T, lambda a: a.ravel(), lambda a: a[::-1],
           lambda a: a + 200, lambda a: a.tolist(), lambda a: a.astype(a.dtype.newbyteorder()))
IN_PLACE = (lambda a: a.fill(250), lambda a: np.multiply(a, 3, out=a), lambda a: a.sort(axis=0),
            lambda a: a[:5].fill(np.nan), lambda a: a.resize(5, refcheck=False),
            lambda a: setattr(a, 'shape', (-1, 1)), lambda a: setattr(a, 'dtype', 'u1'))
COPIES = (copy.copy, copy.deepcopy, lambda each: pickle.loads(pickle.dumps(each)))
REFUSALS = ValueError, TypeError, KeyError, IndexError, AttributeError, OSError


def tip():
    return copy.deepcopy(aptcluster.simulate_tip('Cu in Fe', radius=4, length=8, seed=2,
                                                 material_precipitates=False))


def misuse(seed, folder):
    """Returns how many analyses gave a result."""
    random, atoms, results = np.random.default_rng(seed), tip(), 0
    specimen = aptcluster.Specimen(atoms)
    found = aptcluster.find_clusters(specimen, 'Cu', z0=20, labels_only=True)

    def any_of(choices):
        return choices[random.integers(len(choices))]

    analyses = (lambda a: aptcluster.find_clusters(a, 'Cu', z0=20, labels_only=True),
                lambda a: aptcluster.links(a, z0=4), aptcluster.mass_spectrum, aptcluster.profile,
                lambda a: aptcluster.voronoi_shells(a, -1, 1), aptcluster.concentration,
                lambda a: aptcluster.strain(a, 0.1),
                lambda a: aptcluster.apply_ranges(a, [(50, 60, 'Fe')]),
                lambda a: aptcluster.write_atoms(f'{folder}/a.vtp', a, found),
                lambda a: aptcluster.write_pos(f'{folder}/a.pos', a, content='cluster index',
                                               cluster_id=found.cluster_id))
    for _ in range(4):
        with contextlib.suppress(*REFUSALS):
            name, kind = any_of(ARRAYS[:3] * 2 + ARRAYS), random.integers(6)
            if kind < 2:
                setattr(atoms, name, any_of(CHANGES)(getattr(atoms, name)))
            elif kind == 2:
                any_of(IN_PLACE)(getattr(atoms, name))
            elif kind == 3:
                specimen = any_of(COPIES)(specimen)
                gc.collect()
            elif kind == 4:
                any_of((atoms.ion_names.pop, atoms.ion_formulas.clear, atoms.ion_names.clear))()
            else:
                found.arrays['ClusterId'] = any_of(CHANGES)(found.cluster_id)
        for given in (specimen, atoms):
            with contextlib.suppress(*REFUSALS):
                any_of(analyses)(given)
                results += 1
    return results


def test_no_misuse_crashes():
    run = subprocess.run([sys.executable, '-B', __file__], capture_output=True, text=True)
    assert run.returncode == 0, run.stderr
    assert int(run.stdout) > 200  # of 800


@pytest.mark.parametrize('copied', COPIES)
def test_a_specimen_is_of_the_atoms_that_it_was_given(copied):
    atoms = tip()
    specimen = aptcluster.Specimen(atoms)
    expected = aptcluster.links(specimen, z0=4).links['Second']
    atoms.positions = atoms.positions[::9]
    specimen = copied(specimen)
    gc.collect()
    assert np.array_equal(aptcluster.links(specimen, z0=4).links['Second'], expected)


def test_a_specimen_follows_values_that_change_in_place():
    atoms = tip()
    specimen = aptcluster.Specimen(atoms)
    aptcluster.links(specimen, z0=4)
    atoms.positions[:, 2] *= 3
    assert np.array_equal(aptcluster.links(specimen, z0=4).links['Second'],
                          aptcluster.links(atoms, z0=4).links['Second'])


if __name__ == '__main__':
    warnings.simplefilter('ignore')
    with tempfile.TemporaryDirectory() as temporary:
        print(sum(misuse(seed, temporary) for seed in range(100)))
