"""The model of the mass spectrum, against made-up and measured spectra."""
import os
import re
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest

import aptcluster
import spectra
from gas import Gas
from spectra import among, made_up, resolved

pytestmark = pytest.mark.filterwarnings('ignore::aptcluster.DataWarning')
outside = pytest.mark.skipif(not spectra.OUTSIDE.exists(), reason='the measured spectra are absent')

STEEL = {('Fe', 2): 68, ('Cr', 2): 18, ('Ni', 2): 13, ('Ni', 1): 1}
METALS = ('Fe', 'Cr', 'Ni')


def steel_ranges(at_29):
    peaks = {25: 'Cr', 26: 'Cr', 26.5: 'Cr', 27: 'Fe', 28: 'Fe', 28.5: 'Fe', 29: at_29, 30: 'Ni',
             30.5: 'Ni', 31: 'Ni', 32: 'Ni', 56: 'Fe', 58: 'Ni', 60: 'Ni'}
    return [(mass - 0.15, mass + 0.25, ion) for mass, ion in peaks.items()]


def assert_within(found, truth, errors=3):
    for name, true in truth.items():
        value, error = found[name]
        assert abs(value - true) < errors * error < 0.15 * true + 0.05, name


def test_the_isotopes_are_those_of_their_source():
    source = Path('/usr/share/bodr/isotopes.xml')
    if not source.exists():
        pytest.skip('bodr is not installed')
    theirs = {}
    for isotope in ElementTree.parse(source).iter('{http://www.xml-cml.org/schema}isotope'):
        facts = {each.get('dictRef'): each.text for each in isotope}
        if float(facts.get('bo:relativeAbundance') or 0):
            theirs.setdefault(isotope.get('elementType'), []).extend(
                [float(facts['bo:exactMass']), float(facts['bo:relativeAbundance'])])
    table = (Path(__file__).parents[2] / 'Core/Chemistry/isotopes.c').read_text()
    ours = re.findall(r'\{"(\w+)", \d, \d, \w+, (.*?)\}\}\}', table, re.S)
    assert len(ours) > 80
    for symbol, numbers in ours:
        assert list(map(float, re.findall(r'[\d.e-]+', numbers))) == pytest.approx(
            theirs[symbol], abs=6e-5), symbol


@pytest.mark.parametrize('at_29', ['Fe', 'Ni', 'Fm'])
@pytest.mark.parametrize('breadth', [1, 3])
def test_the_name_of_a_shared_peak_does_not_matter(at_29, breadth):
    found, warnings = resolved(aptcluster.apply_ranges(made_up(STEEL, breadth=breadth),
                                                       steel_ranges(at_29)))
    assert_within(found, {'Fe': 68, 'Cr': 18, 'Ni': 14})
    assert len(warnings) == (at_29 == 'Fm')
    if warnings:
        assert re.search(r'Fm is no natural ion.* 9\d % of Ni \+\+', warnings[0])
        assert found['Fm'][0] == 0


@pytest.mark.parametrize('stretch, bend', [(0, 0), (0.008, 0), (-0.006, 0.02)])
def test_ranges_from_the_elements_allow_for_a_wrong_scale(stretch, bend):
    mass = made_up(STEEL).mass
    atoms = aptcluster.apply_ranges(spectra.at_random(mass * (1 + stretch) + bend * np.sqrt(mass)),
                                    elements='fe, CR ni')
    found, warnings = resolved(atoms)
    assert set(atoms.ion_names[1:]) == set(METALS) and not warnings + atoms.warnings
    assert np.mean(atoms.ion > 0) > 0.95
    assert_within(found, {'Fe': 68, 'Cr': 18, 'Ni': 14})


