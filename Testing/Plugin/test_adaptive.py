"""Adaptive kMCN and the features, against the truth of two generators."""
import os
from pathlib import Path

import numpy as np
import pytest
from paraview import simple

import gas
import cases
import tips
from helpers import alloy, atoms, points, said, summary, table

SEED = 101


def of_gas(made):
    xyz, solute, truth = made.measured()
    return simple.APTClusterer(Input=atoms(xyz, solute), Solutes=['Cu']), solute, truth


@pytest.mark.parametrize('name', cases.CASES)
def test_the_precipitates_of_a_simulated_tip_are_found(name):
    tip = tips.simulated(cases.CASES[name], SEED)
    found, solute = tips.clusterer(tip), tips.solutes(tip)
    labels, whole = points(found), summary(found)
    assert cases.f1(labels['ClusterId'][solute], labels['PrecipitateId'][solute]) >= 0.93
    assert whole['number_density_per_m3'] == pytest.approx(
        summary(tip, 2)['number_density_per_m3'], abs=whole['number_density_error_per_m3'])


@pytest.mark.parametrize('name', gas.CASES)
def test_so_are_those_of_the_other_generator(name):
    found, solute, truth = of_gas(gas.CASES[name](SEED))
    assert cases.f1(points(found)['ClusterId'][solute], truth[solute]) >= 0.93
    assert name != 'Gaussian tails' or summary(found)['clusters'] == 100


@pytest.mark.parametrize('name, kinds', zip(cases.WITHOUT_PRECIPITATES, [
    ['boundary', 'line'], ['boundary', 'line', 'line'], ['boundary', 'region']]))
def test_features_are_named_and_are_no_clusters(name, kinds):
    found = tips.clusterer(tips.simulated(cases.WITHOUT_PRECIPITATES[name], SEED))
    features, labels = table(found, 7), points(found)['FeatureId']
    assert summary(found)['clusters'] == 0 and sorted(features['kind']) == kinds
    assert list(np.bincount(labels)[1:]) == list(features['atoms'])
    assert 'Each cluster has its own cutoff, as the specimen has' in found.Report


def test_a_boundary_and_a_line_have_their_true_size_and_excess():
    tip = tips.simulated(cases.CASES['Steel, boundary and dislocation'], SEED)
    found, truth = tips.clusterer(tip, DetectionEfficiency=0.5), summary(tip, 2)
    features = table(found, 7)
    clusters, planted = points(found, 1), table(tip, 1)
    centres = np.column_stack([planted[f'{axis}_nm'] for axis in 'xyz'])
    site = planted['population'][np.linalg.norm(clusters['xyz'][:, None] - centres,
                                                axis=2).argmin(1)]
    for kind, size, true_size, excess, population in (
            ('boundary', 'area_nm2', 'boundary_area_nm2', 10, 2),
            ('line', 'length_nm', 'dislocation_length_nm', 40, 3)):
        row = features['kind'].index(kind)
        assert features[size][row] == pytest.approx(truth[true_size], rel=0.1)
        error = features['excess_error'][row]
        assert abs(features['excess'][row] - excess) < 3 * error < excess / 2
        assert set(clusters['feature'][site == population]) == {row + 1}
    labels = points(found)
    assert not labels['FeatureId'][labels['ClusterId'] > 0].any()
    assert summary(found)['volume_fraction'] < 2 * np.mean(labels['PrecipitateId'] > 0)


def test_each_grain_has_its_own_matrix_and_number_density():
    found = tips.clusterer(tips.simulated(cases.CASES['Two grains'], SEED))
    region, clusters, whole = table(found, 7), points(found, 1), summary(found)
    assert region['kind'] == ['region']
    inside = clusters['feature'] == 1
    assert sorted(np.median(clusters['matrix_concentration'][side]) for side in (inside, ~inside)
                  ) == pytest.approx([0.01, 0.07], rel=0.1)
    counted = np.sum(1 - clusters['surface'][inside] / 2)
    assert region['number_density_per_m3'] == pytest.approx(1e27 * counted / region['volume_nm3'])
    assert whole['base_number_density_per_m3'] > 0


