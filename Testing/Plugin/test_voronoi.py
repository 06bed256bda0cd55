"""Voronoi shells and links against lattice counts and SciPy's diagram."""
import itertools

import numpy as np
import pytest
from paraview import simple
from scipy.spatial import ConvexHull, Voronoi
from vtkmodules.util.numpy_support import vtk_to_numpy

from helpers import alloy, arrays, atoms, output, points, said, summary, table


def shell_counts(shells):
    found = points(shells)['Shell']
    return np.bincount(found[found > 0])[1:]


def links_of(source):
    return vtk_to_numpy(output(source).GetLines().GetConnectivityArray()).reshape(-1, 2)


def test_shells_of_the_fcc_lattice():
    lattice = alloy(8, 0.05, (), Resolution=0, DetectionEfficiency=1)
    shells = simple.APTVoronoiShells(Input=lattice, Atom=1500, Shells=5, CellMeasures=1)
    assert list(shell_counts(shells)) == [12, 42, 92, 162, 252]
    found = points(shells)
    assert set(found['Faces']) == {12} and not found['Surface'].any()
    assert found['CellVolume'] == pytest.approx(0.405 ** 3 / 4, rel=1e-4)
    assert sorted(found['CoordinationNumber'][found['Shell'] >= 0]) == list(range(561))
    assert found['CoordinationNumber'][1500] == 0


def test_the_first_view_is_of_the_middle_atom():
    assert points(simple.APTVoronoiShells(Input=atoms(CUBIC)))['Shell'][364] == 0


def test_shells_of_a_gas():
    shells = simple.APTVoronoiShells(Input=alloy(20, 0.05, (), Resolution=8), Shells=5,
                                     CellMeasures=1)
    counts = []
    for shells.Atom in range(0, 15000, 500):
        counts.append(shell_counts(shells))
    assert np.mean(counts, 0) == pytest.approx([15.5, 70, 180, 360, 620], rel=0.08)
    assert points(shells)['Faces'].mean() == pytest.approx(2 + 48 * np.pi ** 2 / 35, abs=0.05)
    assert points(shells)['CellVolume'].sum() == pytest.approx(8.1 ** 3, rel=1e-4)


def scipy_ranks(xyz):
    """Returns a function that lists an atom's first three shells by Voronoi rank."""
    diagram, ridges = Voronoi(xyz), {}
    for (a, b), corners in zip(diagram.ridge_points, diagram.ridge_vertices):
        ridges.setdefault(a, {})[b] = ridges.setdefault(b, {})[a] = diagram.vertices[corners]

    def angle(a, b):  # by the spherical excess of the polygon
        rays = ridges[a][b] - xyz[a]
        flat = np.linalg.svd(rays - rays.mean(0))[2][:2] @ (rays - rays.mean(0)).T
        rays = rays[np.argsort(np.arctan2(*flat))]
        normals = np.cross(rays, np.roll(rays, 1, 0))
        after = np.roll(normals, 1, 0)
        turns = np.arctan2(np.linalg.norm(np.cross(normals, after), axis=1),
                           (normals * after).sum(1))
        return 2 * np.pi - turns.sum()

    def ranked(centre):
        order, shell = [centre], {centre: 0}
        for _ in range(3):
            outer = {}
            for a, b in ((a, b) for a in shell for b in ridges[a] if b not in order):
                outer[b] = max(outer.get(b, 0), shell[a] + angle(a, b))
            order += sorted(outer, key=lambda b: (-outer[b], b))
            shell = outer
        return order
    return ranked


def test_ranks_equal_those_from_scipy():
    xyz = np.random.default_rng(5).uniform(0, 8, (9000, 3))
    ranked, shells = scipy_ranks(xyz), simple.APTVoronoiShells(Input=atoms(xyz), Shells=3)
    for shells.Atom in map(int, np.argsort(np.linalg.norm(xyz - 4, axis=1))[:6]):
        cells = output(shells, 1)
        found = arrays(cells.GetCellData())
        assert list(found['Atom']) == ranked(shells.Atom)
        assert found['PathAngle'][found['Shell'] == 1].sum() == pytest.approx(4 * np.pi, abs=1e-6)
    shells.CellMeasures = 1
    corners = vtk_to_numpy(output(shells, 1).GetCell(0).GetPoints().GetData())
    assert ConvexHull(corners).volume == pytest.approx(points(shells)['CellVolume'][shells.Atom],
                                                       1e-5)


@pytest.mark.parametrize('name, mean', [
    ('Arithmetic', lambda a, b: (a + b) / 2), ('Geometric', lambda a, b: np.sqrt(a * b)),
    ('Harmonic', lambda a, b: 2 * a * b / (a + b)), ('Minimum', np.minimum),
    ('Maximum', np.maximum)])
def test_voronoi_links_follow_from_the_shells(name, mean):
    source = atoms(np.random.default_rng(6).uniform(0, 2, (90, 3)) ** 1.3)
    shells, ranks = simple.APTVoronoiShells(Input=source, Shells=20), []
    for shells.Atom in range(90):
        ranks.append(points(shells)['CoordinationNumber'].astype(float))
    with np.errstate(invalid='ignore'):
        expected = np.argwhere(np.triu(mean(np.array(ranks), np.array(ranks).T) <= 9, 1))
    links = simple.APTLinks(Input=source, Method='kVCN', Symmetrization=name, CoordinationCutoff=9)
    assert np.array_equal(links_of(links), expected)
    degrees = np.bincount(expected.ravel())
    assert list(table(links, 1)['Atoms'][:-1]) == list(np.bincount(degrees))
    assert summary(links)['neighbour_variance'] == pytest.approx(degrees.var())


def test_no_link_runs_through_empty_space():
    random = np.random.default_rng(7)
    xyz = random.uniform(0, 5, (3750, 3))
    xyz[:, 0] += 3 * (xyz[:, 0] > 2.5)
    xyz[:3] = random.uniform(-1e4, 1e4, (3, 3))
    source = atoms(xyz)
    pairs = links_of(simple.APTLinks(Input=source, Method='kVCN', CoordinationCutoff=10))
    assert np.linalg.norm(xyz[pairs[:, 0]] - xyz[pairs[:, 1]], axis=1).max() < 2
    surface = points(simple.APTVoronoiShells(Input=source, CellMeasures=1))['Surface']
    assert surface[abs(xyz[:, 2] - 2.5) > 2.47].all()
    assert not surface[(abs(xyz - [1.25, 2.5, 2.5]) < [0.5, 1.7, 1.7]).all(1)].any()


CUBIC = np.array(list(itertools.product(range(9), repeat=3)), float)
NOISE = np.random.default_rng(8).random((729, 3))


@pytest.mark.parametrize('xyz, faces', [
    (CUBIC, 6), (np.float32(CUBIC * 0.287 + 40), 6), (np.vstack([CUBIC, CUBIC]), 6),
    (CUBIC[CUBIC[:, 2] == 0], 4), (CUBIC[:9], 2), (CUBIC[:2], 1), (CUBIC[:1], None),
    (np.zeros((50, 3)), None)] + [(CUBIC + NOISE * 10.0 ** -power, 6) for power in range(9, 15)])
def test_degenerate_atoms_give_a_result_or_an_error(xyz, faces):
    shells = simple.APTVoronoiShells(Input=atoms(xyz), CellMeasures=1)
    message = said(shells)
    if faces is None:
        assert 'ERROR' in message and 'in different places' in message
    else:
        assert 'ERROR' not in message
        assert points(shells)['Faces'].max() == faces
        assert ('same place' in message) == (len(xyz) > 729)