def test_an_absent_element_gets_nothing_from_the_background_a_tail_or_a_hump():
    iron = made_up({('Fe', 2): 1}, breadth=2, background=0.2).mass
    hump = np.random.default_rng(3).normal(30.3, 0.8, 20000)
    ranges = [(26.8, 27.3, 'Fe'), (27.8, 28.7, 'Fe'), (28.8, 29.3, 'Ni'), (29.35, 29.7, 'Co'),
              (29.8, 30.3, 'Ni'), (31.3, 31.7, 'Cu')]
    found = aptcluster.mass_spectrum(aptcluster.apply_ranges(spectra.at_random([*iron, *hump]),
                                                             ranges)).elements
    assert found['Percent'][1:].min() > 0.3 and found['ResolvedPercent'][1:].max() < 0.03


def test_a_wrong_name_is_told_and_gets_no_number():
    atoms = made_up({('Si', 2): 85, ('Ni', 1): 15})
    found, warnings = resolved(aptcluster.apply_ranges(atoms, [(13.8, 15.3, 'Si'),
                                                               (57.8, 62.4, 'Cr2O')]))
    assert len(warnings) == 1 and re.search(r'ranged as Cr2O .* of Ni \+', warnings[0])
    assert np.isnan([found['Cr'], found['O']]).all()
    assert_within(found, {'Si': 85})


def test_peaks_with_no_range_are_listed():
    atoms = aptcluster.apply_ranges(made_up({('Fe', 2): 97, ('Mn', 2): 3}),
                                    [(26.8, 27.3, 'Fe'), (27.8, 29.2, 'Fe')])
    found = aptcluster.mass_spectrum(atoms)
    unranged = found.peaks['Range'] == ''
    assert list(found.peaks['Ions'][unranged]) == ['Mn ++'] and 'Mn ++' in found.warnings[0]
    assert found.peaks['Count'][unranged] == pytest.approx([0.03 * 0.97 * len(atoms)], rel=0.05)
    assert 'Likely elements: Fe (97 %), Mn (3 %)' in aptcluster.mass_spectrum(
        spectra.at_random(atoms.mass)).lines


def test_ions_that_cannot_be_told_apart_get_bounds():
    atoms = made_up({('Fe', 2): 70, ('Fe', 1): 26, ('Nb', 2): 2, ('P', 2): 1, ('P', 1): 1})
    found, warnings = resolved(aptcluster.apply_ranges(atoms, elements='Fe,Nb,P'))
    bounds = re.search(r'cannot be told apart at 30.9.*P is between (\S+) and (\S+) at',
                       warnings[0])
    assert float(bounds[1]) == pytest.approx(1, abs=0.1)
    assert float(bounds[2]) == pytest.approx(2, abs=0.1) and found['P'][1] > 0.4


def test_an_isotope_is_taken_at_its_word_and_is_not_resolved_away_without(tmp_path):
    atoms = made_up({('Fe', 2): 40, ('O', 1): 40, ('18O', 1): 20})
    (path := tmp_path / 'tracer.rrng').write_text(
        '[Ranges]\nNumber=3\nRange1=26.8 29.2 Fe:1\nRange2=15.8 16.3 O:1\n'
        'Range3=17.8 18.3 O:1 Name:18O\n')
    found = aptcluster.mass_spectrum(aptcluster.apply_ranges(atoms, path))
    assert not found.warnings
    assert found.ions['ResolvedPercent'][1:] == pytest.approx([40, 40, 20], abs=0.6)
    enriched = aptcluster.apply_ranges(made_up({('Fe', 2): 70, ('57Fe', 2): 30}),
                                       [(26.8, 29.2, 'Fe')])
    found, warnings = resolved(enriched)
    assert np.isnan(found['Fe'][0]) and 'an excess at 28.4' in warnings[0]


