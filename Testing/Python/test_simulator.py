"""What a simulated tip is said to hold, measured from its atoms."""
import ctypes
import itertools
from ctypes import byref

import numpy as np
import pytest
from scipy import ndimage
from scipy.spatial import cKDTree

import aptcluster
from aptcluster._library import c, filled, types
from aptcluster._results import adopted, analyse

DENSITY = 2 / 0.2866 ** 3  # of iron, per nm³
SLOPE = 0.07  # of the shank
BOUNDARY, POLE, SKIN, LAYER, RICH, FIRST_LOOP = 2, 11, 12, 13, 14, 15
SHARP = {'lateral_blur': 0, 'depth_blur': 0, 'magnification': 1}
EVERYTHING = {
    'burst_share': 0.2, 'spinodal_wavelength': 5, 'spinodal_concentration': 0.3, 'loops': 2,
    'loop_diameter': 5, 'poles': 2, 'zone_lines': 1, 'skin_concentration': 0.1, 'wander': 2,
    'gradient': 2, 'boundary_width': 1, 'layer_spacing': 9, 'layer_thickness': 2,
    'layer_concentration': 0.2}


class Tip:
    def __init__(self, matrix=0.05, **more):
        self.atoms = aptcluster.simulate_tip('Cu in Fe', **{
            'material_precipitates': False, 'matrix_concentration': matrix, 'radius': 12,
            'length': 36, **more})
        self.xyz = self.atoms.positions.astype(float)
        self.solute = self.atoms.ion == 2
        self.feature = self.atoms.fields['TrueFeature']

    def concentration(self, where):
        return self.solute[where].mean()

    def height(self, tilt):
        """Above the boundary's plane."""
        return (self.xyz - [0, 0, 18]) @ [np.sin(np.radians(tilt)), 0, np.cos(np.radians(tilt))]

    def voxels(self, edge):
        """The solutes and the atoms in each."""
        edges = [np.arange(low, high + edge, edge)
                 for low, high in zip(self.xyz.min(0), self.xyz.max(0))]
        return [np.histogramdd(xyz, edges)[0] for xyz in (self.xyz[self.solute], self.xyz)]


def test_followers_are_added_solutes_behind_and_beside_their_leader():
    given = {'precipitates': [(5, 2, 0, 1, 0.5, 0)], 'dislocations': 1}
    plain, burst = Tip(**given), Tip(**given, burst_share=0.2)
    places = [np.ascontiguousarray(each.atoms.positions).view('V12').ravel()
              for each in (burst, plain)]
    own = np.isin(*places)
    assert np.array_equal(burst.xyz[own], plain.xyz)
    assert np.array_equal(burst.solute[own], plain.solute) and burst.solute[~own].all()
    leader = (np.cumsum(own) - 1)[~own]
    assert plain.solute[leader].all()
    assert np.array_equal(burst.atoms.precipitate[~own], plain.atoms.precipitate[leader])
    assert np.array_equal(burst.feature[~own], plain.feature[leader])
    sizes = np.bincount(np.bincount(leader))[1:]
    assert sizes / plain.solute.sum() == pytest.approx([0.2 / 3] * 3, rel=0.06)
    distance = np.linalg.norm(burst.xyz[~own] - plain.xyz[leader], axis=1)
    assert np.mean(distance < 1) == pytest.approx(0.9, abs=0.02)


@pytest.mark.parametrize('wavelength', [4, 7])
def test_a_spinodal_is_two_connected_halves_of_one_wavelength(wavelength):
    tip = Tip(0.1, spinodal_wavelength=wavelength, spinodal_concentration=0.5, **SHARP)
    rich = tip.feature == RICH
    assert rich.mean() == pytest.approx(0.5, abs=0.025)
    assert [tip.concentration(~rich), tip.concentration(rich)] == pytest.approx([0.1, 0.5], 0.02)
    solutes, atoms = tip.voxels(0.7)
    contrast = solutes - atoms * tip.solute.mean()
    power = abs(np.fft.fftn(contrast, [96] * 3, range(3))).ravel() ** 2
    k = np.reshape(np.meshgrid(*[np.fft.fftfreq(96, 0.7)] * 3, indexing='ij'), (3, -1))
    strong = power > 0.1 * power.max()
    k, power = k[:, strong], power[strong]
    length = np.linalg.norm(k, axis=0)
    assert 1 / np.average(length, weights=power) == pytest.approx(wavelength, rel=0.03)
    moments = (k / length * power) @ (k / length).T / power.sum()
    assert np.linalg.eigvalsh(moments) == pytest.approx([1 / 3] * 3, abs=0.08)
    for phase in contrast > 0, contrast < 0:
        parts = np.bincount(ndimage.label(phase)[0][phase])
        assert parts.max() > 0.9 * parts.sum()


