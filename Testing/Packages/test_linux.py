"""The manylinux wheel and zip, the Debian package, and those for arm64."""
import re
import shutil
import zipfile

import pytest

from installing import (BUILD, MANYLINUX, PIP_INSTALL, PYTHON, SOURCE, environment, labels_by,
                        main_job, package, python_tests, run, unpacked, virtual)

WHEEL, ZIP = f'*-{MANYLINUX}.whl', f'*-portable-{MANYLINUX}.zip'
QEMU = 'qemu-aarch64', '-L', '/usr/aarch64-linux-gnu'


@pytest.fixture(scope='module')
def pythons(tmp_path_factory):
    """Each has the wheel."""
    found = {name: virtual(tmp_path_factory.mktemp(name), environment(name) / 'bin' / 'python')
             for name in ('oldest', 'newest')}
    found['debian'] = virtual(tmp_path_factory.mktemp('debian'))
    for python in found.values():
        run(python, *PIP_INSTALL, package(WHEEL))
    return found


@pytest.fixture(scope='module')
def on_old_glibc(pythons):
    old = environment('manylinux') / 'x86_64-conda-linux-gnu' / 'sysroot' / 'lib64'
    python = (old / 'ld-linux-x86-64.so.2', '--inhibit-cache', '--library-path',
              f'{old}:{environment("oldest")}/lib', pythons['oldest'])
    told = run(*python, '-c', 'import os, aptcluster; print(os.confstr("CS_GNU_LIBC_VERSION"));'
               'print(open("/proc/self/maps").read())').stdout
    assert told.startswith('glibc 2.28\n') and not re.search(r' /(usr/)?lib\S*\.so', told)
    return python


def test_auditwheel_grants_the_tag(tmp_path):
    told = run(environment('auditwheel') / 'bin' / 'auditwheel', 'show', package(WHEEL)).stdout
    granted = re.search(r'consistent with the following platform tag: "manylinux_2_(\d+)_x86_64"',
                        ' '.join(told.split()))
    assert granted and int(granted[1]) <= 28, told
    zipfile.ZipFile(package(WHEEL)).extractall(tmp_path)
    linking = run('readelf', '-d', *tmp_path.rglob('*.so*')).stdout
    assert set(re.findall(r'R(?:UN)?PATH.*\[(.*)\]', linking)) == {'$ORIGIN'}


@pytest.mark.parametrize('name', ['oldest', 'debian', 'newest'])
def test_the_wheel_does_the_main_job(pythons, name, tmp_path, expected):
    assert main_job([pythons[name].with_name('aptcluster')], tmp_path) == expected


def test_the_wheel_reads_nxapm_under_glibc_2_28(on_old_glibc, nexus, tmp_path, expected):
    run(*on_old_glibc, '-c', 'import h5py', status=1)
    assert main_job([*on_old_glibc, '-m', 'aptcluster'], tmp_path, data=nexus) == expected


@pytest.mark.parametrize('name, more', [('oldest', []), ('newest', ['hdf5'])])
def test_the_package_passes_its_tests(pythons, name, more, tmp_path):
    python_tests([pythons[name]], tmp_path, 'package', 'misuse', 'matrix', *more)


def test_the_zip_serves_the_oldest_numpy_and_glibc(on_old_glibc, nexus, tmp_path, labels):
    assert labels_by(on_old_glibc, unpacked(ZIP, tmp_path), nexus, 'plugin') == labels


def test_the_zip_serves_the_newest_numpy(pythons, nexus, tmp_path, labels):
    assert labels_by([pythons['newest']], unpacked(ZIP, tmp_path), nexus, 'plugin') == labels


def test_the_zip_passes_the_tests_of_the_plugin_in_paraview(tmp_path):
    plugin, = BUILD.glob('lib/paraview-*/plugins/APTCluster')
    run(PYTHON, '-B', '-m', 'pytest', '-q', '-p', 'no:cacheprovider', SOURCE / 'Testing/Portable',
        cwd=tmp_path, APTC_PORTABLE_ZIP=package(ZIP), PV_PLUGIN_PATH=plugin, APTC_BUILD=BUILD,
        PYTHONPATH=f'{SOURCE}/Testing/Plugin:{SOURCE}/Testing/Release')


def test_the_debian_package(nexus, tmp_path, expected):
    """It is unpacked, as installing it would change this system's ParaView."""
    file = package('*.deb')
    assert 'Inst aptcluster' in run('apt-get', '--simulate', '--reinstall', 'install', file).stdout
    run('dpkg-deb', '--extract', file, tmp_path)
    beside_the_plugin = shutil.copy(shutil.which('pvbatch'), tmp_path / 'usr/bin/packaged-pvbatch')
    run(beside_the_plugin, SOURCE / 'Plugin/Command/demo.py', tmp_path / 'a.pos')
    assert main_job([tmp_path / 'usr/bin/aptcluster'], tmp_path, data=nexus) == expected


def test_arm64_under_qemu(tmp_path, expected, labels):
    python = *QEMU, environment('arm64') / 'bin' / 'python3'
    run(PYTHON, *PIP_INSTALL, '--platform', 'linux_aarch64', '--target', tmp_path / 'site',
        package('*-linux_aarch64.whl'))
    assert main_job([*python, '-m', 'aptcluster'], tmp_path, '--no-figures',
                    PYTHONPATH=tmp_path / 'site') == expected
    assert labels_by(python, unpacked('*-linux-aarch64.zip', tmp_path)) == labels
