"""What each release offered and wrote still holds. Later work may add to it, and nothing else."""
import csv
import json
import os
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

import offered
import package
from helpers import SOURCE, points, run_program
from offered import load, within

COMMAND = Path(os.environ['APTC_BUILD']) / 'bin' / 'aptcluster'
RELEASES = FIRST, SECOND = [Path(__file__).with_name(version) for version in ['1.0', '1.0-2']]
# What is fitted may improve, so a release keeps only its name and type.
FITTED = re.compile('fitted|population|resolution')


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


def pinned(release, part):
    return json.loads((release / 'offered.json').read_text())[part]


def assert_same_record(new, old, place='summary'):
    assert type(new) is type(old), place
    if isinstance(old, dict):
        for key in old:
            assert_same_record(new[key], old[key], f'{place}.{key}')
    elif not FITTED.search(place):
        assert new == (pytest.approx(old, rel=1e-9) if isinstance(old, float) else old), place


def assert_same_keys(new, old):
    assert set(old) <= set(new)
    for key, value in old.items():
        if isinstance(value, dict):
            assert_same_keys(new[key], value)


def head(path):
    return path.read_text().partition('\n')[0].split(',')


def record_in(folder):
    return json.loads((folder / 'summary.json').read_text().replace('"/Data/', f'"{SOURCE}/Data/'))


def columns(path):
    with open(path, newline='') as file:
        return {name: np.array([cell or 'nan' for cell in cells], float)
                for name, *cells in zip(*csv.reader(file))}


def test_the_c_names_stay_and_members_are_added_only_at_the_end(release):
    now = offered.c_names((SOURCE / 'Core' / 'include' / 'aptcluster.h').read_text())
    then = pinned(release, 'c')
    assert len(then) > 50
    assert {name: now[name][:len(members)] for name, members in then.items()} == then


def test_the_flags_stay(release):
    assert set(pinned(release, 'flags')) <= set(offered.flags())


def test_the_proxies_keep_their_properties_defaults_ports_and_columns(release):
    then = pinned(release, 'proxies')
    assert within(offered.proxies(), then) == then


def test_given_parameters_give_the_same_labels(release):
    assert offered.labels_by_method() == pinned(release, 'labels')


def test_the_papers_alloys_get_the_same_labels_by_default():
    assert offered.labels_by_default() == pinned(SECOND, 'default labels')


def test_the_package_keeps_its_names_and_arguments():
    now, then = package.names(), pinned(SECOND, 'python names')
    for name, own in then.items():  # what had to be given may get a default
        for argument, before in own['arguments'].items():
            if before['default'] == package.NEEDED:
                now[name]['arguments'][argument]['default'] = package.NEEDED
    assert len(then) > 20 and within(now, then) == then
    for name, own in then.items():
        added = now[name]['arguments'].keys() - own['arguments'].keys()
        assert all(now[name]['arguments'][each]['default'] != package.NEEDED for each in added)


def test_the_package_keeps_its_tables_columns_and_arrays():
    then = pinned(SECOND, 'python results')
    assert within(package.results(), then) == then


@pytest.mark.parametrize('release, state', [(FIRST, 'pipeline'), (SECOND, 'pipeline'),
                                            (SECOND, 'portable')],
                         ids=['1.0', '1.0-2', '1.0-2 portable'])
def test_a_state_with_every_filter_opens_and_runs(release, state):
    sources, then = load(release / f'{state}.pvsm', SOURCE / 'Data'), pinned(release, 'proxies')
    assert set(sources) == set(then) - offered.WRITERS
    for name, source in sources.items():
        assert within(offered.ports(source), then[name]['ports']) == then[name]['ports']
    assert sources['APTClusterer'].MinimumSize == 15


def test_the_state_of_a_results_folder_gives_the_saved_labels_again(release):
    sources = load(release / 'results' / 'state.pvsm', release / 'results')
    again, saved = points(sources.pop('APTClusterer')), points(*sources.values())
    assert saved['ClusterId'].max() > 5
    assert all(np.array_equal(again[name], saved[name]) for name in ('ClusterId', 'Role'))


@pytest.mark.parametrize('repeated', [False, True], ids=['default', 'its own command'])
def test_a_run_into_a_results_folder_gives_its_results_again(release, repeated, tmp_path):
    old, new = release / 'results', shutil.copytree(release / 'results', tmp_path / 'results')
    then = record_in(old)
    words = ([*then['command'][1:], '--no-figures'] if repeated else
             [offered.SAMPLE, '--solute', 'Cu', '--state'])
    done = run_program([COMMAND, *words, '--ivas', '-o', new])
    assert done.returncode == 0, done.stdout
    now = json.loads((new / 'summary.json').read_text())
    assert sorted(os.listdir(new)) == now['files']
    assert repeated or set(then['files']) <= set(now['files'])
    assert set(then['command']) <= set(now['command'])
    for key in ('version', 'paraview_version', 'files', 'command'):
        assert now[key].__class__ is then.pop(key).__class__
    if repeated:  # nothing is chosen then, and the reason says so
        then['chosen_from_data'] = []
        then['diagnostics'].pop('adaptive_reason', None)
    assert_same_record(now, then)
    for old_population, population in zip(then.get('populations', []), now['populations']):
        assert_same_keys(population, old_population)
    found = columns(new / 'clusters.csv')
    for name, values in columns(old / 'clusters.csv').items():
        assert len(found[name]) == len(values)
        if not FITTED.search(name):
            np.testing.assert_allclose(found[name], values, rtol=1e-8, err_msg=name)
    for path in [] if repeated else old.glob('*.csv'):
        assert set(head(path)) <= set(head(new / path.name)), path.name
    for path in old.glob('ivas.*'):
        assert (new / path.name).read_bytes() == path.read_bytes(), path.name


def test_a_series_runs_into_its_folder_again_and_keeps_its_layout(tmp_path):
    old, new = SECOND / 'series', shutil.copytree(SECOND / 'series', tmp_path / 'series')
    done = run_program([COMMAND, *offered.SERIES, '-o', new])
    assert done.returncode == 0, done.stdout
    assert set(head(old / 'series.csv')) <= set(head(new / 'series.csv'))
    for name in ('sample', 'sample-2'):
        then, now = record_in(old / name), record_in(new / name)
        assert sorted(os.listdir(new / name)) == now['files']
        assert now['parameters']['adaptive'] == then['parameters']['adaptive'] == 'on'
        assert_same_keys(now, then)
    done = run_program([COMMAND, *then['command'][1:], '--no-figures', '-o', tmp_path / 'again'])
    assert done.returncode == 0, done.stdout
    assert record_in(tmp_path / 'again')['clusters'] == now['clusters']
