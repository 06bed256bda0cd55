"""The spectrum, percolation, the sweep, and the parameters that follow from them."""
import numpy as np
import pytest
from paraview import simple
from scipy import stats
from scipy.integrate import trapezoid
from scipy.spatial import cKDTree

from helpers import STEEL_SOLUTES, alloy, atoms, points, said, steel, summary, table, tip


def copper(source, **properties):
    return simple.APTClusterer(Input=source, Solutes=['Cu'], Envelope=0, **properties)


def test_figure_2():
    spectrum = simple.APTCompositionSpectrum(Input=alloy(130, 0.05, (1000, 0.2, 1, 0.2)),
                                             Solutes=['Cu'])
    q, g = table(spectrum, 1), table(spectrum, 0)
    smooth = np.convolve(q['Measured'], np.ones(7) / 7, 'same')
    assert q['m'][np.argmax(smooth * (q['m'] < 40))] == pytest.approx(23, abs=3)
    assert q['m'][np.argmax(q['Fitted'] * (q['m'] > 50))] == pytest.approx(78, abs=4)
    # The paper has 0.79. This alloy has 0.80 by construction, and the outermost solutes of the
    # precipitates look like matrix too.
    assert table(spectrum, 2)['Share'][0] == pytest.approx(0.79, abs=0.025)
    assert table(spectrum, 2)['Concentration'][[0, 2]] == pytest.approx([0.05, 0.2], rel=0.06)
    assert g['Density'].min() >= 0
    assert trapezoid(g['Density'], g['Concentration']) == pytest.approx(1, abs=0.01)


def test_a_dilute_random_solution_is_a_negative_binomial():
    source = alloy(140, 1e-4, ())
    spectrum = simple.APTCompositionSpectrum(Input=source, Solutes=['Cu'])
    q, g, overall = table(spectrum, 1), table(spectrum, 0), np.mean(points(source)['Ion'] == 2)
    peer = stats.nbinom(5, overall, loc=5)
    assert q['m'].max() > 1e5
    assert q['Random'][-60:] == pytest.approx(peer.pmf(np.floor(q['m'][-60:])), rel=2e-3)
    assert abs(np.cumsum(q['Measured'] * q['Width'])
               - peer.cdf(q['m'] + q['Width'] / 2)).max() < 0.08
    assert np.interp(0.5, g['Cumulative'], g['Concentration']) == pytest.approx(overall, rel=0.15)


def test_the_euclidean_spectrum_is_the_nearest_neighbour_distribution():
    source = alloy(50, 0.03, (), Resolution=8)
    q = table(simple.APTCompositionSpectrum(Input=source, Solutes=['Cu'], Euclidean=1, Order=3), 1)
    found = points(source)
    solutes = found['xyz'][found['Ion'] == 2].astype(float)
    third = cKDTree(solutes, boxsize=20.25).query(solutes, 4)[0][:, 3]
    edges = q['Distance'] * np.cbrt(1 + q['Width'] / 2 / q['m'])
    assert np.cumsum(q['Measured']
                     * q['Width']) == pytest.approx([np.mean(third < r) for r in edges])
    alpha, r = 4 * np.pi / 3 * len(solutes) / 20.25 ** 3, q['Distance']
    assert q['RandomPerNm'] == pytest.approx(1.5 * alpha ** 3 * r ** 8 * np.exp(-alpha * r ** 3))


@pytest.mark.parametrize('thickness, warned', [(16, False), (1.5, True)])
def test_the_surface_makes_no_lean_phase_in_distances(thickness, warned):
    random = np.random.default_rng(3)
    side = np.sqrt(4096 / thickness)
    xyz = random.uniform(0, [side, side, thickness], (160000, 3))
    spectrum = simple.APTCompositionSpectrum(Input=atoms(xyz, random.random(len(xyz)) < 0.03),
                                             Solutes=['Cu'], Euclidean=1)
    assert ('near the surface' in said(spectrum)) == warned
    phases = table(spectrum, 2)
    assert phases['Share'][phases['Concentration'] < 0.022].sum() < 0.02


@pytest.mark.parametrize('order, slope, shift', [(1, 2.729, 0.74), (4, 0.787, 0.64),
                                                 (6, 0.731, 0.36), (8, 0.721, 0.12)])
def test_thresholds_agree_with_table_1(order, slope, shift):
    found = summary(simple.APTPercolation(Input=alloy(36, 0.05, ()), Order=order,
                                          CoordinationCutoff=24, Repeats=400), 1)
    assert found['threshold'] == pytest.approx(order * slope / (found['mean_neighbours'] + shift),
                                               rel=0.01)
    assert 0 < found['threshold_error'] < 0.015 * found['threshold']


@pytest.mark.parametrize('method', ['kMCN', 'kVCN', 'DBSCAN'])
def test_percolation_works_on_a_tip(method):
    found = summary(simple.APTPercolation(Input=tip(alloy(44), 44), Method=method), 1)
    assert found['threshold'] == pytest.approx(found['predicted_threshold'], rel=0.08)


def test_strain_moves_the_optimum_of_dbscan_but_not_of_kmcn():
    best = {}
    for strain in (0, 0.3):
        sweep = simple.APTParameterSweep(
            Input=alloy(130, strain=strain), Solutes=['Cu'], MinimumSize=20, NumberOfCutoffs=12,
            CoordinationRange=[29, 51], DistanceRange=[0.52, 0.74])
        for sweep.Method in ('kMCN', 'DBSCAN'):
            rows = table(sweep)
            at = np.argmin(rows['W2Reduced'])
            best[sweep.Method.GetData(), strain] = rows['Cutoff'][at], rows['W2Reduced'][at]
        if not strain:  # Eq. 3, for atoms that are nearly a gas
            assert rows['Neighbours'] == pytest.approx(30.1 * 4.189 * rows['Cutoff'] ** 3, abs=1.2)
    assert best['kMCN', 0][0] == pytest.approx(39, abs=4)
    assert best['kMCN', 0.3][0] == pytest.approx(41, abs=4)
    assert best['DBSCAN', 0][0] == pytest.approx(0.68, abs=0.041)
    assert best['DBSCAN', 0.3][0] == pytest.approx(0.60, abs=0.041)
    assert [best[key][1] for key in best] == pytest.approx([0.22, 0.24, 0.25, 0.59], abs=0.06)