def test_each_cluster_is_a_kmcn_cluster_at_its_own_cutoff():
    """But for a few solutes at a rim whose links end lower, where their matrix would percolate."""
    tip = tips.simulated(cases.custom(0.02, (3, 3, 0.1), (12, 0.9, 0.7)), SEED, Radius=11,
                         Length=28)
    found = tips.clusterer(tip, Envelope=0, Adaptive='On')
    own, cutoffs = points(found)['ClusterId'], points(found, 1)['cutoff']
    assert cutoffs.max() > 2 * cutoffs.min()
    plain, overlaps = tips.clusterer(tip, Envelope=0, MinimumSize=1, LabelsOnly=1), []
    for cluster in np.argsort(-cutoffs):
        plain.CoordinationCutoff = cutoffs[cluster]
        said(plain)
        labels, ours = points(plain)['ClusterId'], own == cluster + 1
        theirs = labels == np.bincount(labels[ours]).argmax()
        overlaps.append(np.sum(ours & theirs) / np.sum(ours | theirs))
    assert min(overlaps) > 0.95 and np.median(overlaps) == 1


def test_auto_keeps_one_cutoff_on_a_uniform_alloy():
    found = simple.APTClusterer(Input=alloy(50, Seed=SEED), Solutes=['Cu'])
    fixed = simple.APTClusterer(Input=found.Input, Solutes=['Cu'], Adaptive='Off')
    assert not summary(found)['adaptive'] and 'One cutoff serves all' in found.Report
    assert np.array_equal(points(found)['ClusterId'], points(fixed)['ClusterId'])


@pytest.mark.parametrize('fixed', [{'Adaptive': 'Off'}, {'CoordinationCutoff': 50}])
def test_one_cutoff_warns_of_a_specimen_that_is_not_uniform(fixed):
    found = tips.clusterer(tips.simulated(cases.CASES['Two grains'], SEED), **fixed)
    assert 'not uniform' in said(found) and '1 region' in found.Report
    assert summary(found)['features'] == 0 and not points(found)['FeatureId'].any()


@pytest.mark.parametrize('mode', ['Auto', 'On'])
def test_random_solutions_have_no_cluster_and_no_feature(mode):
    counts = []
    for seed, matrix in enumerate(np.geomspace(0.002, 0.2, 20), SEED):
        found = tips.clusterer(tips.simulated(cases.custom(matrix), seed, Radius=9, Length=20),
                               Adaptive=mode, LabelsOnly=1)
        said(found)
        counts.append(summary(found)['clusters'] + summary(found)['features'])
    assert sum(counts) <= 1


@pytest.mark.parametrize('source, properties', [
    (lambda: alloy(8), {}), (lambda: alloy(24), {'Order': 1}), (lambda: alloy(24), {'Order': 40}),
    (lambda: alloy(24, 0.6, ()), {}), (lambda: alloy(24, Resolution=0), {}),
    (lambda: atoms(np.random.default_rng(1).uniform(0, [60, 60, 0.5], (70000, 3)),
                   np.arange(70000) % 30 == 0), {})],
    ids=['tiny', 'k = 1', 'k = 40', 'rich', 'lattice', 'thin'])
def test_odd_specimens_and_orders_adapt_or_say_why(source, properties):
    found = simple.APTClusterer(Input=source(), Solutes=['Cu'], Adaptive='On', **properties)
    told = said(found)
    assert 'ERROR' not in told and (summary(found)['adaptive'] or 'too few' in told)
    assert summary(found)['features'] == 0


@pytest.mark.parametrize('solute', ['O', 'Cr', 'Cu'])
def test_the_cap_of_a_measured_silicon_tip_is_a_region(solute):
    folder = Path(os.environ.get('APTC_SILICON') or 'absent')
    if not (folder / 'Si.pos').exists():
        pytest.skip('APTC_SILICON does not name the folder of Si.pos')
    found = simple.APTClusterer(Solutes=[solute], Input=simple.APTReader(
        FileName=str(folder / 'Si.pos'), RangeFile=str(folder / 'Si.RRNG')))
    said(found)
    assert 'region' in table(found, 7)['kind'] and summary(found)['volume_fraction'] < 0.01
