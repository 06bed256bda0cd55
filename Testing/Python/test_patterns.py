"""The pattern, the features and the bursts, against the truth of two generators and on measured
tips."""
import os
import re
from collections import Counter
from pathlib import Path

import numpy as np
import pytest

import aptcluster
import cases
import patterns
from gas import Gas

SEED = 101
OUTSIDE = Path(os.environ.get('APTC_SHARED_DATA') or 'absent').parent / 'outside'
SILICON = Path(os.environ.get('APTC_SILICON') or 'absent')
MEASURED = {'ck10': (OUTSIDE / 'steel-ck10.pos', OUTSIDE / 'steel-ck10.rrng'),
            'polycrystal': (OUTSIDE / 'polycrystal.pos', OUTSIDE / 'polycrystal.rrng'),
            'silicon': (SILICON / 'Si.pos', SILICON / 'Si.RRNG')}

pytestmark = pytest.mark.filterwarnings('ignore')


def kinds(found):
    return dict(Counter(found.tables['features']['kind'].tolist()))


def measured(name, element):
    """The positions of the ranged ions, and which of them hold the element."""
    if not MEASURED[name][0].exists():
        pytest.skip(f'{MEASURED[name][0].name} is absent')
    atoms = aptcluster.read(*MEASURED[name])
    holds = np.array([element in re.findall('[A-Z][a-z]?', ion) for ion in atoms.ion_names])
    return atoms.positions[atoms.ion > 0], holds[atoms.ion[atoms.ion > 0]]


@pytest.mark.parametrize('name', patterns.ALL)
def test_each_specimen_is_taken_for_what_it_is(name):
    assert patterns.ALL[name].faults(SEED) == []


@pytest.mark.parametrize('name, element, pattern, features, most_clusters', [
    ('ck10', 'C', 'uneven', {}, 3), ('ck10', 'Ga', 'random', {'surface': 1}, 0),
    ('silicon', 'Cr', 'uneven', {'region': 1}, 0), ('silicon', 'Si', None, {'region': 1}, 3)])
def test_measured_tips_have_one_answer_however_they_lie(name, element, pattern, features,
                                                        most_clusters):
    xyz, solute = measured(name, element)
    found = aptcluster.find_clusters(xyz, solute)
    assert kinds(found) == features and found.summary['clusters'] <= most_clusters
    assert pattern in (None, found.summary['pattern'])
    for moved in patterns.MOVES.values():
        other = aptcluster.find_clusters(*moved(xyz, solute), labels_only=True).summary
        for column in ('pattern', 'clusters', 'adaptive_reason'):
            assert other[column] == found.summary[column]


def test_the_boundaries_of_a_polycrystal_are_parted_at_its_junctions():
    """Its makers give nine of 240 to 1029 nm^2, and an excess of about 6.5."""
    found = aptcluster.find_clusters(*measured('polycrystal', 'Cr'))
    features = found.tables['features']
    large = features['area_nm2'] > 0.7 * 240
    assert list(kinds(found)) == ['boundary'] and large.sum() == 9
    assert features['area_nm2'].max() == pytest.approx(1029, rel=0.15)
    assert np.median(features['excess'][large]) == pytest.approx(6.5, rel=0.15)


@pytest.mark.parametrize('name, pattern, words', [
    ('Spinodal', 'interconnected', 'arbitrary pieces'), ('Gradient', 'uneven', 'matrix is uneven'),
    ('Bursts', 'random', 'come in bursts')])
def test_given_parameters_keep_their_labels_and_get_no_fitted_values(name, pattern, words):
    xyz, solute, _ = patterns.GAS[name].make(SEED)
    given = {'z0': 2.5 / solute.mean(), 'min_size': 12, 'envelope': False}
    found = aptcluster.find_clusters(xyz, solute, **given)
    bare = aptcluster.find_clusters(xyz, solute, labels_only=True, **given)
    assert found.summary['clusters'] and np.array_equal(found.cluster_id, bare.cluster_id)
    assert found.summary['pattern'] == pattern and words in ' '.join(found.warnings)
    assert all(np.isnan(found.summary[column]) for column in (
        'mean_fitted_radius_nm', 'fitted_volume_fraction', 'fitted_number_density_per_m3'))


def test_a_grain_that_noise_riddles_is_no_network():
    """Its level lies halfway between the other grain's and the blurred clusters'."""
    assert patterns.ONLY_PRECIPITATES['Two grains with clusters, in a gas'].faults(4) == []


def test_solutes_that_are_sorted_together_are_no_bursts():
    xyz, solute, truth = Gas(SEED, 0.01).bodies(40, 1.2, 0.6).measured()
    for order in (np.argsort(truth, kind='stable'), np.argsort(solute, kind='stable'),
                  np.lexsort((solute, truth))):
        summary = aptcluster.find_clusters(xyz[order], solute[order], labels_only=True).summary
        assert (summary['correlated_share'], summary['clusters']) == (0, 40)


def test_a_plate_and_a_needle_are_clusters_and_the_rejected_say_why():
    made = Gas(SEED, 0.02).body(np.array([0, 0, 12]), 7, 0.3, 0.6)
    xyz, solute, truth = made.body(np.array([0, 0, 36]), 1, 0.3, 9).measured()
    found = aptcluster.find_clusters(xyz, solute, adaptive='on')
    assert not kinds(found) and cases.f1(found.cluster_id[solute], truth[solute]) == 1
    rejected = found.tables['rejected']
    for kind, words, depth in (('boundary', 'as a plate', 12), ('line', 'as a needle', 36)):
        row = list(rejected['kind']).index(kind)
        assert words in rejected['reason'][row] and abs(rejected['z_nm'][row] - depth) < 7
        assert rejected['score'][row] > rejected['least_score'][row]
    clusters = rejected['kind'] == 'cluster'
    assert clusters.any() and all(rejected['score'][clusters] < rejected['least_score'][clusters])


def test_features_are_the_same_on_any_threads():
    xyz, solute, _ = patterns.SIMULATOR['Loops and clusters'].make(SEED)
    found = []
    for threads in (1, 3):
        with aptcluster.running(threads=threads):
            found.append(aptcluster.find_clusters(xyz, solute, labels_only=True))
    assert found[0].feature_id.any() and np.array_equal(found[0].feature_id, found[1].feature_id)
