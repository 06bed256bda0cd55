"""The background of the mass spectrum, on spectra whose parts are known."""
import numpy as np
import pytest
from paraview import simple

from helpers import STEEL_SOLUTES, alloy, said, steel, table, write_pos

RANGES = ['26.8 27.3 Al:1', '31.4 31.6 Cu:1', '62.7 63.3 Cu:1', '94.6 95.4 Cu:1 O:2',
          '31.9 32.1 S:1']


def measured(folder, mass, ranges=RANGES):
    (folder / 'ions.rrng').write_text(f'[Ranges]\nNumber={len(ranges)}\n' + ''.join(
        f'Range{number}={text}\n' for number, text in enumerate(ranges, 1)))
    xyz = np.random.default_rng(1).uniform(0, 12, (len(mass), 3))
    return simple.APTReader(FileName=write_pos(folder / 'ions.pos', xyz, mass))


def spectrum(random, floor=40000):
    """Peaks of Al, Cu and CuO2, none of S, and two unranged ones next to ranges. The floor is even
    in the time of flight, and so falls as the root of the mass."""
    peaks = {27: 30000, 31.5: 200, 63: 300, 95: 100, 31.25: 2000, 63.5: 500}
    return np.concatenate([random.uniform(1, 10, floor) ** 2] + [
        random.normal(mass, 0.015, random.poisson(count)) for mass, count in peaks.items()])


def rows(source, port):
    found = table(source, port)
    return {name: {column: values[row] for column, values in found.items()}
            for row, name in enumerate(found['Name'])}


def test_corrected_counts_are_right_and_their_errors_cover_them(tmp_path):
    random, scores = np.random.default_rng(2), []
    truth = {'Al': 30000, 'Cu': 600, 'O': 200, 'S': 0}
    for _ in range(30):
        found = rows(simple.APTMassSpectrum(Input=measured(tmp_path, spectrum(random))), 2)
        scores.append([[(found[name][column] - count * scale) / found[name][column + 'Error']
                        for name, count in truth.items()]
                       for column, scale in (('Corrected', 1), ('CorrectedPercent', 100 / 30800))])
    assert found['O']['Count'] > 2 * truth['O']
    assert (abs(np.mean(scores, axis=0)) < 0.55).all() and 0.85 < np.std(scores) < 1.15


def test_each_range_has_its_count_and_its_part_of_the_floor(tmp_path):
    mass = spectrum(np.random.default_rng(3), 1000000).astype(np.float32)
    source = simple.APTMassSpectrum(Input=measured(tmp_path, mass))
    found, chart = table(source, 3), table(source)
    assert found['Name'] == ['Al', 'Cu', 'Cu', 'CuO2', 'S']
    assert found['Count'].tolist() == [np.sum((mass >= low) & (mass <= high))
                                       for low, high in zip(found['Low'], found['High'])]
    floor = 1e6 * (np.sqrt(found['High']) - np.sqrt(found['Low'])) / 9
    assert (abs(found['Background'] - floor) < 3 * found['BackgroundError']).all()
    assert (found['BackgroundError'] < 0.025 * floor).all()
    assert np.nansum(chart['Background']) == pytest.approx(found['Background'].sum())
    assert rows(source, 1)['Cu']['Background'] == pytest.approx(found['Background'][1:3].sum())


def test_overlapping_ranges_count_their_floor_once(tmp_path):
    mass = np.random.default_rng(4).uniform(20, 40, 200000)
    source = simple.APTMassSpectrum(Input=measured(
        tmp_path, mass, ['26 27 Al:1', '26.5 27.5 Cu:1', '26.2 26.4 Mg:1', '39 40 Ca:1']))
    said(source.Input)
    assert table(source, 3)['Background'] == pytest.approx([1e4, 5e3, 0, 1e4], rel=0.03)


def test_the_tail_of_a_neighbour_is_background(tmp_path):
    random = np.random.default_rng(5)
    mass = np.concatenate([27 + random.exponential(1.5, 300000), random.normal(31.5, 0.02, 1000)])
    copper = rows(simple.APTMassSpectrum(Input=measured(tmp_path, mass, RANGES[:2])), 1)['Cu']
    assert copper['Count'] > 2800 and copper['Corrected'] == pytest.approx(1000, abs=150)


def test_without_unranged_ions_the_background_is_unknown():
    source = simple.APTMassSpectrum(Input=alloy(10))
    assert np.isnan([table(source, port)['Corrected'][-1] for port in (1, 2, 3)]).all()
    assert 'background' not in source.Report


def test_a_solute_that_is_much_background_is_named(tmp_path):
    source = measured(tmp_path, spectrum(np.random.default_rng(6), 10000))
    count = rows(simple.APTMassSpectrum(Input=source), 1)['S']['Count']
    text = said(simple.APTClusterer(Input=source, Solutes=['Cu', 'S']))
    assert text.count(f'of the {count} S ions are background') == 1 and 'Cu ions' not in text
    assert 'background' not in said(simple.APTClusterer(Input=source, Solutes=['Cu']))


def test_most_of_the_steels_moc_is_background():
    source = simple.APTMassSpectrum(Input=steel())
    found = rows(source, 1)
    assert found['MoC']['Count'] == 49 and found['MoC']['Background'] == pytest.approx(33, abs=7)
    assert all(found[name]['Background'] < 0.1 * found[name]['Count'] for name in STEEL_SOLUTES[:3])
    assert 'less background' in source.Report
    assert '49 MoC ions are background' in said(simple.APTClusterer(Input=steel(), Solutes=['MoC']))
