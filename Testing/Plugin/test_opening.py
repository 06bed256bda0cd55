"""Opening files: which are ours, their columns and units, series, and files that change."""
import h5py
import numpy as np
import pytest
from paraview import servermanager, simple

from helpers import RANGES, alloy, output, points, said, summary, table, write_pos

RANDOM = np.random.default_rng(1)
XYZ = RANDOM.uniform(0, 3, (1000, 3)).astype(np.float32)
MASS = RANDOM.choice(np.float32([27, 27, 27, 63]), 1000)


@pytest.fixture
def folder(tmp_path):
    (tmp_path / 'a.rrng').write_text(RANGES)
    return tmp_path


def write_table(path, header, *columns):
    np.savetxt(path, np.column_stack(columns), delimiter=',', header=header, comments='')
    return str(path)


def write_nxapm(path, count):
    with h5py.File(path, 'w') as file:
        file['entry1/reconstructed_positions'] = XYZ[:count]
        file['entry1/mass_to_charge'] = MASS[:count]


@pytest.mark.parametrize('extension', ['csv', 'txt'])
def test_ordinary_tables_are_left_to_paraview(folder, extension):
    plain = simple.OpenDataFile(write_table(folder / f'clusters.{extension}',
                                            'id,x_nm,y_nm,z_nm', MASS, XYZ))
    assert plain.GetXMLName() == 'CSVReader' and np.array_equal(table(plain)['id'], MASS)
    ions = simple.OpenDataFile(write_table(folder / f'ions.{extension}', 'x,y,z,m/z', XYZ, MASS))
    assert ions.GetXMLName() == 'APTReader' and np.array_equal(points(ions)['xyz'], XYZ)


def test_a_molecule_is_left_to_paraview(folder):
    (folder / 'water.xyz').write_text('2\nwater\nO 0.0 0.0 0.1\nH 0.0 0.8 0.5\n')
    factory = servermanager.vtkSMProxyManager.GetProxyManager().GetReaderFactory()
    factory.UpdateAvailableReaders()
    assert factory.CanReadFile(str(folder / 'water.xyz'), servermanager.ActiveConnection.Session)
    assert factory.GetReaderName() != 'APTReader'


def test_columns_can_be_given(folder):
    reader = simple.APTReader(FileName=write_table(folder / 'a.csv', '', MASS, XYZ))
    assert 'Columns' in said(reader) and output(reader).GetNumberOfPoints() == 0
    reader.Columns = '2, 3, 4, 1'
    assert np.array_equal(points(reader)['xyz'], XYZ)
    assert np.array_equal(points(reader)['Ion'], 1 + (MASS == 63))


def test_the_scale_that_the_warning_names_gives_the_right_number_density(folder):
    found = points(alloy(24))
    right, wrong = (simple.APTClusterer(Solutes=['Cu'], Input=simple.APTReader(
        FileName=write_pos(folder / f'{factor}.pos', found['xyz'] * factor, found['MassToCharge'])))
        for factor in (1, 10))
    assert 'implausible' not in said(right)
    assert 'Scale (--scale) to 0.1' in said(wrong)
    wrong.Input.Scale = 0.1
    assert 'implausible' not in said(wrong)
    assert summary(right)['clusters'] > 3
    assert summary(wrong)['number_density_per_m3'] == pytest.approx(
        summary(right)['number_density_per_m3'], rel=1e-4)
    wrong.Input.Stride = 150
    assert 'implausible' not in said(wrong)
    wrong.Input.Scale = 0
    assert 'above 0' in said(wrong.Input)


@pytest.mark.parametrize('name, properties', [
    ('APTConcentration', {}), ('APTProfile', {'Point1': [0, 0, -9], 'Point2': [0, 0, -8]})])
def test_a_refusal_names_the_wrong_unit_that_may_have_caused_it(folder, name, properties):
    reader = simple.APTReader(FileName=write_pos(folder / 'a.pos', 10 * XYZ, MASS))
    refused = getattr(simple, name)(Input=reader, **properties)
    assert 'ERROR' in said(refused) and 'Scale (--scale) to 0.1' in refused.Report
    reader.Scale = 0.1
    assert 'implausible' not in said(refused)


def test_a_charge_written_as_a_count_is_reported(folder):
    (folder / 'a.rrng').write_text(RANGES.replace('26.5 27.5 Vol:0.0166 Al:1', '13.3 13.7 Al:2'))
    assert 'write Al:1' in said(simple.APTReader(FileName=write_pos(folder / 'a.pos', XYZ, MASS)))


@pytest.mark.parametrize('name, write', [
    ('a.pos', lambda path, count: write_pos(path, XYZ[:count], MASS[:count])),
    ('a.csv', lambda path, count: write_table(path, 'x,y,z,m', XYZ[:count], MASS[:count])),
    ('a.nxs', write_nxapm)])
@pytest.mark.parametrize('count', [200, 1000])
def test_a_file_that_changes_before_apply_is_read_as_it_is_then(folder, name, write, count):
    write(folder / name, 500)
    reader = simple.OpenDataFile(str(folder / name))
    reader.UpdatePipelineInformation()
    write(folder / name, count)
    assert np.array_equal(points(reader)['xyz'], XYZ[:count])
    write(folder / name, 1)  # which HDF5 refuses while the file is open


def test_numbered_files_are_time_steps(folder):
    counts = [400, 1000, 700]
    paths = [write_pos(folder / f'tip-v0{step}.pos', XYZ[:count], MASS[:count])
             for step, count in enumerate(counts)]
    reader = simple.OpenDataFile(paths)
    assert list(reader.TimestepValues) == [0, 1, 2]
    simple.SaveState(str(folder / 'state.pvsm'))
    simple.Delete(reader)
    simple.LoadState(str(folder / 'state.pvsm'))
    reader, = simple.GetSources().values()
    found = simple.APTClusterer(Input=reader, Solutes=['Cu'], CoordinationCutoff=12)
    for time, step in ((2, 2), (0, 0), (1.5, 1), (9, 2)):
        found.UpdatePipeline(time)
        assert summary(found)['solutes'] == np.sum(MASS[:counts[step]] == 63)
        assert paths[step] in reader.Report

    reader.FileName = paths[1]
    assert reader.FileName == paths[1] and not reader.TimestepValues
    assert summary(found)['atoms'] == 1000


def test_an_absurd_mass_does_not_cost_the_spectrum(folder):
    def spectrum(name, mass):
        return simple.APTMassSpectrum(Input=simple.APTReader(
            FileName=write_pos(folder / name, XYZ[:len(mass)], mass)))

    spoilt = spectrum('a.pos', np.append(MASS[:997], [3e9, -1e7, 30000]))
    assert '3 ions' in said(spoilt)
    np.testing.assert_equal(table(spoilt), table(spectrum('b.pos', MASS[:997])))
    assert table(spoilt, 1)['Count'].sum() == 1000
    heavy = spectrum('c.pos', RANDOM.uniform(0, 5000, 1000))
    assert not said(heavy) and table(heavy)['Count'].sum() == 1000
