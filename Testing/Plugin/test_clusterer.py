"""The clusterer against independent results, and its statistics against NumPy."""
import csv

import numpy as np
import pytest
from paraview import simple
from scipy.spatial import cKDTree
from sklearn.cluster import DBSCAN
from vtkmodules.util.numpy_support import numpy_to_vtk, vtk_to_numpy

from helpers import STEEL_SOLUTES, alloy, atoms, messages, output, points, said, shared, steel
from helpers import summary, table, tip


def copper(source, **properties):
    return simple.APTClusterer(Input=source, Solutes=['Cu'], **properties)


def test_the_steel_has_the_cluster_that_numpy_finds():
    found = simple.APTClusterer(Input=steel(), Solutes=STEEL_SOLUTES, CoordinationCutoff=30,
                                MinimumSize=10)
    assert (summary(found)['atoms'], summary(found)['solutes']) == (71022, 2514)
    assert list(points(found, 1)['solutes']) == [355]
    assert points(found, 1)['xyz'][0] == pytest.approx([-6.87, 5.44, -2.58], abs=0.005)
    labelled = points(found)
    assert not labelled['ClusterId'][labelled['Ion'] == 0].any()
    found.IncludeUnranged = 1
    assert summary(found)['atoms'] == 78801
    assert points(found, 1)['total'][0] > points(found, 1)['ranged'][0]


@pytest.mark.parametrize('order, cutoff', [(1, 0.45), (6, 0.68), (10, 0.8)])
def test_dbscan_equals_scikit_learn(order, cutoff):
    source = tip(alloy(50), 50)
    found = points(copper(source, Method='DBSCAN', Order=order, DistanceCutoff=cutoff,
                          MinimumSize=1, Envelope=0))
    solute = found['Ion'] == 2
    peer = DBSCAN(cutoff, min_samples=order).fit(found['xyz'][solute].astype(float))
    cores, ours = peer.core_sample_indices_, found['ClusterId'][solute]
    assert np.array_equal(np.flatnonzero(found['Role'][solute] == 1), cores)
    assert np.array_equal(ours > 0, peer.labels_ >= 0)
    pairs = set(zip(ours[cores], peer.labels_[cores]))
    assert len(pairs) == ours.max() == peer.labels_.max() + 1 > 20


def test_ivas_clusters_come_out_to_four_decimals():
    reader = simple.APTReader(FileName=shared('ivas-sim-nmin50.cluster.pos'),
                              RangeFile=shared('ivas-sim.cluster.rrng'))
    found = simple.APTClusterer(Input=reader, Solutes=['Cu', 'Ni'], Method='DBSCAN', Order=2,
                                DistanceCutoff=0.5, MinimumSize=50)
    ours = table(found, 6)
    with open(shared('ivas-sim-nmin50.csv')) as file:
        header, _, *rows = [row for row in csv.reader(file)][10:]
    assert len(rows) == summary(found)['clusters'] == 36
    for row in rows:
        theirs = {name: float(text) for name, text in zip(header, row) if 'Solute' in name}
        same = np.nanargmin(abs(ours['Center_x (nm) Solute'] - theirs['Center_x (nm) Solute']))
        assert len(theirs) == 23
        for name, value in theirs.items():
            assert ours[name][same] == pytest.approx(value, abs=5e-4 if 'V_' in name else 5.5e-5)


def test_statistics_equal_numpy():
    found = copper(tip(alloy(50, precipitates=(60, 0.4, 2, 0.3)), 50), DetectionEfficiency=0.5,
                   AtomicDensity=60.2)
    labelled, rows, totals = points(found), points(found, 1), summary(found)
    for row in range(totals['clusters']):
        inside = labelled['ClusterId'] == row + 1
        at = labelled['xyz'][inside & (labelled['Ion'] == 2)].astype(float)
        variances, axes = np.linalg.eigh(np.cov(at.T, bias=True))
        share, centred = len(at) / inside.sum(), at - at.mean(0)
        expected = {
            'solutes': len(at), 'ranged': inside.sum(), 'y_nm': at[:, 1].mean(),
            'rg_z_nm': at[:, 2].std(), 'rg_1_nm': variances[0] ** 0.5,
            'guinier_radius_nm': (5 / 3 * variances.sum()) ** 0.5,
            'extent_x_nm': abs(centred[:, 0]).max(), 'extent_3_nm': abs(centred @ axes[:, 2]).max(),
            'aspect_ratio': (variances[2] / variances[0]) ** 0.5,
            'count_radius_nm': (3 * inside.sum() / (4 * np.pi * 30.1)) ** (1 / 3),
            'Cu_at_pct': 100 * share,
            'Cu_at_pct_error': 100 * (share * (1 - share) / inside.sum()) ** 0.5}
        assert {name: rows[name][row] for name in expected} == pytest.approx(expected, abs=1e-6)
    volume, cut = len(labelled['Ion']) / 30.1, rows['surface'] == 1
    assert totals['volume_nm3'] == pytest.approx(volume)
    assert totals['number_density_per_m3'] == pytest.approx((len(cut) - cut.sum() / 2) / volume
                                                            * 1e27)
    assert totals['mean_solutes'] == pytest.approx(rows['solutes'][~cut].mean())
    parts = table(found, 5)
    assert list(parts['matrix_count']
                + parts['clusters_count']) == list(np.bincount(labelled['Ion'])[1:])
    assert np.array_equal(points(found, 4)['xyz'], labelled['xyz'][labelled['ClusterId'] > 0])
    assert output(simple.Glyph(Input=simple.OutputPort(found, 1),
                               GlyphType='Sphere')).GetNumberOfCells()