def test_each_strain_region_is_scored_alone():
    found = copper(alloy(70, strain=0.3), Method='DBSCAN', DistanceCutoff=0.6, MinimumSize=20)
    everywhere, parts = summary(found), []
    for found.ScoreRegion in ('Compressed', 'One axis stretched', 'Two axes stretched', 'Expanded'):
        parts.append(summary(found))
    assert sum(part['precipitates'] for part in parts) == everywhere['precipitates']
    assert parts[1]['Recall'] > 0.8
    assert parts[1]['Recall'] > 2 * max(parts[0]['Recall'], parts[3]['Recall'])
    assert 'between -1 and 1' in said(simple.APTStrain(Input=alloy(10), Strain=1))


# None of these compositions or seeds was used to settle the rules.
@pytest.mark.parametrize('matrix, precipitates, strain, cut', [
    (0.003, (25, 0.22, 1, 0.6), 0.25, False), (0.002, (140, 0.65, 1, 0.8), 0, True),
    (0.015, (22, 0.4, 1, 0.3), 0.3, False), (0.04, (55, 0.28, 1, 0.25), 0.3, False),
    (0.06, (90, 0.33, 1, 0.2), 0.15, True), (0.1, (70, 0.6, 1, 0.15), 0.3, False),
    (0.03, (45, 0.55, 2, 0.2), 0, True), (0.08, (120, 0.45, 1, 0.3), 0, True)])
def test_chosen_parameters_find_the_precipitates(matrix, precipitates, strain, cut):
    source = alloy(110 if cut else 80, matrix, precipitates, strain, Seed=4242)
    found = summary(copper(tip(source, 110) if cut else source))
    assert found['F1'] >= 0.9
    assert found['expected_by_chance'] <= 0.05 * found['clusters']
    # A dilute matrix sees nearby precipitates among its fifth neighbours, and so seems richer.
    assert 0.9 < found['matrix_concentration'] / matrix < (1.35 if matrix < 0.01 else 1.1)


@pytest.mark.parametrize('matrix, strain, method', [(0.05, 0, 'kMCN'), (0.008, 0.3, 'kMCN'),
                                                    (0.1, 0.3, 'DBSCAN')])
def test_random_solutions_have_no_clusters(matrix, strain, method):
    source = alloy(26, matrix, ())
    found = copper(simple.APTStrain(Input=source, Strain=strain), Method=method, LabelsOnly=1)
    empty = 0
    for source.Seed in range(500, 520):
        empty += summary(found)['clusters'] == 0
    assert empty >= 19


@pytest.mark.parametrize('method', ['kMCN', 'kVCN', 'DBSCAN'])
def test_the_steel_has_one_whole_cluster(method):
    found = simple.APTClusterer(Input=steel('apt'), Solutes=STEEL_SOLUTES, Method=method)
    rows = points(found, 1)
    assert list(rows['solutes']) == [pytest.approx(410, abs=15)]
    assert rows['significance'][0] > 10


def test_either_parameter_can_be_fixed():
    found = copper(alloy(50), CoordinationCutoff=33)
    first = summary(found)
    found.CoordinationCutoff, found.MinimumSize = 0, 17
    second = summary(found)
    assert (first['cutoff'], first['cutoff_chosen'], first['min_size_chosen']) == (33, 0, 1)
    assert (second['min_size'], second['cutoff_chosen'], second['min_size_chosen']) == (17, 1, 0)


def test_doubts_are_said_plainly():
    assert said(copper(alloy(40))) == ''
    assert 'no second phase' in said(copper(alloy(30, 0.05, ())))
    assert 'contrast is too low' in said(copper(alloy(70, 0.05, (200, 0.12, 1, 0.2))))
    assert 'matrix percolates' in said(copper(alloy(30), CoordinationCutoff=110))
    assert 'not larger than 2k' in said(copper(alloy(40, 0.003, (8, 0.7, 1, 0.6))))
    xyz = np.random.default_rng(0).uniform(0, 10, (3000, 3))
    only = atoms(xyz, np.ones(3000, bool))
    assert 'use DBSCAN' in said(copper(only))
    assert 'use DBSCAN' in said(copper(only, CoordinationCutoff=8, MinimumSize=5))
    assert 'matrix percolates' in said(copper(alloy(30), Order=1, CoordinationCutoff=20,
                                              LinkCutoff=100))
    assert 'too lean' in said(copper(alloy(40, 0, (40, 0.3, 1, 1))))
    lengths = copper(only, Method='DBSCAN', DistanceCutoff=0.5, MinimumSize=8)
    assert 'Without the solvent' in said(lengths)
    assert np.isnan(summary(lengths)['number_density_per_m3'])


def test_a_scored_region_changes_only_the_scores():
    sweep = simple.APTParameterSweep(Input=alloy(40, strain=0.3), Solutes=['Cu'], NumberOfCutoffs=5)
    everywhere = table(sweep)
    sweep.ScoreRegion = 'Compressed'
    for name in ('Clusters', 'ClusteredFraction', 'RandomFraction'):
        assert list(table(sweep)[name]) == list(everywhere[name])
    assert list(table(sweep)['W2']) != list(everywhere['W2'])
