"""Whatever stops a run gives one sentence and the code 1, and leaves no folder at odds."""
import os
import shutil
import subprocess
import sys

import pytest

import specimens
from running import BUILD, COMMAND, environment, refusal, run, sheet, summary

PACKAGE = BUILD / 'share' / 'aptcluster' / 'python'
FLAGS = '--solute', 'Cu', '--no-figures'


def python(code):
    return {'command': [sys.executable, '-c', code], 'PYTHONPATH': PACKAGE}


@pytest.mark.parametrize('damage', [os.remove, lambda path: path.write_text('no library')],
                         ids=['missing', 'damaged'])
def test_a_library_that_does_not_load(tmp_path, damage):
    shutil.copytree(PACKAGE / 'aptcluster', tmp_path / 'aptcluster')
    damage(tmp_path / 'aptcluster' / 'lib' / 'aptbundle.so')
    assert 'library does not load' in refusal(
        '--version', command=[sys.executable, '-m', 'aptcluster'], PYTHONPATH=tmp_path)


@pytest.mark.parametrize('module', ['aptcluster._reporting.interrupts', 'aptcluster._library'])
def test_ctrl_c_during_the_start(alloy, out, module):
    assert 'SIGINT' in refusal(alloy, *FLAGS, '-o', out, **python(f'''
import signal, sys
from aptcluster.command.main import main
signal.signal(signal.SIGINT, signal.default_int_handler)
class Finder:
    def find_spec(name, *_):
        if name == {module!r}:
            signal.raise_signal(signal.SIGINT)
sys.meta_path.insert(0, Finder)
sys.exit(main())'''))
    assert not out.exists()


@pytest.mark.parametrize('listing', [False, True])
def test_a_full_standard_output(alloy, listing):
    with open('/dev/full', 'w') as full:
        done = subprocess.run([COMMAND, alloy if listing else '--help'], stdout=full, text=True,
                              stderr=subprocess.PIPE, env=environment())
    assert (done.returncode, done.stderr) == (
        1, 'aptcluster: The standard output cannot be written: No space left on device.\n')


def test_a_launchers_tasks_are_independent_without_paraview(alloy, tmp_path):
    slurm = {'SLURM_PROCID': 2, 'SLURM_STEP_NUM_TASKS': 4}
    run(alloy, *FLAGS, '-o', tmp_path / 'wheel', command=[sys.executable, '-m', 'aptcluster'],
        PYTHONPATH=PACKAGE, PATH='', **slurm)
    run(alloy, *FLAGS, '--ranks', 1, '-o', tmp_path / 'asked', **slurm)
    assert summary(tmp_path / 'wheel')['clusters'] == summary(tmp_path / 'asked')['clusters'] >= 3


@pytest.fixture
def series(tmp_path, out):
    paths = [specimens.save(tmp_path / f'{name}.pos') for name in 'ab']
    run('--series', *paths, *FLAGS, '-o', out)
    return paths


def test_a_specimen_that_now_fails_loses_its_old_results(series, out):
    series[1].write_bytes(b'cut')
    run('--series', *series, *FLAGS, '-o', out, status=1)
    assert sorted(os.listdir(out)) == ['a', 'series.csv']
    heads, *rows = sheet(out / 'series.csv')
    assert [bool(row[heads.index('error')]) for row in rows] == [False, True]


@pytest.mark.parametrize('stopped_at', ['a.pos', 'b.pos'])
def test_an_interrupted_series_keeps_its_table_only_beside_its_own_folders(series, out, stopped_at):
    run('--series', *series, *FLAGS, '-k', 4, '-o', out, status=1, **python(f'''
import signal, sys, aptcluster
from aptcluster.command.main import main
def read(path, *more, own=aptcluster.read, **keywords):
    if path.endswith({stopped_at!r}):
        signal.raise_signal(signal.SIGINT)
    return own(path, *more, **keywords)
aptcluster.read = read
sys.exit(main())'''))
    untouched = stopped_at == 'a.pos'
    assert summary(out / 'a')['parameters']['k'] == (6 if untouched else 4)
    assert (out / 'series.csv').exists() == untouched


def test_a_letter_that_the_usual_font_lacks_comes_from_another():
    """Matplotlib's own STIX fonts have this kana, and it warns of a letter that it cannot draw."""
    done = run(**python('''
import pathlib, tempfile
from aptcluster._reporting.figures.canvas import figure
with tempfile.TemporaryDirectory() as folder, figure(pathlib.Path(folder, 'a'), None) as drawn:
    drawn.subplots().set_yticks([0], ['Fe \\u306e Cu'])'''))
    assert done.stderr == ''