def test_loops_are_decorated_circles_inside_the_tip_and_apart():
    tip = Tip(0.01, loops=5, loop_diameter=8, precipitates=[(20, 1.2, 0, 1, 0.5, 0)], **SHARP)
    table, tubes = tip.atoms.origin.loops, []
    assert tip.feature.max() == FIRST_LOOP + 4
    for row, diameter in enumerate(table['diameter_nm']):
        tube = tip.feature == FIRST_LOOP + row
        offsets = tip.xyz[tube & tip.solute] - [table[f'{axis}_nm'][row] for axis in 'xyz']
        normal = np.linalg.svd(offsets, full_matrices=False)[2][2]
        assert abs(normal @ [table[f'normal_{axis}'][row] for axis in 'xyz']) > 0.99
        assert 2 * np.linalg.norm(offsets, axis=1).mean() == pytest.approx(diameter, rel=0.08)
        assert 0.6 * 8 <= diameter <= 1.4 * 8
        # The surface would cut the torus short.
        assert tube.sum() == pytest.approx(0.5 * DENSITY * np.pi ** 2 * 1.4 ** 2 * diameter, 0.04)
        tubes.append(tip.xyz[tube])
    matrix = tip.atoms.precipitate == 0
    excess = (tip.solute[matrix].sum() - 0.01 * matrix.sum()) / 0.5
    assert excess / (np.pi * table['diameter_nm'].sum()) == pytest.approx(40, rel=0.1)
    for one, other in itertools.combinations([*tubes, tip.xyz[~matrix]], 2):
        assert cKDTree(one).query(other)[0].min() > 0.98


@pytest.mark.parametrize('given', [{'poles': 3}, {'zone_lines': 2}, {'poles': 2, 'zone_lines': 3}])
def test_poles_and_zone_lines_lose_half_the_atoms_and_triple_the_solutes(given):
    plain, tip = Tip(**SHARP), Tip(**given, **SHARP)
    inside = tip.feature == POLE
    assert inside.sum() == pytest.approx(len(plain.xyz) - len(tip.xyz), rel=0.03)
    assert [tip.concentration(~inside), tip.concentration(inside)] == pytest.approx(
        [0.05, 0.15], rel=0.05)


def test_a_pole_is_a_tube_that_fans_out_with_the_shank():
    tip = Tip(poles=1, length=80, **SHARP)
    xyz = tip.xyz[tip.feature == POLE]
    drift, start = np.polyfit(xyz[:, 2], xyz[:, :2], 1)
    assert np.hypot(*start) > 2 and drift == pytest.approx(start * SLOPE / 12, abs=1e-3)
    assert np.hypot(*(xyz[:, :2] - start - xyz[:, 2:] * drift).T).max() == pytest.approx(1.5, 0.03)


def test_a_zone_line_is_a_sheet_through_its_pole_and_across_the_tip():
    pole, sheet = (tip.xyz[(tip.feature == POLE) & (abs(tip.xyz[:, 2] - 30) < 2), :2]
                   for tip in (Tip(poles=1, zone_lines=count, **SHARP) for count in (0, 1)))
    along, across = np.linalg.svd(sheet - sheet.mean(0), full_matrices=False)[2]
    assert abs((pole.mean(0) - sheet.mean(0)) @ across) < 0.15
    assert np.ptp(sheet @ along) > 20
    beyond = sheet[np.linalg.norm(sheet - pole.mean(0), axis=1) > 2]
    assert np.std(beyond @ across) * 12 ** 0.5 == pytest.approx(2, rel=0.05)


def test_the_skin_decays_from_the_side_and_the_apex_but_not_the_base():
    tip = Tip(0.01, skin_concentration=0.3, **SHARP)
    r, z = np.hypot(*tip.xyz[:, :2].T), tip.xyz[:, 2]
    for depth, where in (12 + SLOPE * z - r, z > 20), (z, (r < 2) & (z < 6)):
        for low in 0, 1.5:
            shell = where & (depth >= low) & (depth < low + 1.5)
            expected = 0.01 + 0.3 * np.exp(-depth[shell] / 1.5).mean()
            assert tip.concentration(shell) == pytest.approx(
                expected, abs=4 * (expected / shell.sum()) ** 0.5)
        assert (tip.feature[where & (depth < 2.8)] == SKIN).all()
        assert not tip.feature[where & (depth > 3.1)].any()
    assert tip.concentration((z > 34) & (r < 5)) == pytest.approx(0.01, abs=0.004)


@pytest.mark.parametrize('seed', [1, 2])
def test_the_matrix_wanders_slowly_by_its_factor(seed):
    tip = Tip(0.2, wander=2, radius=25, length=70, detection_efficiency=0.1, seed=seed)
    solutes, atoms = tip.voxels(5)
    shares = np.where(atoms > 800, solutes / np.maximum(atoms, 1), np.nan)
    lean, middle, rich = np.nanpercentile(shares, [5, 50, 95])
    assert rich / lean == pytest.approx(2, rel=0.1) and middle == pytest.approx(0.2, rel=0.1)
    shares -= np.nanmean(shares)
    near, far = (np.nanmean([np.nanmean(each[lag:] * each[:-lag]) for each in (
        np.moveaxis(shares, axis, 0) for axis in range(3))]) / np.nanvar(shares) for lag in (1, 5))
    assert near > 0.7 and far < 0.1
    assert not tip.feature.any()


