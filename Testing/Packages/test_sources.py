"""pip builds the package from the source archive, and from a git URL."""
import tarfile

import pytest

from installing import PIP_INSTALL, SOURCE, environment, main_job, package, run, virtual

in_git = pytest.mark.skipif(not (SOURCE / '.git').exists(), reason='this is no git checkout')


@in_git
def test_the_archive_holds_the_whole_project():
    with tarfile.open(package('*.tar.gz')) as archive:
        held = {each.name.partition('/')[2] for each in archive if each.isfile()}
    made = {name for name in held if '.egg-info/' in name} | {'PKG-INFO', 'setup.cfg'}
    assert held - made == set(run('git', 'ls-files', cwd=SOURCE).stdout.splitlines())


def test_the_archive_with_the_newest_setuptools(nexus, tmp_path, expected):
    python = virtual(tmp_path / 'venv', environment('newest') / 'bin' / 'python')
    done = run(python, *PIP_INSTALL, '-v', '--no-build-isolation', package('*.tar.gz'))
    assert 'deprecated' not in (done.stdout + done.stderr).lower()
    assert main_job([python.with_name('aptcluster')], tmp_path, data=nexus) == expected


@in_git
def test_a_git_url_without_hdf5_reads_nxapm_through_h5py(nexus, tmp_path, expected):
    python = virtual(tmp_path / 'venv')
    run(python, *PIP_INSTALL, '--no-build-isolation', f'git+{SOURCE.as_uri()}',
        CMAKE_ARGS='-DAPTC_HDF5=OFF')
    library, = tmp_path.rglob('aptbundle.so')
    assert b'H5Dread' not in library.read_bytes()
    assert main_job([python.with_name('aptcluster')], tmp_path, data=nexus) == expected