@pytest.fixture(scope='module')
def nitrides():
    """A steel with 1 % each of Si and Ni, and nitrides whose N is ranged as Si."""
    made = Gas(7, 0, radius=11, length=36).bodies(25, 1.8, 1)
    xyz, _, truth = made.measured(blur=0.1)
    ions, draws = [('Fe', 2), ('Ni', 2), ('Si', 2), ('Cr', 2), ('N', 1)], made.random
    kinds = np.where(truth > 0, draws.choice(5, len(xyz), p=[0.2, 0, 0, 0.5, 0.3]),
                     draws.choice(5, len(xyz), p=[0.975, 0.01, 0.01, 0.005, 0]))
    mass = spectra.masses([*ions, ('N', 2)], np.where((kinds == 4) & (truth % 5 == 0), 5, kinds), 2)
    ranges = [*steel_ranges('Ni'), (6.9, 7.1, 'N'), (13.9, 14.3, 'Si'), (14.4, 15.2, 'Si')]
    return aptcluster.apply_ranges(
        aptcluster.Atoms(xyz, mass.astype('f4'), fields={'kind': kinds}), ranges)


def test_each_part_of_a_specimen_is_resolved(nitrides):
    found = aptcluster.find_clusters(nitrides, 'Cr')
    table = found.composition
    by_part = {part: dict(zip(table['element'], zip(table[f'{part}_at_pct'],
                                                    table[f'{part}_at_pct_error'])))
               for part in ('matrix', 'matrix_resolved', 'clusters', 'fitted')}
    assert by_part['matrix']['Ni'][0] > 1.2 and by_part['clusters']['Si'][0] > 15
    true = np.bincount(nitrides.fields['kind'][(found.cluster_id == 0) & (nitrides.ion > 0)])
    assert_within(by_part['matrix_resolved'], dict(zip(('Fe', 'Ni'), 100 * true / true.sum())))
    assert by_part['fitted']['Si'][0] < 2
    assert by_part['fitted']['N'][0] == pytest.approx(30, abs=2.5)
    assert found.populations['N_at_pct'][0] == pytest.approx(30, abs=2.5)
    assert any(re.search(r'ranged as Si are of other elements, mostly N \+', each)
               for each in aptcluster.find_clusters(nitrides, 'Si', labels_only=True).warnings)


def test_the_model_changes_nothing_that_goes_by_the_ranges(nitrides):
    with_masses = aptcluster.find_clusters(nitrides, 'Cr')
    plain = aptcluster.find_clusters(aptcluster.Atoms(
        nitrides.positions, ion=nitrides.ion, ion_names=nitrides.ion_names), 'Cr')
    assert np.array_equal(with_masses.cluster_id, plain.cluster_id)
    for name in ('clusters', 'ivas', 'radial'):
        for column, values in plain.tables[name].items():
            assert with_masses.tables[name][column] == pytest.approx(values, nan_ok=True), column
    assert np.isnan(plain.composition['matrix_resolved_at_pct']).all()


def test_a_proxigram_is_resolved_and_a_profile_can_be_by_ion(nitrides):
    table = aptcluster.proxigram(nitrides, 'Cr', bin_width=0.5, range=1.5).profile
    assert table['Si_at_pct'][-2] > 15 and table['Si_resolved_at_pct'][-2] < 3
    assert abs(table['N_resolved_at_pct'][-2] - 30) < 3 * table['N_resolved_at_pct_error'][-2] < 8
    atoms = aptcluster.apply_ranges(nitrides, [(26.8, 28.7, 'Fe'), (25.8, 26.3, 'Fe2O')])
    table = aptcluster.profile(atoms, [0, 0, 0], [0, 0, 36], bin_width=36, by_ion=True).profile
    inside = (np.hypot(*atoms.positions[:, :2].T) < 5) & (abs(atoms.positions[:, 2] - 18) < 18)
    counts = np.bincount(atoms.ion[inside])[1:]
    assert table['Fe2O_at_pct'] == pytest.approx([100 * counts[1] / counts.sum()], rel=1e-3)


