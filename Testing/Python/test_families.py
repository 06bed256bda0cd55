"""From masses and elements to families of precipitates, and the evidence beside them."""
import numpy as np
import pytest
from scipy import stats
from scipy.spatial import cKDTree

import aptcluster
from alloys import ALLOYS
from gas import Gas

pytestmark = pytest.mark.filterwarnings('ignore::aptcluster.DataWarning')


def named(gas, shares):
    """Fe, but for the elements that `shares` gives a concentration at each atom."""
    ion, left = np.ones(len(gas.xyz), 'u2'), gas.random.random(len(gas.xyz))
    for number, share in enumerate(shares.values(), 2):
        ion[(left >= 0) & (left < share)] = number
        left = left - share
    return aptcluster.Atoms(gas.measured()[0], ion=ion, ion_names=['Unranged', 'Fe', *shares])


@pytest.fixture(scope='module')
def steel():
    alloy = ALLOYS['Reactor steel with carbides and a line']
    return alloy, aptcluster.apply_ranges(alloy.measured(77, 13, 50), elements=alloy.elements)


@pytest.mark.parametrize('solutes', [(), ['Ni', 'Mn', 'Si', 'Cu']])
def test_five_carbides_are_a_family_whether_or_not_their_elements_are_chosen(steel, solutes):
    alloy, atoms = steel
    found = aptcluster.find_clusters(atoms, solutes)
    assert [each[:6] for each in found.populations['solutes']] == ['Ni, Mn', 'Mo, C,']
    off, errors = alloy.deviations(found)
    assert (abs(off[1]) < np.fmax(2, 2 * errors[1])).all()
    assert solutes or (abs(off[0]) < np.fmax(2, 2 * errors[0])).all()
    centres = np.column_stack([found.clusters[f'{axis}_nm'] for axis in 'xyz'])
    assert found.clusters['spacing_nm'] == pytest.approx(
        cKDTree(centres).query(centres, 2)[0][:, 1])
    around, error = (found.tables['lines'][f'feature1_Si_at_pct{end}'] for end in ('', '_error'))
    assert abs(around[0] - 3) < 3 * error[0] < 1.5 and abs(around[-1] - 0.35) < 0.1


def test_the_solutes_are_what_gathers_inside_the_specimen():
    gas = Gas(5, 0, radius=13, length=40).bodies(20, 1.1, 1)
    inside, skin = gas.truth > 0, (np.hypot(*gas.xyz[:, :2].T) > 12) & (gas.xyz[:, 0] > 5)
    atoms = named(gas, {'Cr': 0.12, 'Cu': np.where(inside, 0.5, 0.0005), 'Mn': 0.01,
                        'Ga': np.where(skin, 0.15, 0), 'H': np.where(inside, 0.1, 0.001)})
    found = aptcluster.find_clusters(atoms, labels_only=True)
    assert found.summary['chosen_solutes'] == 'Cu' and found.summary['clusters'] == 20
    assert 'not Ga, which gathers at the surface' in found.summary['solutes_reason']
    assert np.array_equal(found.cluster_id,
                          aptcluster.find_clusters(atoms, 'Cu', labels_only=True).cluster_id)
    with pytest.raises(ValueError, match='no element gathers'):
        aptcluster.find_clusters(named(gas, {'Cr': 0.12, 'Mn': 0.01, 'P': 0.0003}))


def test_the_spacing_reaches_through_a_periodic_box():
    alloy = aptcluster.simulate_alloy(cells=(24, 24, 24))
    table = aptcluster.find_clusters(alloy, 'Cu', z0=40, min_size=15).clusters
    edge = alloy.periodic_box[1]
    centres = np.column_stack([table[f'{axis}_nm'] for axis in 'xyz']) % edge
    assert table['spacing_nm'] == pytest.approx(
        cKDTree(centres, boxsize=edge).query(centres, 2)[0][:, 1])


def test_blocks_of_a_random_solution_are_binomial_and_those_of_an_alloy_are_not():
    chances = []
    for seed in range(30):
        gas = Gas(seed, 0, radius=7, length=16)
        found = aptcluster.frequency_distribution(named(gas, {'Cu': 0.05}), 'Cu', block_size=50)
        chances.append(found.summary['p_value'])
    assert stats.kstest(chances, 'uniform').pvalue > 0.01
    table, blocks = found.frequencies, found.summary['blocks']
    assert table['Binomial'] == pytest.approx(blocks * stats.binom.pmf(
        table['Solutes'], 50, table['Solutes'] @ table['Blocks'] / (50 * blocks)))
    gas.bodies(10, 1.2, 1)
    test = aptcluster.frequency_distribution(named(gas, {'Cu': 0.05 + 0.4 * (gas.truth > 0)}),
                                             'Cu').summary
    assert test['p_value'] < 1e-6
    assert test['pearson_mu']**2 == pytest.approx(
        test['chi_square'] / (test['blocks'] + test['chi_square']))


@pytest.mark.parametrize('way', [1, -1])
def test_depth_starts_at_the_apex(way):
    tip = aptcluster.simulate_tip('Fe-Cr', radius=7, length=20)
    depth = tip.positions[:, 2] - tip.positions[:, 2].min()
    tip.positions = tip.positions * [1, 1, way]
    atoms = aptcluster.profile(tip, bin_width=5).profile['Atoms']
    assert atoms.sum() > 0.999 * len(tip)
    assert atoms[:3] == pytest.approx(np.histogram(depth, [0, 5, 10, 15])[0], rel=0.1)
