"""The pair correlation and the neighbour histogram. Core's tests count the pairs by brute force."""
import numpy as np
import pytest
from paraview import simple
from scipy.spatial import cKDTree
from scipy.stats import gamma

from helpers import atoms, said, steel, table
from shapes import assert_refused, cone


def correlation(xyz, solute, box=None, **properties):
    return simple.APTPairCorrelation(Input=atoms(xyz, solute, box),
                                     **{'Solutes': ['Cu'], **properties})


@pytest.mark.parametrize('share, properties', [(0.03, {}), (0.3, {}), (0.1, {'Partners': ['Al']}),
                                               (0.3, {'Centres': 1000})])
def test_random_labels_on_an_uneven_tip_give_one_within_the_errors(share, properties):
    random = np.random.default_rng(1)
    xyz = cone(random, 5, 10)
    xyz[:, 2] = xyz[:, 2] ** 1.5 / 3
    scores = []
    for _ in range(25):
        found = table(correlation(xyz, random.random(len(xyz)) < share, BinWidth=0.25,
                                  MaximumDistance=2.5, **properties))
        scores.append(((found['Ratio'] - 1) / found['RatioError'])[1:])
    assert abs(np.mean(scores)) < 0.3 and 0.8 < np.std(scores) < 1.2


def test_spheres_give_the_curve_of_their_overlap():
    xyz = np.random.default_rng(2).uniform(0, 20, (400000, 3))
    found = table(correlation(xyz, np.linalg.norm(xyz % 10 - 5, axis=1) < 2, 20, BinWidth=0.1,
                              MaximumDistance=5))
    x = np.minimum(found['Distance'] / 4, 1)
    height = 1000 / (4 / 3 * np.pi * 8)
    assert found['Ratio'][2:] == pytest.approx(height * (1 - 1.5 * x + x ** 3 / 2)[2:], rel=0.04,
                                               abs=0.05)


@pytest.mark.parametrize('order', [1, 5])
def test_the_neighbour_histogram_is_measured_and_random(order):
    random = np.random.default_rng(3)
    xyz = random.uniform(0, 20, (200000, 3))
    solute = random.random(len(xyz)) < np.where(xyz[:, 0] < 4, 0.15, 0.01)
    found = table(correlation(xyz, solute, 20, Order=order), 1)
    edges = 0.05 * np.arange(len(found['Distance']) + 1)
    distance = cKDTree(xyz[solute], boxsize=20).query(xyz[solute], order + 1)[0][:, -1]
    assert np.array_equal(found['Measured'], np.histogram(distance, edges)[0])
    assert found['Measured'].sum() > 0.99 * solute.sum()
    poisson = np.diff(gamma.cdf(solute.sum() / 8000 * 4 / 3 * np.pi * edges ** 3, order))
    assert found['Random'] / solute.sum() == pytest.approx(poisson, abs=0.005)


def test_bins_without_pairs_are_blank():
    sites = np.indices([14] * 3).reshape(3, -1).T * 0.4
    pairs = correlation(sites, np.random.default_rng(4).random(len(sites)) < 0.2, BinWidth=0.03,
                        MaximumDistance=0.75)
    assert '22 of the 25 bins have too few pairs' in said(pairs)
    found = table(pairs)
    assert found['Distance'][~np.isnan(found['Ratio'])] == pytest.approx(
        0.4 * np.sqrt([1, 2, 3]), abs=0.015)


def test_in_the_steel_nickel_draws_manganese_and_not_iron():
    for partner, low, high in (('Mn', 1.5, 5), ('Fe', 0.9, 0.99)):
        found = table(simple.APTPairCorrelation(Input=steel(), Solutes=['Ni'], Partners=[partner],
                                                BinWidth=1))
        assert low < found['Ratio'][0] < high


@pytest.mark.parametrize('properties, words', [
    ({'BinWidth': 0}, 'bin width must be'), ({'BinWidth': 1e-9}, 'bins;'),
    ({'MaximumDistance': float('nan')}, 'maximum distance must be'),
    ({'MaximumDistance': 1000, 'BinWidth': 0.011, 'Solutes': ['Al']}, 'too much work'),
    ({'Order': 0}, 'order'), ({'Order': 900}, 'needs more partners'),
    ({'Partners': ['Zr']}, 'unknown'), ({'Solutes': []}, 'No solute'), ({'Centres': 0}, 'centres')])
def test_bad_settings_are_refused(properties, words):
    xyz = cone(np.random.default_rng(5))
    assert_refused(correlation(xyz, np.arange(len(xyz)) < 500, **properties), words)
