"""The profile along a cylinder, and the Gibbsian excess."""
import numpy as np
import pytest
from paraview import simple
from vtkmodules.util.numpy_support import numpy_to_vtk

import cases
import tips
from helpers import atoms, output, points, said, table
from shapes import ELEMENTS, assert_refused, cone, percent, read

ACROSS = {'Point1': [0, 0, 4], 'Point2': [0, 0, 16], 'Radius': 5, 'Excess': 1}


def test_the_profile_equals_brute_force(tmp_path):
    random = np.random.default_rng(1)
    xyz = cone(random)
    ion = random.choice(4, len(xyz), p=[0.1, 0.5, 0.2, 0.2])
    start, way = np.array([-3, 1, 2]), np.array([12, 4, 3]) / 13
    found = table(simple.APTProfile(Input=read(tmp_path, xyz, ion), Point1=start, Radius=2,
                                    Point2=start + 16.2 * way, BinWidth=0.5))
    along = (xyz - start.astype(float)) @ way
    within = np.linalg.norm(np.cross(xyz - start.astype(float), way), axis=1) <= 2
    assert found['Distance'] == pytest.approx([*np.arange(0.25, 16, 0.5), 16.1])
    for row in range(33):
        own = ion[within & (along // 0.5 == row) & (along < 16.2)]
        assert found['Atoms'][row] == np.count_nonzero(own)
        for element in ELEMENTS:
            values = [found[f'{element}_at_pct{kind}'][row] for kind in ('', '_error')]
            assert (values == pytest.approx(percent(own, element)) if found['Atoms'][row] >= 20
                    else np.isnan(values).all())
    assert found['Atoms'][0] > 50 and found['Atoms'][-1] == 0


def test_a_cylinder_goes_through_a_periodic_boundary():
    xyz = np.random.default_rng(2).uniform(0, 10, (30000, 3))
    found = table(simple.APTProfile(Input=atoms(xyz, xyz[:, 0] < 5, 10), Point1=[-2, 0, 0],
                                    Point2=[2, 0, 0], Radius=3, BinWidth=1))
    assert found['Cu_at_pct'].tolist() == [0, 0, 100, 100]
    assert found['Atoms'] == pytest.approx(30 * np.pi * 9, rel=0.1)


@pytest.mark.parametrize('updated', [True, False])
def test_the_first_cylinder_runs_along_the_tip(updated):
    tip = tips.simulated({'Radius': 8, 'Length': 20})
    if updated:
        tip.UpdatePipeline()
    profile = simple.APTProfile(Input=tip)
    depth = points(tip)['xyz'][:, 2]
    assert [*profile.Point1, *profile.Point2] == pytest.approx(
        [0, 0, depth.min(), 0, 0, depth.max()])


def sheet(seed, excess=4, normal=(0, 0, 1), matrix=(0.02, 0.02), cluster=None):
    """A boundary through z = 10.7, blurred by 0.4 nm, with that many more Cu per nm^2."""
    random = np.random.default_rng(seed)
    xyz = random.uniform([-7, -7, 0], [7, 7, 20], (30 * 14 * 14 * 20, 3))
    height = (xyz - [0, 0, 10.7]) @ normal
    share = np.where(height + random.normal(0, 0.4, len(xyz)) < 0, *matrix)
    share = share + excess / 30 * np.exp(-height ** 2 / 0.32) / np.sqrt(0.32 * np.pi)
    if cluster:
        share[np.linalg.norm(xyz - cluster, axis=1) < 1.5] = 0.7
    return atoms(xyz, random.random(len(xyz)) < share)


def copper(profile, column='DetectedExcess'):
    found = table(profile, 1)
    return [found[column + kind][found['Name'].index('Cu')] for kind in ('', 'Error')]


def test_the_excess_is_right_and_its_error_covers_it():
    scores = []
    for seed in range(40):
        profile = simple.APTProfile(Input=sheet(seed), **ACROSS)
        assert not said(profile)
        value, error = copper(profile)
        scores.append((value - 4) / error)
        assert error < 0.35 and np.isnan(copper(profile, 'Excess')).all()
    assert abs(np.mean(scores)) < 0.45 and 0.75 < np.std(scores) < 1.25


def test_two_grains_are_divided_at_the_peak():
    profile = simple.APTProfile(Input=sheet(1, 10, matrix=(0.01, 0.12)), **ACROSS)
    assert 'depends on the dividing surface' in said(profile)
    value, error = copper(profile)
    found = table(profile, 1)
    assert abs(value - 10) < 3 * error < 1.5
    assert [found[name][1]
            for name in ('PercentBefore', 'PercentAfter', 'DetectedExcessPerNm')] == (
        pytest.approx([1, 12, 0.11 * 30], rel=0.2))


@pytest.mark.parametrize('boundary, cylinder, words', [
    ({'excess': 0}, {}, 'No enrichment stands out'),
    ({'excess': 10, 'normal': (0.4, 0, 0.9165)}, {'Radius': 4}, 'degrees off the axis'),
    ({}, {'Point1': [4, 0, 4], 'Point2': [4, 0, 16]}, 'If it leaves the specimen'),
    ({'cluster': (1, 0, 5)}, {}, 'scatters'),
    ({'excess': 0, 'cluster': (2, 0, 10)}, {}, 'not that of an even sheet'),
    ({'excess': 10}, {'Point1': [0, 0, 9.7], 'Point2': [0, 0, 11.7]}, 'lengthen the cylinder'),
    ({}, {'Radius': 0.5, 'Excess': 0}, 'bins that are blank')])
def test_what_spoils_the_result_is_said(boundary, cylinder, words):
    assert words in said(simple.APTProfile(Input=sheet(1, **boundary), **{**ACROSS, **cylinder}))


def test_a_feature_gives_the_excess_of_a_simulated_boundary_without_its_clusters():
    found = points(tips.simulated(cases.custom(
        0.02, (60, 1.2, 0.5), (8, 1.2, 0.5, {'site': cases.ON_BOUNDARY}), BoundaryExcess=8, Bow=0,
        DetectionEfficiency=0.4)))
    middle, normal = np.array([0, 0, 25]), np.array([0.5, 0, np.sqrt(0.75)])
    source = atoms(found['xyz'], found['Ion'] == 2)
    probes = numpy_to_vtk(np.array([[2, *[0] * 6, 1], [5, *middle - 6 * normal,
                                                       *middle + 6 * normal, 10]]), deep=True)
    probes.SetName('BoundaryProbes')
    output(source).GetFieldData().AddArray(probes)
    clusters = numpy_to_vtk(found['PrecipitateId'], deep=True)
    clusters.SetName('ClusterId')
    output(source).GetPointData().AddArray(clusters)
    profile = simple.APTProfile(Input=source, Feature=5, DetectionEfficiency=0.4)
    assert not said(profile)
    value, error = copper(profile, 'Excess')
    assert abs(value - 8) < 3 * error < 1.2 and f'Cu: {value:.2f} +- {error:.2f}' in profile.Report
    rim = points(profile, 2)['xyz'] - middle
    assert np.linalg.norm(rim, axis=1) == pytest.approx(np.hypot(6, 10), rel=1e-5)
    profile.Feature = 3
    assert_refused(profile, 'the boundaries are 2, 5.')


@pytest.mark.parametrize('properties, words', [
    ({'BinWidth': 0}, 'bin width must be'), ({'BinWidth': 1e-9}, 'bins;'),
    ({'Radius': -1}, 'radius must be'), ({'Point2': [0, 0, 4]}, 'two different ends'),
    ({'Point2': [float('nan'), 0, 0]}, 'two different ends'),
    ({'Point1': [90, 0, 0], 'Point2': [90, 0, 9]}, 'holds no atoms; the specimen spans x from -7'),
    ({'Point1': [0, 0, -12], 'Point2': [0, 0, 6]}, 'on each side'),
    ({'DetectionEfficiency': 37}, 'from 0 to 1'), ({'Feature': 1}, 'the input has none')])
def test_bad_settings_are_refused(properties, words):
    assert_refused(simple.APTProfile(Input=sheet(1), **{**ACROSS, **properties}), words)