@pytest.mark.parametrize('factor', [3, 0.5])
def test_the_gradient_runs_from_the_apex_to_the_base(factor):
    tip = Tip(0.1, gradient=factor)
    depths = np.arange(2, 36, 4)
    slope, start = np.polyfit(depths / 36, np.log(
        [tip.concentration(abs(tip.xyz[:, 2] - z) < 2) for z in depths]), 1)
    assert np.exp([slope, start + slope / 2]) == pytest.approx([factor, 0.1], rel=0.05)


def test_a_wide_boundary_is_depleted_to_half():
    tip = Tip(0.18, boundary_excess=-40, boundary_width=2.1, bow=0)
    height = abs(tip.height(30))
    assert [tip.concentration(abs(height - each) < 0.25) for each in (0, 2.5, 10)] == pytest.approx(
        [0.09, 0.135, 0.18], abs=0.007)
    assert (tip.feature[height < 3] == BOUNDARY).all() and not tip.feature[height > 5.5].any()


def test_depletion_stops_at_no_solutes():
    tip = Tip(boundary_excess=-60, bow=0, **SHARP)
    assert not tip.solute[tip.feature == BOUNDARY].any()


@pytest.mark.parametrize('tilt, concentration', [(0, 0.3), (60, 0)])
def test_layers_lie_at_the_boundarys_tilt(tilt, concentration):
    tip = Tip(layer_spacing=8, layer_thickness=3, layer_concentration=concentration,
              boundary_tilt=tilt, **SHARP)
    inside = abs((tip.height(tilt) + 4) % 8 - 4) < 1.5
    assert np.mean(inside != (tip.feature == LAYER)) < 1e-4
    assert [tip.concentration(~inside), tip.concentration(inside)] == pytest.approx(
        [0.05, concentration], abs=0.003)


def piece_of(piece, pieces, size=None):
    """Python has no need of pieces, so this calls Core as an MPI rank does."""
    options = filled(c.aptc_tip_defaults(), radius=8, length=20, piece=piece, pieces=pieces)
    plan, tip = types['aptc_tip_plan'](), types['aptc_tip']()
    filled(plan, size=ctypes.sizeof(plan) if size is None else size, **EVERYTHING)
    analyse('aptc_simulate_tip_by_plan', byref(options), byref(plan), byref(tip))
    return [adopted(tip.positions, 'f4', 3 * tip.count), adopted(tip.ion, 'u2', tip.count),
            adopted(tip.precipitate, 'i4', tip.count), adopted(tip.feature, 'u1', tip.count)]


@pytest.mark.parametrize('threads, pieces', [(3, 1), (2, 7), (1, 150)])
def test_threads_and_pieces_give_one_tip(threads, pieces):
    with aptcluster.running(threads=1):
        whole = piece_of(0, 1)
    with aptcluster.running(threads=threads):
        parts = [piece_of(piece, pieces) for piece in range(pieces)]
    assert all(np.array_equal(array, np.concatenate(slabs)) for array, *slabs in zip(whole, *parts))


def test_a_plan_is_read_only_as_far_as_its_size():
    plain = aptcluster.simulate_tip(radius=8, length=20)
    assert np.array_equal(piece_of(0, 1, ctypes.sizeof(ctypes.c_size_t))[1], plain.ion)
    for size in 0, 4096:
        with pytest.raises(ValueError, match="plan's size"):
            piece_of(0, 1, size)


@pytest.mark.parametrize('name', EVERYTHING)
def test_no_value_may_be_negative_or_not_a_number(name):
    for value in [-1] if name in ('loops', 'poles', 'zone_lines') else [-1, np.nan, np.inf]:
        with pytest.raises(ValueError, match='must be'):
            Tip(**{**EVERYTHING, name: value})


@pytest.mark.parametrize('given, message', [
    ({'spinodal_wavelength': 5}, "above the matrix's, which is 0.05"),
    ({'spinodal_concentration': 0.5}, "spinodal's wavelength"),
    ({'layer_concentration': 0.5}, "layers' spacing"),
    ({'layer_spacing': 4, 'layer_thickness': 4}, 'below their spacing'),
    ({'loops': 1, 'loop_diameter': 80}, 'Only 0 of the 1 loops fit'),
    ({'poles': 9, 'radius': 4}, 'of the 9 poles fit'),
    ({'wander': 0.5}, 'from 1 to 100'), ({'boundary_excess': -61}, 'from -60 to 60')])
def test_what_cannot_be_made_is_refused(given, message):
    with pytest.raises(ValueError, match=message):
        Tip(**given)
