"""The walk of docs/first-analysis.md in the real GUI, judged by the states that it leaves."""
import sys
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import pytest
from paraview import simple

from helpers import SOURCE, fields, points, run_program, said, summary


class State:
    def __init__(self, path):
        self.proxies = {each.get('id'): each
                        for each in ElementTree.parse(path).find('.//ServerManagerState')
                        if each.tag == 'Proxy'}

    def all(self, kind):
        return [each for each in self.proxies.values() if kind in each.get('type')]

    def get(self, proxy, name):
        own = proxy.find(f'Property[@name="{name}"]')
        return [self.proxies[each.get('value')] if each.tag == 'Proxy' else each.get('value')
                for each in (() if own is None else own) if each.tag in ('Proxy', 'Element')]

    def shown(self, view):
        """The visible representations, each with the kind of its source."""
        return [(self.get(each, 'Input')[0].get('type'), each)
                for each in self.get(view, 'Representations')
                if self.get(each, 'Input') and self.get(each, 'Visibility') == ['1']]


@pytest.fixture(scope='module')
def stop(tmp_path_factory):
    folder = tmp_path_factory.mktemp('walk')
    simple.SaveData(str(folder / 'tip.pos'), simple.APTTipSimulator(
        Material='Cu in Fe', BoundaryExcess=6, Radius=12, Length=34))
    simple.SaveData(str(folder / 'second.pos'),
                    simple.APTTipSimulator(Material='Al-Mg-Si', Radius=8, Length=20))
    done = run_program([sys.executable, Path(__file__).with_name('walk.py'), folder], display=True)
    assert done.returncode == 0 and 'ERR' not in done.stdout, done.stdout
    return lambda name: State(folder / f'{name}.pvsm')


def test_the_first_view_is_an_atom_map_from_the_side(stop):
    state = stop('atoms')
    view, = state.all('RenderView')
    assert [kind for kind, shown in state.shown(view)
            if state.get(shown, 'Representation') != ['Outline']] == ['APTAtomMap']
    sight = np.subtract(*(np.array(state.get(view, name), float)
                          for name in ('CameraPosition', 'CameraFocalPoint')))
    assert abs(sight[2]) < 0.01 * np.linalg.norm(sight)
    assert state.get(state.get(view, 'AxesGrid')[0], 'Visibility') == ['1']


def test_each_analysis_has_a_chart_of_its_own_and_inherits_the_solutes(stop):
    state = stop('proxigram')
    assert sorted(sorted({kind for kind, _ in state.shown(view)})
                  for view in state.all('ChartView')) == [
        ['APTClusterer'], ['APTClusterer'], ['APTMassSpectrum'], ['APTProfile'], ['APTProxigram']]
    chosen = state.get(state.all('APTProxigram')[0], 'Solutes')
    assert [name for name, tick in zip(chosen[::2], chosen[1::2]) if tick == '1'] == ['Cu']


def test_a_second_specimen_leaves_the_first_its_names(stop):
    state = stop('second')
    maps = [state.get(state.get(each, 'LookupTable')[0], 'Annotations')[3::2]
            for each in state.all('GeometryRepresentation')
            if state.get(each, 'Input')[0].get('type') == 'APTAtomMap'
            and state.get(each, 'ColorArrayName')[-1] == 'Ion']
    assert set(map(tuple, maps)) == {('Al', 'Mg', 'Si'), ('Fe', 'Cu')}


def test_the_atom_map_thins_the_solvent_and_no_analysis_takes_it():
    reader = simple.APTReader(FileName=str(SOURCE / 'Data' / 'sample.pos'))
    thinned = simple.APTAtomMap(Input=reader, MostAtoms=10000)
    (_, aluminium, copper), every = (np.bincount(points(s)['Ion']) for s in (thinned, reader))
    assert copper == every[2] and copper < aluminium < 10000 - copper
    assert set(points(simple.APTAtomMap(Input=reader, Ions=['Cu']))['Ion']) == {2}
    assert 'thinned' in said(simple.APTClusterer(Input=thinned, Solutes=['Cu']))


def test_edited_ranges_are_used_and_saved(tmp_path):
    path = str(SOURCE / 'Data' / 'sample.pos')
    edited = simple.APTRanging(Input=simple.APTReader(FileName=path),
                               Ranges=['26', '28', 'AlH', '62', '64', 'Cu'])
    atoms, names = points(edited), np.array(fields(edited)['IonNames'])
    assert np.array_equal(names[atoms['Ion']] == 'Cu', abs(atoms['MassToCharge'] - 63) <= 1)
    simple.SaveData(str(tmp_path / 'new.rrng'), edited)
    again = simple.APTReader(FileName=path, RangeFile=str(tmp_path / 'new.rrng'))
    assert np.array_equal(np.array(fields(again)['IonNames'])[points(again)['Ion']],
                          names[atoms['Ion']])
    assert 'Al:1 H:1' in fields(again)['IonFormulas']
    assert summary(simple.APTClusterer(Input=again, Solutes=['Cu']))['clusters'] > 3
