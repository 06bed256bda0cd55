"""How atoms and results show and save themselves."""
import base64
import json
import re
import runpy
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
import numpy as np
import pandas
import pytest
from matplotlib.figure import Figure
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOXML import vtkXMLPolyDataReader

import aptcluster

SOURCE = Path(__file__).parents[2]
MARKUP = '</script><b>x</b>,"$y$'
pytestmark = pytest.mark.filterwarnings('ignore::aptcluster.DataWarning')


@pytest.fixture(scope='module')
def tip():
    atoms = aptcluster.simulate_tip('Cu in Fe', radius=10, length=24, seed=5)
    atoms.ion_names[atoms.ion_names.index('Fe')] = MARKUP
    return atoms


@pytest.fixture(scope='module')
def found(tip):
    return aptcluster.find_clusters(tip, 'Cu')


def test_every_result_draws_itself(tip, found):
    small = tip[tip.positions[:, 2] < tip.positions[:, 2].min() + 5]
    results = [found, tip.origin, aptcluster.voronoi_shells(small, -1, 2), aptcluster.links(small),
               aptcluster.percolation(small, repeats=3), aptcluster.sweep(tip, 'Cu', steps=4),
               *(getattr(aptcluster, name)(tip) for name in (
                   'associations', 'concentration', 'mass_spectrum', 'profile')),
               *(getattr(aptcluster, name)(tip, 'Cu') for name in (
                   'composition_spectrum', 'frequency_distribution', 'pair_correlation',
                   'proxigram'))]
    for result in results:
        axes = Figure().subplots()
        assert result.plot(axes) is axes and axes.has_data() and axes.get_xlabel()
        assert '<table' in result._repr_html_()
    assert np.array_equal(found.plot(Figure().subplots()).lines[0].get_ydata(),
                          found.radii['Clusters'])
    assert '<b>x' not in aptcluster.mass_spectrum(tip)._repr_html_()
    with pytest.raises(ValueError, match='only radii'):
        found.plot(table='nothing')


def test_save_writes_what_the_command_writes(tmp_path):
    sample = SOURCE / 'Data' / 'sample.pos'
    aptcluster.find_clusters(aptcluster.read(sample), 'Cu').save(tmp_path / 'a', ivas=True)
    subprocess.run([sys.executable, '-B', '-m', 'aptcluster', sample, '--solute', 'Cu', '--ivas',
                    '-o', tmp_path / 'b'], check=True)
    saved, written = ({file.name: file.read_bytes() for file in (tmp_path / name).iterdir()}
                      for name in 'ab')
    assert saved.keys() == written.keys() and 'specimen.html' in saved
    assert [name for name in saved if name.endswith(('.csv', '.pos', '.png'))
            and saved[name] != written[name]] == []


def test_the_page_draws_offline_and_keeps_names_as_text(found, tmp_path):
    found.save(tmp_path / 'out')
    page = tmp_path / 'out' / 'specimen.html'
    assert page.stat().st_size < 15e6
    drawn = subprocess.run(
        ['chromium', '--headless', '--no-sandbox', '--use-angle=swiftshader',
         '--enable-unsafe-swiftshader', '--host-resolver-rules=MAP * ~NOTFOUND',
         '--disable-background-networking', f'--user-data-dir={tmp_path / "browser"}',
         '--virtual-time-budget=8000', '--dump-dom', page.as_uri()],
        capture_output=True, text=True, check=True, timeout=200).stdout
    legend = re.findall(r'<text class="legendtext"[^>]*?data-math="N"[^>]*>(.*?)</text>',
                        re.sub(r'data-unformatted="[^"]*"', '', drawn))
    assert '&lt;/script&gt;&lt;b&gt;x&lt;/b&gt;,"$y$' in legend
    assert 'Population 1: Cu' in legend and '<canvas' in drawn


def test_the_view_has_the_numbers_of_each_cluster(tip, found):
    trace = next(each for each in found.show().data if each.name.startswith('Population'))
    number, solutes = map(int, trace.customdata[-1][:2])
    assert solutes == found.clusters['solutes'][number - 1]
    own = tip.positions[found.cluster_id == number]
    assert abs(own - [trace.x[-1], trace.y[-1], trace.z[-1]]).max(axis=1).min() < 0.01
    assert [each.name for each in tip['Cu'].show().data] == ['Cu']


