"""The image of the matrix against known concentrations, and how a result tells its pattern."""
import numpy as np
import pytest
from matplotlib.figure import Figure

import aptcluster

pytestmark = pytest.mark.filterwarnings('ignore::aptcluster.DataWarning')


def labelled(xyz, concentration, random):
    ion = 1 + (random.random(len(xyz)) < concentration)
    return aptcluster.Atoms(xyz, ion=ion.astype('u2'), ion_names=['Unranged', 'Al', 'Cu'])


def centres(result):
    origin, spacing, size = (result.lattice[name] for name in ('origin', 'spacing', 'size'))
    return np.moveaxis(np.indices(size), 0, -1) * spacing + origin


def test_a_slope_is_mapped_without_its_cluster_and_is_blank_outside():
    random = np.random.default_rng(1)
    xyz = random.uniform([-10, -10, 0], [10, 10, 30], (400_000, 3))
    xyz = xyz[np.hypot(*xyz.T[:2]) < 10]
    cluster = np.linalg.norm(xyz - [0.5, 0.5, 15.5], axis=1) < 1.5
    found = aptcluster.matrix(labelled(xyz, np.where(cluster, 0.7, 0.02 + 0.002 * xyz[:, 2]),
                                       random), 'Cu')
    at, matrix = centres(found), found.arrays['Matrix']
    radius, deep = np.hypot(at[..., 0], at[..., 1]), abs(at[..., 2] - 15) < 12
    assert np.isnan(matrix[radius > 11.5]).all()
    assert np.array_equal(np.isnan(matrix), np.isnan(found.arrays['FeatureId']))
    ratio = (matrix / (0.02 + 0.002 * at[..., 2]))[deep & (radius < 9)]
    assert ratio.mean() == pytest.approx(1, abs=0.05) and abs(ratio - 1).max() < 0.3
    assert np.nanmax(found.arrays['FeatureId']) == 0
    assert found.plot(Figure().subplots()).images


def test_two_pieces_far_apart_lie_at_their_own_places():
    random = np.random.default_rng(2)
    xyz = random.uniform(0, 14, (200_000, 3))
    xyz[::2, 0] += 60
    found = aptcluster.matrix(labelled(xyz, np.where(xyz[:, 0] > 30, 0.1, 0.02), random), 'Cu',
                              voxel_size=2)
    x, matrix = centres(found)[..., 0], found.arrays['Matrix']
    assert np.isnan(matrix[(x > 18) & (x < 56)]).all()
    assert np.nanmedian(matrix[x < 14]) == pytest.approx(0.02, rel=0.1)
    assert np.nanmedian(matrix[x > 60]) == pytest.approx(0.1, rel=0.1)


def test_a_boundary_is_in_the_image_under_the_clusterers_id():
    random = np.random.default_rng(3)
    xyz = random.uniform(-10, 10, (300_000, 3))
    atoms = labelled(xyz, 0.01 + 0.2 * np.exp(-(xyz[:, 2] - 2.25)**2 / (2 * 0.6**2)), random)
    found = aptcluster.matrix(atoms, 'Cu', voxel_size=0.5)
    features = aptcluster.find_clusters(atoms, 'Cu').features
    at = centres(found)
    inner = abs(at[..., :2]).max(axis=-1) < 8
    on, off = inner & (at[..., 2] == 2.25), inner & (abs(at[..., 2] + 5) < 2)
    assert features['kind'].tolist() == ['boundary']
    assert (found.arrays['FeatureId'][on] == 1).all() and not found.arrays['FeatureId'][off].any()
    assert np.median(found.arrays['Matrix'][on]) == pytest.approx(0.21, rel=0.3)
    assert np.median(found.arrays['Matrix'][off]) == pytest.approx(0.01, rel=0.15)


@pytest.mark.parametrize('count, concentration, keywords, words', [
    (5000, 0.1, {}, 'too few'), (40_000, 0.0005, {}, 'too few'), (40_000, 1, {}, 'solvent'),
    (40_000, 0.1, {'voxel_size': 0}, 'voxel size'), (40_000, 0.1, {'solutes': 'Zr'}, 'Zr'),
    (40_000, 0.1, {'solutes': []}, 'solute')])
def test_what_cannot_be_mapped_is_refused(count, concentration, keywords, words):
    random = np.random.default_rng(4)
    atoms = labelled(random.uniform(0, 10, (count, 3)), concentration, random)
    with pytest.raises(ValueError, match=words):
        aptcluster.matrix(atoms, **{'solutes': 'Cu', **keywords})


def test_pieces_of_a_spinodal_are_not_presented_as_precipitates():
    tip = aptcluster.simulate_tip('Fe-Cr', material_precipitates=False, radius=10, length=25,
                                  matrix_concentration=0.1, spinodal_wavelength=5,
                                  spinodal_concentration=0.5)
    found = aptcluster.find_clusters(tip, 'Cr', adaptive='off')
    first, second = repr(found).split('\n')[:2]
    assert first.startswith('Pattern: interconnected. ') and second.startswith('Warning: ')
    assert float(first.split('wavelength is ')[1].split()[0]) == pytest.approx(5, rel=0.1)
    assert found._repr_html_().startswith('<p><b>Pattern: ')
    assert found.summary['clusters'] and 'density' not in repr(found)
    assert 'radius' not in repr(found) + found.plot(Figure().subplots()).get_xlabel()
    with pytest.raises(ValueError, match='Report the wavelength'):
        found.plot(Figure().subplots(), 'radii')
    assert 'interconnected' in aptcluster.matrix(tip, 'Cr').warnings[0]


def test_bursts_are_told_with_the_pattern():
    tip = aptcluster.simulate_tip('Cu in Fe', material_precipitates=False, radius=10, length=25,
                                  matrix_concentration=0.01, burst_share=0.2)
    assert 'came in bursts' in aptcluster.find_clusters(tip, 'Cu').lines[0]
