"""The concentration map and the proxigram, against brute force and bodies of known composition."""
import numpy as np
import pytest
from paraview import simple
from scipy.spatial import cKDTree

import cases
import tips
from helpers import STEEL_SOLUTES, arrays, atoms, output, points, said, steel, table
from shapes import ELEMENTS, assert_refused, cone, percent, read


def voxels(source):
    image = output(source)
    centres = np.indices(image.GetDimensions()[::-1]).reshape(3, -1).T[:, ::-1]
    return centres * image.GetSpacing() + image.GetOrigin(), arrays(image.GetPointData())


@pytest.mark.parametrize('smoothing', [0, 1])
def test_voxels_equal_brute_force(tmp_path, smoothing):
    random = np.random.default_rng(1)
    xyz = cone(random, 6, 10)
    ion = random.choice(4, len(xyz), p=[0.1, 0.5, 0.2, 0.2])
    centres, found = voxels(simple.APTConcentration(Input=read(tmp_path, xyz, ion), VoxelSize=1.5,
                                                    Smoothing=smoothing))
    filled = np.flatnonzero(~np.isnan(found['Cu_at_pct']))
    assert len(filled) > 300
    for voxel in filled[::11]:
        steps = np.floor(xyz / 1.5) - np.floor(centres[voxel] / 1.5)
        weights = (abs(steps).max(axis=1) <= 2 * smoothing) * np.exp(
            -1.5 ** 2 / 2 * (steps ** 2).sum(axis=1))
        for element in ELEMENTS:
            assert [found[f'{element}_at_pct{kind}'][voxel] for kind in ('', '_error')] == (
                pytest.approx(percent(ion, element, weights), rel=1e-4))
        if not smoothing:
            assert found['Atoms'][voxel] == weights @ (ion > 0) >= 20


def test_a_contour_shows_the_sphere_and_nothing_at_the_edge_or_the_strays():
    random = np.random.default_rng(2)
    xyz = cone(random)
    rich = np.linalg.norm(xyz - [1, 0, 9], axis=1) < 4
    solute = random.random(len(xyz)) < np.where(rich, 0.45, 0.05)
    xyz[:200] = random.uniform(-1, 1, (200, 3)) * np.geomspace(12, 1e5, 200)[:, None]
    solute[:200] = 1
    mapped = simple.APTConcentration(Input=atoms(xyz, solute))
    contour = simple.Contour(Input=mapped, ContourBy=['POINTS', 'Cu_at_pct'], Isosurfaces=[25])
    for size in (1, 0.5):  # the second changes the extent under the contour
        mapped.VoxelSize = size
        radius = np.linalg.norm(points(contour)['xyz'] - [1, 0, 9], axis=1)
        assert len(radius) > 200 / size ** 2 and abs(radius - 3.85).max() < 0.5
    centres, found = voxels(mapped)
    assert abs(centres).max() < 30
    outside = np.hypot(centres[:, 0], centres[:, 1]) - 8 - 0.08 * centres[:, 2]
    inside = (outside < -1) & (abs(centres[:, 2] - 10) < 9)
    assert np.isnan(found['Cu_at_pct'][outside > 0.7]).all()
    assert not np.isnan(found['Cu_at_pct'][inside]).any()
    matrix = inside & (np.linalg.norm(centres - [1, 0, 9], axis=1) > 6.5)
    assert np.std((found['Cu_at_pct'] - 5)[matrix] / found['Cu_at_pct_error'][matrix]) == (
        pytest.approx(1, abs=0.15))


def test_a_thin_precipitate_within_the_specimen_is_not_blank():
    random = np.random.default_rng(3)
    xyz = cone(random)
    rich = np.linalg.norm(xyz - [0, 0, 9], axis=1) < 4
    kept = ~rich | (random.random(len(xyz)) < 0.15)
    centres, found = voxels(simple.APTConcentration(Input=atoms(xyz[kept], rich[kept])))
    assert (found['Cu_at_pct'][np.linalg.norm(centres - [0, 0, 9], axis=1) < 1.5] > 90).all()


def ramp(depth):
    return 0.05 + 0.9 * np.clip(0.5 + depth / 3, 0, 1)


