"""The reader, the ranging filter, the mass spectrum and the writer."""
import os

import numpy as np
import pytest
from paraview import simple

from helpers import RANGES, alloy, arrays, output, points, said, shared, steel, table, write_pos


@pytest.fixture
def small(tmp_path):
    random = np.random.default_rng(1)
    xyz = random.uniform(0, 10, (1000, 3)).astype(np.float32)
    mass = random.choice(np.float32([27, 27, 27, 63, 40]), 1000)
    return write_pos(tmp_path / 'tip é.POS', xyz, mass), xyz, mass


def test_the_steel_has_its_known_ions_in_both_formats():
    pos, apt = points(steel()), points(steel('apt'))
    for name in ('xyz', 'MassToCharge', 'Ion'):
        assert np.array_equal(pos[name], apt[name])
    names = arrays(output(steel()).GetFieldData())['IonNames']
    counts = dict(zip(names, np.bincount(pos['Ion'])))
    assert (counts['Fe'], counts['Unranged'], counts['Fm'], counts['MoC']) == (66241, 7779, 1862,
                                                                               49)


def test_the_range_file_beside_the_data_is_found(small, tmp_path):
    reader = simple.APTReader(FileName=small[0])
    assert 'no range file' in said(reader).lower()
    assert not points(reader)['Ion'].any()
    assert table(simple.APTMassSpectrum(Input=reader))['Count'].sum() == 1000
    assert 'None of the 1000 ions is ranged' in said(
        simple.APTClusterer(Input=reader, Solutes=['Cu']))

    for source in reversed(list(simple.GetSources().values())):  # or it would keep the map Ion
        simple.Delete(source)
    (tmp_path / 'a.rrng').write_text(RANGES)
    reader = simple.APTReader(FileName=small[0])
    assert np.array_equal(points(reader)['Ion'], (small[2] == 27) + 2 * (small[2] == 63))
    assert 'a.rrng' in reader.Report
    colours = simple.GetColorTransferFunction('Ion')
    assert list(colours.Annotations) == ['0', 'Unranged', '1', 'Al', '2', 'Cu']
    assert list(colours.IndexedColors)[6:] == pytest.approx([1, 0.4, 0])

    (tmp_path / 'b.rrng').write_text(RANGES)
    warning = said(simple.APTReader(FileName=small[0]))
    assert 'a.rrng' in warning and 'b.rrng' in warning


def test_bad_files_give_one_error_and_no_output(small, tmp_path):
    os.truncate(small[0], 15990)
    for path in (small[0], str(tmp_path / 'missing.pos')):
        reader = simple.APTReader(FileName=path)
        error = said(reader)
        assert error.count('ERROR') == 1 and os.path.basename(path) in error
        assert output(reader).GetNumberOfPoints() == 0


def test_ions_without_a_place_are_left_out(small, tmp_path):
    _, xyz, mass = small
    xyz[[3, 500], 1] = np.nan
    (tmp_path / 'a.rrng').write_text(RANGES)
    reader = simple.APTReader(FileName=write_pos(tmp_path / 'a.pos', xyz, mass))
    assert '2 ions have a coordinate' in said(reader)
    assert np.array_equal(points(reader)['xyz'], np.delete(xyz, [3, 500], 0))
    assert np.array_equal(points(reader)['MassToCharge'], np.delete(mass, [3, 500]))


def test_a_stride_thins_and_the_clusterer_says_so(small, tmp_path):
    (tmp_path / 'a.rrng').write_text(RANGES)
    reader = simple.APTReader(FileName=small[0], Stride=7)
    assert np.array_equal(points(reader)['xyz'], small[1][::7])
    assert 'one ion in 7' in said(simple.APTClusterer(Input=reader, Solutes=['Cu']))


def test_extra_fields_are_off_until_ticked(tmp_path):
    rows = np.random.default_rng(2).uniform(1, 30, (50, 11)).astype('>f4')
    rows.view('>u4')[:, 9:] = 1
    rows.tofile(tmp_path / 'a.epos')
    reader = simple.APTReader(FileName=str(tmp_path / 'a.epos'))
    assert set(points(reader)) == {'xyz', 'MassToCharge', 'Ion', 'IonTag'}
    first = reader.ExtraFields.Available[0]
    reader.ExtraFields = [first]
    assert np.array_equal(points(reader)[first], rows[:, 4])


