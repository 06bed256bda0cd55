"""The fit of clusters with few solutes, its checks, and the completeness."""
import numpy as np
import pytest
from scipy.spatial.transform import Rotation

import aptcluster
from gas import Gas
from spheres import COLUMNS, Spheres

pytestmark = pytest.mark.filterwarnings('ignore::aptcluster.DataWarning')
SEED = 301


def found_in(spheres, **settings):
    return aptcluster.find_clusters(*spheres.measured(SEED)[:2], **settings)


def said(found):
    return ' '.join(found.warnings)


def assert_true_within_errors(found, spheres):
    for name, truth in zip(COLUMNS, spheres.truth()):
        value, error = found.summary[name], found.summary[f'{name}_error']
        assert abs(value - truth) < 3 * error < 0.6 * truth, name


@pytest.mark.parametrize('spheres', [
    Spheres(0.6, 0.5, 0.008, count=200), Spheres(1.2, 0.15, 0.008), Spheres(0.8, 0.35, 0.025),
    Spheres(1, 0.6, 0.025, (0.6, 0.3))], ids=lambda each: f'{each.radius} nm')
def test_small_spheres_give_their_numbers_and_the_blur(spheres):
    found = found_in(spheres)
    assert_true_within_errors(found, spheres)
    assert found.summary['lateral_resolution_nm'] == pytest.approx(spheres.blur[0], abs=0.04)


def test_small_precipitates_that_are_magnified():
    tip = aptcluster.simulate_tip('Cu in Fe', material_precipitates=False, seed=SEED, length=80,
                                  matrix_concentration=0.01,
                                  precipitates=[(200, 0.6, 0.1, 1, 0.7, 0)])
    found = aptcluster.find_clusters(tip, 'Cu').summary
    assert abs(found['fitted_concentration'] - 0.7) < 3 * found['fitted_concentration_error'] < 0.25
    assert found['lateral_resolution_nm'] == pytest.approx(0.35, abs=0.03)


def test_a_blur_that_is_not_fixed_is_unknown_and_a_given_one_narrows_the_error():
    spheres = Spheres(0.6, 0.4, 0.002, (0.5, 0.2), count=20)
    fitted, given = found_in(spheres).summary, found_in(spheres, resolution=spheres.blur).summary
    assert np.isnan(fitted['depth_resolution_nm']) and given['depth_resolution_nm'] == 0.2
    assert given['fitted_concentration_error'] < 0.7 * fitted['fitted_concentration_error']


def test_a_wrong_resolution_is_called_so():
    spheres = Spheres(1.3, 0.5, 0.01, count=30)
    assert 'do not agree with the resolution' in said(found_in(spheres, resolution=(0.2, 0.1)))
    assert not found_in(spheres, resolution=spheres.blur).warnings
    with pytest.raises(ValueError, match='resolution'):
        found_in(spheres, resolution=(-1, 0.1))


@pytest.mark.parametrize('content, core', [(0.6, (0.7, 0.01)), (0.6, (0.6, 0.2)),
                                           (0.2, (0.6, 0.9))], ids=['hollow', 'lean', 'rich'])
def test_a_core_with_a_shell_gets_no_fitted_values(content, core):
    found = found_in(Spheres(2, content, 0.01, core=core, count=25))
    assert 'core and a shell' in said(found)
    assert np.isnan([found.summary[name] for name in COLUMNS[:3]]).all()
    assert np.isnan(found.clusters['fitted_concentration']).all()
    assert found.summary[COLUMNS[3]] > 0 and len(found.radial['Distance'])


@pytest.mark.parametrize('turn', [[0, np.pi / 2, 0], [0.5, 0.4, 0]], ids=['x', 'tilted'])
def test_the_axis_need_not_be_z(turn):
    spheres = Spheres(1, 0.5, 0.01, count=60)
    xyz, solute, _, _ = spheres.measured(SEED)
    found = aptcluster.find_clusters(Rotation.from_rotvec(turn).apply(xyz), solute)
    assert 'not along z' in said(found)
    assert_true_within_errors(found, spheres)
    assert [found.summary[f'{way}_resolution_nm'] for way in ('lateral', 'depth')
            ] == pytest.approx(spheres.blur, abs=0.05)


def test_a_trend_of_the_content_with_the_size_survives():
    clusters = found_in(Spheres(1.2, 0.6, 0.01, spread=0.25, slope=0.5)).clusters
    radius, content = (clusters[f'fitted_{name}'][clusters['surface'] == 0]
                       for name in ('radius_nm', 'concentration'))
    assert content == pytest.approx(0.6 * np.sqrt(radius / 1.2), rel=0.1)
    assert content.max() > 1.5 * content.min()


@pytest.mark.parametrize('radius, half_height', [(3, 0.5), (0.9, 3.5)], ids=['discs', 'rods'])
def test_straight_sides_do_not_bias_the_content(radius, half_height):
    xyz, solute, truth = Gas(SEED, 0.01).bodies(14, radius, 0.5, half_height).measured()
    found = aptcluster.find_clusters(xyz, solute).summary
    assert found['fitted_concentration'] == pytest.approx(0.5, rel=0.06)
    assert found['fitted_volume_fraction'] == pytest.approx(np.mean(truth > 0), rel=0.08)


@pytest.mark.parametrize('adaptive', ['off', 'on'])
def test_the_completeness_is_the_share_of_the_true_spheres_that_is_found(adaptive):
    spheres = Spheres(0.7, 0.4, 0.03, count=300)
    xyz, solute, sphere, truth = spheres.measured(SEED)
    found = aptcluster.find_clusters(xyz, solute, adaptive=adaptive)
    share, summary = spheres.share_found(xyz, solute, sphere, found.cluster_id), found.summary
    assert 0.6 < share < 0.92 and summary['completeness'] == pytest.approx(share, abs=0.12)
    assert abs(summary[COLUMNS[3]] - truth[3]) < abs(summary['number_density_per_m3'] - truth[3])
    assert_true_within_errors(found, spheres)
    assert found.radii['Missed'].sum() == pytest.approx(
        (1 - summary['completeness']) * summary[COLUMNS[3]] * summary['volume_nm3'] / 1e27, rel=0.1)


def test_with_no_cluster_the_limit_is_where_half_of_real_spheres_are_found():
    given = {'z0': 40, 'min_size': 15}
    empty = found_in(Spheres(0.6, 0.02, 0.02, count=200), **given)
    limit, ladder = empty.summary['detection_limit_nm'], empty.completeness
    assert (empty.summary['clusters'], empty.summary['detection_limit_concentration']) == (0, 0.5)
    assert np.interp(limit, ladder['Radius'], ladder['Found']) == pytest.approx(0.5, abs=0.01)
    spheres = Spheres(limit, 0.5, 0.02, spread=0, count=300)
    xyz, solute, sphere, _ = spheres.measured(SEED)
    labels = aptcluster.find_clusters(xyz, solute, **given).cluster_id
    assert spheres.share_found(xyz, solute, sphere, labels) == pytest.approx(0.5, abs=0.15)


def test_where_most_are_missed_the_number_is_a_lower_bound():
    spheres = Spheres.holding(15, 0.9, 0.1, (0.45, 0.15), count=400)
    found = found_in(spheres)
    assert found.summary['completeness'] < 0.5 and 'lower bounds' in said(found)
    assert found.summary[COLUMNS[3]] < spheres.truth()[3] / 2


def test_a_minimum_size_that_cuts_into_the_precipitates_is_warned_of():
    assert 'detection limit' in said(found_in(Spheres(0.6, 0.5, 0.005, spread=0.2, count=600),
                                              min_size=27))
