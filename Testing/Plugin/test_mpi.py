"""One answer from any number of ranks."""
import filecmp
import os
import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest

from helpers import RANGES, alloy, points, run_program, write_pos


def run_cases(folder, ranks):
    result = folder / 'results' / str(ranks)
    process = run_program(['pvbatch', Path(__file__).with_name('mpi_cases.py'), folder, result],
                          ranks)
    assert process.returncode == 0, process.stdout
    assert filecmp.cmp(f'{result}.pos', folder / 'shuffled.pos', shallow=False)
    return pickle.loads(result.read_bytes())


@pytest.fixture(scope='module')
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp('mpi')
    (folder / 'results').mkdir()
    found = points(alloy(28, strain=0.3))
    order = np.random.default_rng(1).permutation(len(found['Ion']))
    xyz, mass = found['xyz'][order], found['MassToCharge'][order]
    xyz[::3000] *= 1000
    write_pos(folder / 'shuffled.pos', xyz, mass)
    write_pos(folder / 'few.pos', xyz[1:31], np.where(np.arange(30) % 20 == 3, 63, 27))
    xyz[-1] = 1e14
    write_pos(folder / 'far.pos', xyz, mass)
    for name in ('shuffled', 'few', 'far'):
        (folder / f'{name}.rrng').write_text(RANGES)
    samples = Path(os.environ.get('APTC_SHARED_DATA', 'absent'))
    if (samples / 'steel-mnnisi.pos').exists():
        shutil.copy(samples / 'steel-mnnisi.pos', folder / 'steel.pos')
        shutil.copy(samples / 'steel-rpv.rrng', folder / 'steel.rrng')
    return folder


@pytest.fixture(scope='module')
def alone(folder):
    return run_cases(folder, 1)


def test_the_cases_are_what_they_claim(alone):
    assert alone['errors'] == 0
    assert alone['fault'][0] == 1 and 'which is no place' in alone['fault'][1]
    assert alone['crossing'][2]['clustered_solutes'] > 0.9 * alone['crossing'][2]['solutes']
    assert alone['few'][2]['solutes'] == 2
    assert sorted(alone['features'][7]['kind']) == ['boundary', 'line']
    assert np.nanmax(alone['tip matrix'][0]['FeatureId']) == len(alone['features'][7]['kind'])
    for name in ('shuffled', 'periodic', 'ties', 'few', 'clipped', 'voronoi'):
        assert alone[name]['labels']['ClusterId'].any()
    for name in ('open', 'periodic', 'clipped'):
        assert all(len(result) > 3 for key, result in alone[f'{name} profiles'].items()
                   if key != 'surface') and len(alone[f'{name} profiles']['surface']['xyz']) > 20


def test_the_steel_is_among_them(alone):
    if 'steel' not in alone:
        pytest.skip('the sample file steel-mnnisi.pos is absent')
    assert alone['steel'][2]['clusters'] == 1


@pytest.mark.parametrize('ranks', [2, 3, 5])
def test_ranks_give_the_same_answer_to_the_bit(folder, alone, ranks):
    np.testing.assert_equal(run_cases(folder, ranks), alone)
