"""What each release offered and wrote still holds. Later work may add to it, and nothing else."""
import csv
import json
import os
import shutil
from pathlib import Path

import numpy as np
import pytest
from paraview import simple

import offered
from helpers import SOURCE, points, run_program

COMMAND = Path(os.environ['APTC_BUILD']) / 'bin' / 'aptcluster'
RELEASES = [Path(__file__).with_name(version) for version in ['1.0']]


@pytest.fixture(params=RELEASES, ids=lambda folder: folder.name)
def release(request):
    return request.param


def pinned(release, part):
    return json.loads((release / 'offered.json').read_text())[part]


def within(new, old):
    """`new` without the keys that `old` lacks, at any depth."""
    if isinstance(new, dict) and isinstance(old, dict):
        return {key: within(new[key], old[key]) for key in old if key in new}
    return new


def assert_same_record(new, old, place='summary'):
    assert type(new) is type(old), place
    if isinstance(old, dict):
        for key in old:
            assert_same_record(new[key], old[key], f'{place}.{key}')
    else:
        assert new == (pytest.approx(old, rel=1e-9) if isinstance(old, float) else old), place


def columns(path):
    with open(path, newline='') as file:
        return {name: np.array([cell or 'nan' for cell in cells], float)
                for name, *cells in zip(*csv.reader(file))}


def load(state, folder):
    simple.LoadState(str(state), data_directory=str(folder), restrict_to_data_directory=True)
    return {source.GetXMLName(): source for source in simple.GetSources().values()}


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


def test_a_state_with_every_filter_opens_and_runs(release):
    sources, then = load(release / 'pipeline.pvsm', SOURCE / 'Data'), pinned(release, 'proxies')
    assert set(sources) == set(then) - {'APTWriter'}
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
    then = json.loads((old / 'summary.json').read_text().replace('/Data/', f'{SOURCE}/Data/'))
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
    assert_same_record(now, {**then, 'chosen_from_data': []} if repeated else then)
    found = columns(new / 'clusters.csv')
    for name, values in columns(old / 'clusters.csv').items():
        np.testing.assert_allclose(found[name], values, rtol=1e-8, err_msg=name)
    for path in old.glob('ivas.*'):
        assert (new / path.name).read_bytes() == path.read_bytes(), path.name