def test_the_surface_and_the_volume_of_a_cone():
    found = copper(tip(alloy(80), 80))
    edge, labelled, rows = 80 * 0.405, points(found), points(found, 1)
    assert summary(found)['volume_nm3'] == pytest.approx(np.pi * edge ** 3 * 7 / 48, rel=0.02)
    x, y, z = (labelled['xyz'] - [edge / 2, edge / 2, 0]).T
    depth = np.min([(0.25 * edge + 0.25 * z - np.hypot(x, y)) / np.hypot(1, 0.25), z, edge - z], 0)
    shallowest = np.array([depth[(labelled['ClusterId'] == number) & (labelled['Ion'] == 2)].min()
                           for number in rows['id']])
    assert (shallowest < 0.1).sum() > 10 and rows['surface'][shallowest < 0.1].all()
    assert (shallowest > 0.7).sum() > 50 and not rows['surface'][shallowest > 0.7].any()


def test_a_periodic_box_has_no_surface_until_it_is_clipped():
    source = alloy(50, strain=0.3)
    whole = summary(copper(source))
    assert whole['surface_clusters'] == 0 and whole['volume_nm3'] == pytest.approx(20.25 ** 3)
    source.Strain = 0
    half = simple.Clip(Input=source)
    half.ClipType.Origin = [10.125, 0, 0]
    part = summary(copper(half))
    assert part['surface_clusters'] > 3
    assert part['volume_nm3'] == pytest.approx(20.25 ** 3 / 2, rel=0.03)


@pytest.mark.parametrize('method', ['kMCN', 'DBSCAN', 'kVCN'])
@pytest.mark.parametrize('concentration', [0.2, 0.35, 0.7])
def test_the_envelope_gives_the_concentration_back(method, concentration):
    rows = points(copper(alloy(40, 0.04, (200, concentration, 1, 0.35), Seed=7), Method=method), 1)
    assert np.median(rows['Cu_at_pct']) == pytest.approx(100 * concentration, rel=0.15)
    assert np.median(rows['inner_Cu_at_pct']) == pytest.approx(100 * concentration, rel=0.1)


def test_scores_equal_numpy():
    found = copper(alloy(50), CoordinationCutoff=36, MinimumSize=12, Envelope=0)
    labelled, scores, sizes = points(found), summary(found), table(found, 3)
    cluster, truth = (labelled[name][labelled['Ion'] == 2] for name in ('ClusterId',
                                                                        'PrecipitateId'))
    common = np.zeros((cluster.max() + 1, truth.max() + 1))
    np.add.at(common, (cluster, truth), 1)
    jaccard = common / (common.sum(0) + common.sum(1)[:, None] - common)
    matches = (jaccard[1:, 1:] > 0.5).sum()
    assert scores['Precision'] == pytest.approx(matches / cluster.max())
    assert scores['Recall'] == pytest.approx(matches / truth.max())
    large = sizes['Size'] >= 12
    for column, ids in (('Found', cluster), ('Given', truth)):
        counts = np.bincount(np.bincount(ids)[1:], minlength=sizes['Size'].max() + 1)
        assert sizes[column][large] == pytest.approx((sizes['Size'] * counts[1:] / len(ids))[large])
    for name, column in (('W2', 'Found'), ('W2Reduced', 'Reduced')):
        a, b = sizes[column][large], sizes['Given'][large]
        assert scores[name] == pytest.approx(np.linalg.norm(a - b) / np.linalg.norm(a + b))


def test_ranks_on_a_larger_specimen_equal_a_k_d_tree():
    found = points(copper(tip(alloy(45, strain=0.3), 45), CoordinationCutoff=30, MinimumSize=1))
    solutes = np.flatnonzero(found['Ion'] == 2)
    lists = cKDTree(found['xyz']).query(found['xyz'][solutes], 60)[1]
    rank = {(i, j): m for i, row in zip(solutes, lists) for m, j in enumerate(row) if m}
    cores = [i for i, row in zip(solutes, lists)
             if sum(rank[i, j] + rank.get((j, i), 99) <= 60 for j in row[1:]) >= 5]
    assert cores == list(np.flatnonzero(found['Role'] == 1))