def test_paraviews_filters_work_atom_by_atom():
    reader = steel()
    found = points(reader)
    picked = simple.Threshold(Input=reader, Scalars=['POINTS', 'Ion'], LowerThreshold=1,
                              UpperThreshold=1)
    assert np.array_equal(points(picked)['xyz'], found['xyz'][found['Ion'] == 1])
    half = simple.Clip(Input=reader)
    half.ClipType.Origin = [0.001, 0, 0]
    assert np.array_equal(points(half)['xyz'], found['xyz'][found['xyz'][:, 0] < 0.001])
    bins = simple.Histogram(Input=reader, SelectInputArray=['POINTS', 'MassToCharge'])
    assert table(bins)['bin_values'].sum() == 78801
    clusters = simple.APTClusterer(Input=half, Solutes=['Ni', 'Mn', 'Si', 'Cu'])
    assert points(clusters, 1)['solutes'][0] > 350


def test_ranging_takes_points_from_elsewhere(small, tmp_path):
    _, xyz, mass = small
    np.savetxt(tmp_path / 'a.csv', np.column_stack([xyz, mass]), delimiter=',', header='a,b,c,m',
               comments='')
    (tmp_path / 'a.rrng').write_text(RANGES)
    cloud = simple.TableToPoints(Input=simple.CSVReader(FileName=[str(tmp_path / 'a.csv')]),
                                 XColumn='a', YColumn='b', ZColumn='c')
    ranged = simple.APTRanging(Input=cloud, RangeFile=str(tmp_path / 'a.rrng'),
                               MassArray=['POINTS', 'm'])
    direct = simple.APTReader(FileName=small[0])
    assert output(ranged).GetNumberOfVerts() == 1000
    results = [points(simple.APTClusterer(Input=source, Solutes=['cu'], CoordinationCutoff=14,
                                          MinimumSize=6)) for source in (ranged, direct)]
    assert results[0]['ClusterId'].any()
    for name in ('Ion', 'MassToCharge', 'ClusterId'):
        assert np.array_equal(results[0][name], results[1][name])


def test_mass_spectrum_and_composition():
    reader = steel()
    spectrum = simple.APTMassSpectrum(Input=reader, BinWidth=0.25)
    bins, mass = table(spectrum), points(reader)['MassToCharge']
    edges = np.append(bins['MassToCharge'] - 0.125, 1000)
    assert np.array_equal(bins['Count'], np.histogram(mass, edges)[0])
    assert np.nansum(bins['Fe ions']) == 66241
    elements = table(spectrum, 2)
    carbon = elements['Name'].index('C')
    assert elements['Count'][carbon] == 71 + 2 * 15 + 3 * 27 + 49
    # The error of an element that comes in molecules, against resampling the ions.
    others, sizes = 71022 - 162, np.array([1, 2, 3, 2, 1])
    draws = np.random.default_rng(3).multinomial(71022, np.array([71, 15, 27, 49, others]) / 71022,
                                                 20000)
    spread = np.std(100 * (draws @ [1, 2, 3, 1, 0]) / (draws @ sizes))
    assert elements['PercentError'][carbon] == pytest.approx(spread, rel=0.03)


@pytest.mark.parametrize('make', [steel, lambda: alloy(20)])
def test_saving_and_reading_keeps_everything(make, tmp_path):
    source = make()
    simple.SaveData(str(tmp_path / 'copy.pos'), proxy=source)
    assert sorted(os.listdir(tmp_path)) == ['copy.pos', 'copy.rrng']
    copy = simple.APTReader(FileName=str(tmp_path / 'copy.pos'))
    for name in ('xyz', 'MassToCharge', 'Ion'):
        assert np.array_equal(points(copy)[name], points(source)[name])
    fields = [arrays(output(each).GetFieldData()) for each in (source, copy)]
    for name in ('IonNames', 'IonFormulas', 'IonColors', 'IonRanges'):
        assert np.array_equal(fields[0][name], fields[1][name])


def test_every_sample_range_file_ranges_or_is_refused():
    folder = os.path.dirname(shared('twelve-ions.pos'))
    reader = simple.APTReader(FileName=shared('twelve-ions.pos'))
    for name in os.listdir(folder):
        if name.endswith(('.rrng', '.rng', '.env', '.nxs')):
            reader.RangeFile = os.path.join(folder, name)
            refused = 'ERROR' in said(reader)
            assert refused == (name == 'malformed-title-line.rng')
            if not refused:
                assert table(simple.APTMassSpectrum(Input=reader), 1)['Count'].sum() == 12


def test_saving_never_loses_a_range_file(tmp_path):
    source, ranges = alloy(12), tmp_path / 'a.rrng'
    ranges.write_text('# my notes\n' + RANGES)
    simple.SaveData(str(tmp_path / 'a.pos'), proxy=source)
    assert ranges.read_text() == '# my notes\n' + RANGES
    ranges.write_text(RANGES.replace('26.5', '20'))
    simple.SaveData(str(tmp_path / 'a.pos'), proxy=source)
    assert (tmp_path / 'a.rrng.bak').read_text() == RANGES.replace('26.5', '20')
    assert '26.5' in ranges.read_text()
