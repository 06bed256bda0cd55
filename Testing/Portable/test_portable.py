"""The portable plugin, as it comes out of its zip, against the native one."""
import json
import os
import pickle
import zipfile
from pathlib import Path

import numpy as np
import pytest

import gui
import offered
from helpers import SOURCE, run_program

HERE = Path(__file__).parent


@pytest.fixture(scope='module')
def plugin(tmp_path_factory):
    folder = tmp_path_factory.mktemp('zip') / 'mes modules é'
    zipfile.ZipFile(os.environ['APTC_PORTABLE_ZIP']).extractall(folder)
    return folder / 'APTCluster' / 'APTClusterPortable.py'


def pvbatch(script, *arguments, native, **settings):
    done = run_program(['pvbatch', str(HERE / script), *map(str, arguments)], **settings,
                       PYTHONPATH=os.environ['PYTHONPATH'],
                       PV_PLUGIN_PATH=os.environ['PV_PLUGIN_PATH'] if native else '')
    assert done.returncode == 0 and 'Traceback' not in done.stdout, done.stdout
    return done.stdout.rpartition('shown: ')[2].partition('\n')[0]


def differences(native, portable, place=()):
    """Reals may differ in their last digits, as the two link different builds of BLAS."""
    if isinstance(native, dict) and set(native) == set(portable):
        for key in native:
            yield from differences(native[key], portable[key],
                                   (*place, native.get('name', ''), key))
    elif isinstance(native, (list, tuple)) and len(native) == len(portable):
        for number, pair in enumerate(zip(native, portable)):
            yield from differences(*pair, (*place, number))
    elif isinstance(native, np.ndarray):
        alike = (native.dtype, native.shape) == (portable.dtype, portable.shape)
        if not alike or not (np.allclose(native, portable, 1e-6, 1e-9, equal_nan=True)
                             if native.dtype.kind == 'f' else np.array_equal(native, portable)):
            yield place, native, portable
    elif native != portable:
        yield place, native, portable


def test_every_filter_gives_what_the_native_one_does(plugin, tmp_path):
    results = []
    for name, more in (('native', []), ('portable', [plugin])):
        (tmp_path / name).mkdir()
        pvbatch('everything.py', tmp_path / name, tmp_path / 'result', *more, native=not more)
        results.append(pickle.loads((tmp_path / 'result').read_bytes()))
    assert sum(bool(each['errors']) for each in results[0][0]) == 5
    assert not '\n'.join(str(each)[:300] for each in differences(*results))


@pytest.mark.parametrize('saver_is_native', [True, False])
def test_a_state_of_either_opens_in_the_other(plugin, tmp_path, saver_is_native):
    saved, loaded = (json.loads(pvbatch('exchange.py', action, tmp_path / 'state.pvsm',
                                        *[plugin] * (not native), native=native, display=True))
                     for action, native in (('save', saver_is_native),
                                            ('load', not saver_is_native)))
    assert saved == loaded
    assert saved['clusters'] > 3 and not saved['errors'] and saved['arrays'] == ['Ion', 'ClusterId']
    assert saved['labels'][0] == ['0', 'Unranged', '1', 'Al', '2', 'Cu']


@pytest.mark.parametrize('state', ['pipeline', 'portable'])
def test_a_released_state_with_every_filter_opens_and_runs(plugin, state):
    release = SOURCE / 'Testing' / 'Release' / '1.0-2'
    found = json.loads(pvbatch(release.with_name('states.py'), 'load', release / f'{state}.pvsm',
                               plugin, native=False))
    then = {name: own['ports'] for name, own in json.loads(
        (release / 'offered.json').read_text())['proxies'].items() if 'ports' in own}
    assert offered.within(found, then) == then


def test_both_may_be_loaded(plugin, tmp_path):
    shown = json.loads(pvbatch('exchange.py', 'save', tmp_path / 'state.pvsm', plugin, native=True,
                               display=True))
    assert shown['clusters'] > 3 and not shown['errors']


def test_five_actions_in_the_gui(plugin, tmp_path):
    (tmp_path / 'start.py').write_text(
        'import inspect\nfrom paraview import simple\ninspect.getargspec = inspect.getfullargspec\n'
        f'simple.LoadPlugin({str(plugin)!r})\n')
    script = gui.write_script(tmp_path / 'script.xml', [
        *gui.open_file(SOURCE / 'Data' / 'sample.pos'), *gui.apply(), *gui.choose('APTClusterer'),
        *gui.tick(1), *gui.apply(), *gui.save_state(tmp_path / 'state.pvsm')])
    done = run_program(['paraview', '--dr', f'--script={tmp_path / "start.py"}', script, '--exit'],
                       display=True, PV_PLUGIN_PATH='')
    assert done.returncode == 0 and 'ERR' not in done.stdout, done.stdout
    assert 'Traceback' not in done.stdout
    assert 'ClusterId.PVLookupTable' in (tmp_path / 'state.pvsm').read_text()