@pytest.mark.parametrize('properties, words', [
    ({'Solutes': ['Zn']}, 'the ions are Al, Cu'), ({'Solutes': []}, 'No solute is chosen'),
    ({'Order': 0}, 'order k'), ({'CoordinationCutoff': -3}, 'cutoff must be'),
    ({'MinimumSize': -1}, 'minimum size'), ({'CoordinationCutoff': 9e6}, 'GB of memory')])
def test_bad_parameters_give_one_error_and_no_output(properties, words):
    found = copper(alloy(100 if 'GB' in words else 15, 0.3, ()))
    simple.SetProperties(found, **properties)
    error = said(found)
    assert words in error and error.count('ERROR') == 1
    assert output(found).GetNumberOfPoints() == 0


@pytest.mark.parametrize('count', [1, 2, 7])
def test_very_few_atoms_give_a_result(count):
    source = atoms(np.random.default_rng(0).random((count, 3)), np.arange(count) % 2 == 1)
    assert summary(copper(source, CoordinationCutoff=30))['clusters'] == 0


def test_abort_leaves_no_output_and_the_next_run_works():
    found = copper(alloy(60))
    algorithm = found.GetClientSideObject()
    observer = algorithm.AddObserver(
        'ProgressEvent', lambda *_: algorithm.SetAbortExecute(0 < algorithm.GetProgress() < 1))
    with messages():
        assert output(found).GetNumberOfPoints() == 0
    algorithm.RemoveObserver(observer)
    found.MinimumSize = 20
    assert summary(found)['clusters'] > 50


def test_a_new_run_leaves_the_arrays_that_a_user_kept():
    found = copper(alloy(40), CoordinationCutoff=40, MinimumSize=20, Envelope=0)
    labels = vtk_to_numpy(output(found).GetPointData().GetArray('ClusterId'))
    sizes = output(found, 1).GetPointData().GetArray('solutes').NewInstance()
    sizes.ShallowCopy(output(found, 1).GetPointData().GetArray('solutes'))
    before = labels.copy(), vtk_to_numpy(sizes).copy()
    for size in (10, 6, 30):
        found.MinimumSize = size
        assert not np.array_equal(points(found)['ClusterId'], before[0])
    simple.Delete(found)
    assert np.array_equal(labels, before[0]) and np.array_equal(vtk_to_numpy(sizes), before[1])


def test_output_arrays_can_be_emptied_and_refilled():
    found = copper(alloy(20), CoordinationCutoff=40, MinimumSize=20, Envelope=0)
    for array in (output(found).GetPointData().GetArray('ClusterId'),
                  output(found, 3).GetRowData().GetArray('Size')):
        array.Initialize()
        array.SetNumberOfTuples(1000)
    del array
    found.MinimumSize = 10
    assert (points(found)['ClusterId'] > 0).sum() == summary(found)['clustered_solutes'] > 0


def test_filters_on_any_port_follow_a_change_of_parameters():
    found = copper(alloy(40), CoordinationCutoff=40, Envelope=0)
    clustered = simple.Threshold(Input=found, Scalars=['POINTS', 'ClusterId'], LowerThreshold=1,
                                 UpperThreshold=1e9)
    centres = simple.PassArrays(Input=simple.OutputPort(found, 1), PointDataArrays=['solutes'])
    counts = set()
    for size in (20, 6, 30):
        found.MinimumSize = size
        counts.add(count := points(centres)['solutes'].sum())
        assert len(points(clustered)['xyz']) == count == summary(found)['clustered_solutes']
    assert len(counts) == 3


def test_the_clustered_atoms_carry_every_array():
    plain = points(alloy(23))
    source = atoms(plain['xyz'].astype(float), plain['Ion'] == 2)
    extra = numpy_to_vtk(np.random.default_rng(0).integers(0, 99, (len(plain['Ion']), 5), np.int8),
                         deep=True)
    extra.SetName('Extra')
    output(source).GetPointData().AddArray(extra)
    found = copper(source, CoordinationCutoff=60, Order=2, MinimumSize=2)
    everything, clustered = points(found), points(found, 4)
    chosen = everything['Role'] > 0
    assert 0.1 < chosen.mean() < 0.9 and len(chosen) % 8
    assert set(clustered) == {'xyz', 'Ion', 'Extra', 'ClusterId', 'Role', 'FeatureId'}
    for name, values in clustered.items():
        assert np.array_equal(values, everything[name][chosen])
