"""Every failure is one sentence, the right exit code, and no output."""
import os
import shutil
import sys

import pytest

import specimens
from running import mock, refusal, run


def test_version_and_help():
    assert run('--version').stdout == f'aptcluster {os.environ["APTC_VERSION"]}\n'
    assert '--min-size' in run('--help').stdout


@pytest.mark.parametrize('flags, cause', [
    ('--frobnicate', '--frobnicate'), ('-k 0', '-k'), ('-k 2.5', 'whole number'),
    ('--z0 -1', '--z0'), ('--z0 nan', '--z0'), ('--z0 inf', '--z0'), ('--z0 2,5', '--z0'),
    ('--dc 0.5', '--method dbscan'), ('--method dbscan --z0 9', '--dc'),
    ('--method optics', 'kmcn'), ('--min-size 99999999999', '--min-size'), ('--ranks 0', '--ranks'),
    ('--detection-efficiency 37 --atomic-density 60', 'from 0 to 1'),
    ('--atomic-density 60', 'together'), ('--no-envelope --erosion-cutoff 3', '--no-envelope'),
    ('--scale 0', 'above 0'), ('--solute=', 'empty'), ('--solute Mn Ni', '--solute Mn,Ni'),
    ('--crop z=5:1', '--crop'), ('--crop w=1:2', '--crop')])
def test_wrong_usage(alloy, out, flags, cause):
    assert cause in refusal(alloy, '--solute', 'Cu', '-o', out, *flags.split(), status=2)
    assert not out.exists()


def test_missing_arguments(alloy):
    assert 'DATA' in refusal(status=2)
    assert '-o' in refusal(alloy, '--solute', 'Cu', status=2)


@pytest.mark.parametrize('spoil, cause', [
    (lambda path: path.unlink(), 'No such file'),
    (lambda path: path.write_bytes(path.read_bytes()[:-5]), 'a.pos'),
    (lambda path: path.with_suffix('.rrng').unlink(), 'range file'),
    (lambda path: specimens.save(path, specimens.ions() * [1, 1, 1, 10]), 'ranged'),
    (lambda path: specimens.save(path, None, specimens.ranges(solute='Mg:1')), 'Al, Mg'),
], ids=['missing', 'cut off', 'no ranges', 'nothing ranged', 'unknown solute'])
def test_bad_files(tmp_path, spoil, cause):
    data = specimens.save(tmp_path / 'a.pos')
    spoil(data)
    assert cause in refusal(data, '--solute', 'Cu', '--no-figures', '-o', tmp_path / 'new' / 'out')
    assert not (tmp_path / 'new').exists()


def test_listing_without_ranges(alloy, tmp_path):
    done = run(shutil.copy(alloy, tmp_path))
    assert '40400 ions' in done.stdout and 'no range file' in done.stdout


def test_output_is_a_file(alloy, out):
    out.write_text('mine')
    assert 'Not a directory' in refusal(alloy, '--solute', 'Cu', '-o', out)
    assert out.read_text() == 'mine'


@pytest.mark.parametrize('program, script, cause', [
    ('pvbatch', 'echo vtk noise >&2; kill -KILL $$', 'memory'),
    ('pvbatch', 'kill -SEGV $$', 'signal 11'),
    ('pvbatch', 'exit 0', 'no result'),
    ('pvbatch', f'PV_PLUGIN_PATH=/nowhere exec {shutil.which("pvbatch")} "$@"', 'does not load'),
], ids=['killed', 'crashed', 'silent', 'no plugin'])
def test_broken_programs(alloy, tmp_path, out, program, script, cause):
    path = mock(tmp_path / 'bin', program, script)
    assert cause in refusal(alloy, '--solute', 'Cu', '--state', '-o', out, PATH=path)
    assert not out.exists()


def test_missing_programs(alloy, tmp_path, out):
    (tmp_path / 'python3').symlink_to(sys.executable)
    (tmp_path / 'env').symlink_to(shutil.which('env'))
    arguments = alloy, '--solute', 'Cu', '-o', out
    assert 'pvbatch' in refusal(*arguments, '--state', PATH=tmp_path)
    assert 'mpiexec' in refusal(*arguments, '--ranks', 2, PATH=f'{tmp_path}:' + mock(
        tmp_path / 'bin', 'pvbatch', 'exit 1').split(':')[0])