def test_the_simulators_spectrum_gives_its_elements_back():
    ideal, real = (aptcluster.simulate_tip('Oxide dispersion', radius=10, length=25, seed=11,
                                           realistic_masses=flag) for flag in (False, True))
    found, warnings = resolved(real)
    assert np.array_equal(ideal.positions, real.positions) and not warnings
    assert 'O2' in real.ion_names and 0.02 < np.mean(real.ion == 0) < 0.06
    assert among(found, ideal.ion_names[1:]) == pytest.approx(
        100 * np.bincount(ideal.ion)[1:] / len(ideal), rel=0.02, abs=0.02)


@pytest.mark.parametrize('keywords, cause', [
    ({'elements': 'Fe,Xx'}, '"Xx" is not the symbol'), ({'elements': 'Au'}, 'No peak of the'),
    ({'elements': 'Fe', 'ranges': [(1, 2, 'H')]}, 'not both'), ({'ranges': [(1, 2)]}, 'three')])
def test_what_gives_no_ranges_is_refused(keywords, cause):
    with pytest.raises(ValueError, match=cause):
        aptcluster.apply_ranges(made_up({('Mn', 2): 1}, count=20000), **keywords)


@pytest.mark.parametrize('seed', range(12))
def test_any_masses_give_an_answer_or_a_refusal(seed):
    random = np.random.default_rng(seed)
    peaks = [random.normal(random.uniform(-5, 420), 10**random.uniform(-4, 0.5),
                           int(10**random.uniform(0, 4.5))) for _ in range(random.integers(1, 90))]
    mass = np.concatenate([*peaks, [np.nan, np.inf], random.uniform(0, 99, seed % 3 * 9000)])
    lows = random.uniform(0, 420, 60)
    atoms = aptcluster.apply_ranges(
        aptcluster.Atoms(random.uniform(0, 20, (len(mass), 3)), mass.round(seed % 4 + 1)),
        list(zip(lows, lows + random.exponential(8, 60),
                 random.choice(['Fe', 'W', 'SnO2', 'D', 'Xx', 'C5', '57Fe', 'U2O'], 60))))
    found = aptcluster.mass_spectrum(atoms)
    shares = found.elements['ResolvedPercent']
    assert not (shares < 0).any() and np.nansum(shares) < 100.001
    table = aptcluster.profile(atoms, [10, 10, 0], [10, 10, 20], radius=20, bin_width=20).profile
    assert table['Atoms'][0] == np.count_nonzero(atoms.ion)


@outside
def test_the_nickel_of_a_measured_steel_does_not_hang_on_its_ranges():
    bare = spectra.measured('fe-cr-ni')
    for atoms in (*(aptcluster.apply_ranges(bare, steel_ranges(name)) for name in ('Fe', 'Ni')),
                  aptcluster.apply_ranges(bare, elements=METALS)):
        assert among(resolved(atoms)[0], METALS)[2] == pytest.approx(15.05, abs=0.5)


@outside
@pytest.mark.parametrize('name', spectra.OWNED)
def test_the_elements_give_what_the_owners_ranges_do(name):
    bare = spectra.measured(name, 3e6)
    own = aptcluster.apply_ranges(bare, spectra.OUTSIDE / f'spectrum-{name}.rrng')
    theirs = resolved(own)[0]
    made = aptcluster.apply_ranges(bare, elements=list(theirs))
    major = [element for element in theirs if theirs[element][0] > 1]
    assert np.mean(made.ion[own.ion > 0] > 0) > 0.98
    assert among(resolved(made)[0], major) == pytest.approx(among(theirs, major), rel=0.05)


def test_the_cap_of_the_measured_silicon_is_nickel():
    folder = Path(os.environ.get('APTC_SILICON') or 'absent')
    if not (folder / 'Si.pos').exists():
        pytest.skip('APTC_SILICON does not name the folder of Si.pos')
    _, warnings = resolved(aptcluster.read(folder / 'Si.pos', folder / 'Si.RRNG'))
    assert any('Cr2O' in each and 'Ni +' in each for each in warnings)
