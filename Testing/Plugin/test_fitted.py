"""Fitted sizes and compositions, populations, and the radial profile."""
import numpy as np
import pytest
from paraview import simple
from scipy.spatial.transform import Rotation

import cases
import tips
from gas import Gas
from helpers import atoms, fields, points, said, summary, table

SEED = 101


def of_gas(made, blur=(0.3, 0.3, 0.1), **properties):
    xyz, solute, _ = made.measured(blur)
    return simple.APTClusterer(Input=atoms(xyz, solute), Solutes=['Cu'], **properties)


@pytest.mark.parametrize('material', cases.SOLUTES)
def test_each_material_gives_its_true_numbers(material):
    tip = tips.simulated({'Material': material}, SEED, Radius=22, Length=80)
    found, truth = summary(tips.clusterer(tip)), summary(tip, 2)
    holder = points(tip)['PrecipitateId']
    concentration = table(tip, 1)['concentration'][holder[holder > 0] - 1].mean()
    assert found['mean_fitted_radius_nm'] == pytest.approx(truth['mean_radius_nm'], rel=0.05)
    assert found['fitted_concentration'] == pytest.approx(concentration, rel=0.05)
    assert found['fitted_volume_fraction'] == pytest.approx(np.mean(holder > 0), rel=0.06)
    assert found['lateral_resolution_nm'] == pytest.approx(0.35, abs=0.03)
    assert found['populations'] == (2 if material.startswith('Al-') else 1)


@pytest.mark.parametrize('blur', [(0, 0, 0), (0.2, 0.2, 0.2), (0.55, 0.55, 0.15)])
def test_each_sphere_gets_its_radius_under_any_blur(blur):
    made = Gas(SEED, 0.02).bodies(50, 1.5, 0.6, gap=1.5)
    found = of_gas(made, blur)
    clusters, whole = points(found, 1), summary(found)
    nearest = np.linalg.norm(clusters['xyz'][:, None] - made.placed[:, :3], axis=2).argmin(axis=1)
    ratio = (clusters['fitted_radius_nm'] / made.placed[nearest, 3])[clusters['surface'] == 0]
    assert len(ratio) > 30 and abs(ratio.mean() - 1) < 0.02 and ratio.std() < 0.04
    assert abs(whole['fitted_concentration'] - 0.6) < 3 * whole['fitted_concentration_error'] < 0.06
    assert whole['lateral_resolution_nm'] == pytest.approx(blur[0], abs=0.06)


def test_the_fitted_composition_has_the_solvent_that_is_really_inside():
    found = table(tips.clusterer(tips.simulated({'Material': 'Oxide dispersion'}, SEED)), 5)
    true = {'Fe': 45, 'Cr': 15, 'Y': 6, 'Ti': 14, 'O': 20}
    for row, element in enumerate(found['element']):
        assert abs(found['fitted_at_pct'][row] - true[element]) < (
            3 * found['fitted_at_pct_error'][row]) < 6
    assert found['fitted_at_pct'].sum() == pytest.approx(100)
    assert found['clusters_at_pct'][found['element'].index('Fe')] > 50


@pytest.mark.parametrize('made, counts, concentrations', [
    (lambda g: g.bodies(30, 1.5, 0.8).bodies(20, 1.5, 0.25), [30, 20], [0.8, 0.25]),
    (lambda g: g.bodies(1, 8, 0.9).bodies(40, 1.3, 0.4), [40, 1], [0.4, 0.9]),
    (lambda g: g.bodies(12, 0.9, 0.5, half_height=4).bodies(40, 1.5, 0.5), [40, 12], [0.5, 0.5])],
    ids=['composition', 'size', 'shape'])
def test_families_become_populations(made, counts, concentrations):
    found = of_gas(made(Gas(SEED, 0.01)))
    populations = fields(found, 2)
    assert list(np.bincount(points(found, 1)['population'])[1:]) == list(populations['clusters'])
    assert populations['clusters'] == pytest.approx(counts, abs=2)
    assert populations['fitted_concentration'] == pytest.approx(concentrations, rel=0.1)
    assert populations['fitted_volume_fraction'].sum() == pytest.approx(
        summary(found)['fitted_volume_fraction'])
    assert 'population2_relative_Cu_at_pct' in table(found, 8)


def test_one_broad_family_stays_one():
    tip = tips.simulated(cases.custom(0.01, (200, 1.2, 0.5, {'spread': 0.4})), SEED)
    assert summary(tips.clusterer(tip))['populations'] == 1


def test_clusters_that_blur_has_smeared_out_are_called_so():
    found = of_gas(Gas(SEED, 0.002).bodies(80, 0.9, 0.8, gap=2), (0.6, 0.6, 0.15))
    assert 'hardly larger than the blur' in said(found)
    whole = summary(found)
    assert abs(whole['fitted_concentration'] - 0.8) < 3 * whole['fitted_concentration_error']


def test_the_radial_profile_equals_brute_force():
    xyz, solute, _ = Gas(SEED, 0.02).bodies(12, 1.5, 0.6, gap=6).measured()
    found = simple.APTClusterer(Input=atoms(xyz, solute), Solutes=['Cu'])
    clusters, profile = points(found, 1), table(found, 8)
    whole = clusters['surface'] == 0
    distances = np.linalg.norm(xyz - clusters['xyz'][whole, None], axis=2)
    for prefix, unit in (('', 1), ('relative_', clusters['fitted_radius_nm'][whole, None])):
        edges = 2 * profile[prefix + 'Distance'][0] * np.arange(26)
        counts, solutes = (np.histogram(part, edges)[0]
                           for part in (distances / unit, (distances / unit)[:, solute]))
        assert list(profile[prefix + 'Atoms']) == list(counts)
        np.testing.assert_allclose(profile[prefix + 'Cu_at_pct'],
                                   np.where(counts < 20, np.nan, 100 * solutes / counts.clip(1)))


def test_the_histogram_has_every_radius_and_what_chance_explains():
    found = of_gas(Gas(SEED, 0.05).bodies(150, 1, 0.3), Adaptive='Off')
    histogram, radii = fields(found, 3), points(found, 1)['fitted_radius_nm']
    edges = 2 * histogram['Radius'][0] * np.arange(len(histogram['Radius']) + 1)
    assert list(histogram['Clusters']) == list(np.histogram(radii, edges)[0])
    assert histogram['ByChance'].sum() == pytest.approx(summary(found)['expected_by_chance'])


def test_an_ellipsoid_lies_along_its_rod_and_has_the_fitted_volume():
    xyz, solute, truth = Gas(SEED, 0.005).bodies(12, 0.9, 0.6, half_height=4).measured()
    found = simple.APTClusterer(Input=atoms(xyz, solute), Solutes=['Cu'])
    clusters, labels = points(found, 1), points(found)['ClusterId']
    assert np.cbrt(clusters['HalfAxes'].prod(axis=1)) == pytest.approx(clusters['fitted_radius_nm'])
    longest = Rotation.from_quat(np.roll(clusters['Orientation'], -1, axis=1)).apply([0, 0, 1])
    for cluster, axis in enumerate(longest, 1):
        rod = xyz[truth == np.bincount(truth[labels == cluster]).argmax()]
        assert abs(axis @ np.linalg.eigh(np.cov(rod.T))[1][:, 2]) > 0.98
