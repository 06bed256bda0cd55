"""The checksums, and the notices of the libraries within."""
import zipfile

import pytest

from installing import BUILD, MANYLINUX, package, run

EVERYWHERE = {'Voro++.txt': 'Lawrence Berkeley', 'GSL.txt': 'GNU Scientific Library',
              'GCC.txt': 'GCC RUNTIME LIBRARY EXCEPTION', 'NOTICE': 'apt-get source',
              'LICENSE': 'GNU GENERAL PUBLIC LICENSE'}
WITH_HDF5 = {**EVERYWHERE, 'HDF5.txt': 'The HDF Group', 'libaec.txt': 'Redistribution'}
WINDOWS = {**EVERYWHERE, 'MinGW-w64.txt': 'winpthreads'}


def test_every_file_has_its_checksum():
    dist = BUILD / 'dist'
    checked = run('sha256sum', '--check', '--strict', 'SHA256SUMS', cwd=dist).stdout.splitlines()
    assert set(checked) == {f'{file.name}: OK' for file in dist.iterdir()} - {'SHA256SUMS: OK'}


@pytest.mark.parametrize('pattern, notices', [
    (f'*{MANYLINUX}.whl', WITH_HDF5), (f'*{MANYLINUX}.zip', WITH_HDF5), ('*.deb', WITH_HDF5),
    ('*win_amd64.whl', WINDOWS), ('*windows-amd64.zip', WINDOWS),
    ('*aarch64.whl', EVERYWHERE), ('*aarch64.zip', EVERYWHERE)])
def test_a_package_has_the_notices_of_what_it_holds(pattern, notices, tmp_path):
    if pattern == '*.deb':
        run('dpkg-deb', '--extract', package(pattern), tmp_path)
    else:
        zipfile.ZipFile(package(pattern)).extractall(tmp_path)
    folder, = tmp_path.rglob('aptcluster/licences')
    texts = {file.name: file.read_text() for file in folder.iterdir()}
    assert set(texts) == set(notices)
    for name, phrase in notices.items():
        assert phrase in texts[name], name
    library, = tmp_path.rglob('aptbundle.*')
    assert (b'H5Dread' in library.read_bytes()) == ('HDF5.txt' in notices)