def test_the_view_says_how_to_get_plotly(tip, monkeypatch):
    monkeypatch.setitem(sys.modules, 'plotly.graph_objects', None)
    with pytest.raises(ImportError, match='pip install plotly'):
        tip.show()


def test_a_name_selects_the_ions_that_hold_it():
    atoms = aptcluster.Atoms(np.arange(12.).reshape(4, 3), ion=np.arange(4),
                             ion_names=['Unranged', 'Ti', 'TiO', 'O'],
                             ion_formulas=['', 'Ti:1', 'Ti:1 O:1', 'O:1'])
    assert [list(atoms[name].ion) for name in ('Ti', 'TiO', ['Ti', 'O'])] == [
        [1, 2], [2], [1, 2, 3]]
    with pytest.raises(KeyError, match='the ions are Ti, TiO, O'):
        atoms['Ni']


def test_other_programs_read_the_atoms(tip, found, tmp_path):
    for ending in ('vtp', 'csv', 'xyz'):
        aptcluster.write_atoms(tmp_path / f'a.{ending}', tip, found)
    reader = vtkXMLPolyDataReader()
    reader.SetFileName(str(tmp_path / 'a.vtp'))
    reader.Update()
    data = reader.GetOutput()
    assert np.array_equal(vtk_to_numpy(data.GetPoints().GetData()), tip.positions)
    assert np.array_equal(vtk_to_numpy(data.GetPointData().GetArray('ClusterId')), found.cluster_id)
    assert data.GetFieldData().GetAbstractArray('IonNames').GetValue(1) == MARKUP
    table = pandas.read_csv(tmp_path / 'a.csv')
    assert set(table['IonName']) == {MARKUP, 'Cu'}
    assert np.array_equal(table['ClusterId'], found.cluster_id)
    assert np.array_equal(aptcluster.read(tmp_path / 'a.csv').positions, tip.positions)
    columns = np.loadtxt(tmp_path / 'a.xyz', 'f4', skiprows=2, usecols=(1, 2, 3, 6))
    assert np.array_equal(columns, np.column_stack([tip.positions, found.cluster_id]))


@pytest.mark.parametrize('name', ['a.epos', 'a.apt', 'a.csv'])
def test_pos_records_get_no_other_name(tip, tmp_path, name):
    with pytest.raises(ValueError, match='another format'):
        aptcluster.write_pos(tmp_path / name, tip)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize('heading, end', [('', ''), ('x,y,z', ''), ('x,y,z', ',')])
def test_positions_alone_are_one_species(tip, tmp_path, heading, end):
    positions = tip['Cu'].positions
    np.savetxt(tmp_path / 'a.csv', positions, '%.9g', ',', end + '\n', heading, comments='')
    atoms = aptcluster.read(tmp_path / 'a.csv')
    assert np.array_equal(atoms['Atom'].positions, positions)
    given = {'method': 'dbscan', 'dc': 0.5, 'min_size': 10}
    assert (aptcluster.find_clusters(atoms, 'Atom', **given).summary['clusters']
            == aptcluster.find_clusters(tip, 'Cu', **given).summary['clusters'] > 0)


def test_the_example_notebook_reaches_the_true_radius(tmp_path, monkeypatch):
    for name in ('IPYTHONDIR', 'JUPYTER_RUNTIME_DIR'):
        monkeypatch.setenv(name, str(tmp_path / name))
    book = nbformat.read(SOURCE / 'docs' / 'examples' / 'file-to-table.ipynb', 4)
    nbclient.NotebookClient(book, resources={'metadata': {'path': str(tmp_path)}}).execute()
    shown = [each.get('data', {}) for cell in book.cells for each in cell.get('outputs', [])]
    assert sum(base64.b64decode(each.get('image/png', '')).startswith(b'\x89PNG')
               for each in shown) == 2
    assert json.dumps(shown).count('scatter3d') >= 2
    truth = aptcluster.simulate_tip('Reactor steel').origin.summary['mean_radius_nm']
    table = pandas.read_csv(tmp_path / 'results' / 'populations.csv')
    assert list(table['mean_fitted_radius_nm']) == [pytest.approx(truth, rel=0.1)]


def test_the_reference_follows_the_docstrings():
    page = runpy.run_path(str(SOURCE / 'Testing' / 'reference.py'))['page']()
    assert (SOURCE / 'docs' / 'reference.md').read_text() == page + '\n', \
        'Run Testing/reference.py > docs/reference.md'