@pytest.mark.parametrize('body', ['sphere', 'slab', 'periodic'])
def test_a_proxigram_gives_the_known_profile(body):
    """The slab runs out through the specimen's surface, and the last sphere through its box."""
    random = np.random.default_rng(4)
    xyz = random.uniform(0, 18, (250000, 3)) if body == 'periodic' else cone(random, density=45)
    depth = {'sphere': lambda: 5 - np.linalg.norm(xyz - [0, 0, 10], axis=1),
             'slab': lambda: 4 - abs((xyz - [0, 0, 10]) @ [0.28, 0, 0.96]),
             'periodic': lambda: 5 - np.linalg.norm((xyz + 8) % 18 - 9, axis=1)}[body]()
    solute = random.random(len(xyz)) < ramp(depth)
    found = table(simple.APTProxigram(Input=atoms(xyz, solute, 18 if body == 'periodic' else None),
                                      Solutes=['Cu'], Concentration=0.5, BinWidth=0.5, Range=2.5))
    assert found['Distance'] == pytest.approx(np.arange(-2.25, 2.5, 0.5))
    # Smoothing by s moves the surface of a sphere inward by s^2 / R.
    shift = 0 if body == 'slab' else (0.5 ** 2 + 0.5 ** 2 / 6) / 5
    for row, middle in enumerate(found['Distance']):
        shell = abs(depth - shift - middle) < 0.25
        assert found['Atoms'][row] == pytest.approx(shell.sum(), rel=0.07)
        assert found['Cu_at_pct'][row] == pytest.approx(100 * ramp(depth[shell]).mean(), abs=2)


def test_distances_are_those_to_the_surface_that_is_shown():
    tip = tips.simulated({'Material': 'Fe-Cr', 'Radius': 8, 'Length': 20})
    proxigram = simple.APTProxigram(Input=tip, Solutes=['Cr'], BinWidth=0.5, Range=3)
    fine = simple.Subdivide(Input=simple.OutputPort(proxigram, 1), NumberofSubdivisions=2)
    distance = cKDTree(points(fine)['xyz']).query(points(tip)['xyz'], distance_upper_bound=3)[0]
    found = table(proxigram)['Atoms']
    expected = np.histogram(distance, np.arange(0, 3.1, 0.5))[0]
    assert found[6:] + found[5::-1] == pytest.approx(expected, rel=0.06)


@pytest.mark.parametrize('material, inner', [('Reactor steel', 50), ('Cu in Fe', 80)])
def test_the_chosen_level_gives_both_phases(material, inner):
    tip = tips.simulated({'Material': material})
    proxigram = simple.APTProxigram(Input=tip, Solutes=cases.SOLUTES[material])
    assert not said(proxigram)
    found = table(proxigram)
    solutes = sum(found[f'{name}_at_pct'] for name in cases.SOLUTES[material])
    assert solutes[:8].mean() == pytest.approx(
        100 * table(tip, 2)['matrix_concentration'][0], rel=0.1)
    assert solutes[19:21] == pytest.approx(inner, rel=0.1)
    assert np.array_equal(np.isnan(solutes), found['Atoms'] < 20) and np.isnan(solutes[-1])


def test_the_steel_has_one_surface_around_its_cluster():
    proxigram = simple.APTProxigram(Input=steel(), Solutes=STEEL_SOLUTES)
    said(proxigram)
    assert np.linalg.norm(points(proxigram, 1)['xyz'][:, :2] - [-6.8, 5.4], axis=1).max() < 4
    nickel = table(proxigram)['Ni_at_pct']
    assert nickel[16:18].mean() > 5 * nickel[:5].mean()


@pytest.mark.parametrize('name, properties, words', [
    ('APTConcentration', {'VoxelSize': 0}, 'voxel size must be'),
    ('APTConcentration', {'VoxelSize': 1e-3}, 'voxels;'),
    ('APTConcentration', {'VoxelSize': 1e-300}, 'voxels;'),
    ('APTConcentration', {'Smoothing': float('nan')}, 'smoothing must be'),
    ('APTConcentration', {'Smoothing': 1e6}, 'needs a voxel size'),
    ('APTConcentration', {'VoxelSize': 0.2, 'Smoothing': 0}, 'raise the voxel size'),
    ('APTProxigram', {}, 'no second phase'),
    ('APTProxigram', {'Concentration': 10}, 'must be a fraction'),
    ('APTProxigram', {'Concentration': 0.9}, 'no surface'),
    ('APTProxigram', {'BinWidth': -1}, 'bin width must be'),
    ('APTProxigram', {'BinWidth': 1e-9}, 'bins;'),
    ('APTProxigram', {'Range': float('inf')}, 'range must be'),
    ('APTProxigram', {'Concentration': 0.2, 'VoxelSize': 1e-3}, 'voxels;')])
def test_bad_settings_are_refused(name, properties, words):
    random = np.random.default_rng(5)
    xyz = cone(random, 4, 8)
    more = {'Solutes': ['Cu']} if name == 'APTProxigram' else {}
    assert_refused(getattr(simple, name)(Input=atoms(xyz, random.random(len(xyz)) < 0.1),
                                         **properties, **more), words)
