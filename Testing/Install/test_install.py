"""The package, the installed Core and a fresh clone, used as an outsider would use them."""
import json
import os
import shutil
import subprocess
from pathlib import Path

import pytest

SOURCE = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ['APTC_BUILD'])


def run(*command, cwd='/', **environment):
    clean = {name: value for name, value in os.environ.items() if name != 'PV_PLUGIN_PATH'}
    process = subprocess.run([str(word) for word in command], cwd=cwd, text=True,
                             capture_output=True, env={**clean, **environment})
    assert process.returncode == 0, process.stdout + process.stderr
    return process.stdout


@pytest.fixture(scope='module')
def package(tmp_path_factory):
    folder = tmp_path_factory.mktemp('package')
    run('cpack', '-B', folder, cwd=BUILD)
    file, = folder.glob('*.deb')
    run('dpkg-deb', '--extract', file, folder / 'root')
    return file, folder / 'root' / 'usr'


def test_the_package_names_what_it_needs_to_run(package):
    needs = {name.split()[0] for name in run('dpkg-deb', '-f', package[0], 'Depends').split(',')}
    assert {'paraview', 'python3-paraview', 'libgsl27', 'libgomp1', 'python3-matplotlib'} <= needs
    assert not any(name.endswith('-dev') for name in needs)


def test_paraview_finds_the_packaged_plugin_and_the_command_works(package, tmp_path):
    prefix = package[1]
    # A copy of the program, in the place that it has once the package is installed.
    shutil.copy(shutil.which('pvbatch'), prefix / 'bin' / 'packaged-pvbatch')
    run(prefix / 'bin' / 'packaged-pvbatch', SOURCE / 'Plugin/Command/demo.py', tmp_path / 'a.pos')
    run(prefix / 'bin' / 'aptcluster', tmp_path / 'a.pos', '--solute', 'Cu', '--no-figures',
        '-o', tmp_path / 'out')
    assert json.loads((tmp_path / 'out' / 'summary.json').read_text())['clusters'] > 5


def test_core_exports_only_its_public_names(package):
    names = run('nm', '-D', '--defined-only', '-j', package[1] / 'lib' / 'libaptcluster.so').split()
    header = (package[1] / 'include' / 'aptcluster.h').read_text()
    assert len(names) == header.count('\nAPTC_API ')
    assert all(name.startswith('aptc_') and f'{name}(' in header for name in names)


def test_a_c_program_builds_with_pkg_config_and_with_cmake(package, tmp_path):
    prefix, example = package[1], SOURCE / 'docs' / 'examples' / 'clusters.c'
    flags = run('pkg-config', '--cflags', '--libs', 'aptcluster',
                PKG_CONFIG_PATH=str(prefix / 'lib' / 'pkgconfig')).split()
    run('cc', '-std=c11', '-Wall', '-Werror', example, *flags, '-o', tmp_path / 'first')
    (tmp_path / 'CMakeLists.txt').write_text(
        'cmake_minimum_required(VERSION 3.19)\nproject(outsider C)\n'
        f'find_package(APTCluster 1.0 REQUIRED)\nadd_executable(second "{example}")\n'
        'target_link_libraries(second APTCluster::aptcluster)\n')
    run('cmake', '-G', 'Ninja', '.', f'-DCMAKE_PREFIX_PATH={prefix}', cwd=tmp_path)
    run('cmake', '--build', tmp_path)
    printed = run(tmp_path / 'first', LD_LIBRARY_PATH=str(prefix / 'lib'))
    assert printed == run(tmp_path / 'second')
    assert int(printed.split()[0]) > 50


@pytest.mark.skipif('APTC_FRESH_CLONE' not in os.environ,
                    reason='a second whole build is slow; ./build.sh ports clone runs it')
def test_the_demo_runs_in_a_fresh_clone(tmp_path):
    if not (SOURCE / '.git').exists():
        pytest.skip('the sources are not a git checkout')
    run('git', 'clone', '-q', SOURCE.as_uri(), tmp_path / 'a clone')
    run(tmp_path / 'a clone' / 'build.sh', 'demo')
    results = tmp_path / 'a clone' / 'build' / 'demo'
    assert len((results / 'clusters.csv').read_text().splitlines()) > 5
    assert list(results.glob('*.png'))
