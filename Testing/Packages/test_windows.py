"""The wheel and the zip in Windows's Python, under Wine."""
import json
import os
import shutil
import subprocess

import pytest

from installing import (BUILD, PIP_INSTALL, SAMPLE, environment, labels_by, main_job, package, run,
                        tables, unpacked)

NAME = 'γ′'
FLAGS = '--solute', 'Cu', '--no-figures'
HOLD = '''import pathlib, sys
from aptcluster._reporting import folder
with folder.staging(pathlib.Path("out")):
    print(flush=True)
    sys.stdin.readline()
'''


def on_drive(path):
    return 'Z:' + str(path).replace('/', '\\')


@pytest.fixture(scope='module')
def python(tmp_path_factory):
    """It has the wheel, whose command is on the path. Wine 8 cannot make a virtual environment."""
    base, own = environment('windows'), tmp_path_factory.mktemp('windows')
    path = own / 'Python313' / 'Scripts', base, base / 'Library' / 'bin'
    with pytest.MonkeyPatch.context() as patch:
        for name, value in {
                'WINEPREFIX': BUILD / 'ports' / 'wine', 'WINEDEBUG': '-all', 'LC_ALL': 'C.UTF-8',
                # NumPy needs Microsoft's C library, and Python must do without Wine's half of WMI.
                'WINEDLLOVERRIDES': 'ucrtbase=n,b;wbemprox=d;winedbg.exe=d',
                # Else a thread that ends with its process may be loading this, which trips ld.so.
                'LD_PRELOAD': 'libgcc_s.so.1',
                'WINEPATH': ';'.join(map(on_drive, path)), 'PYTHONUSERBASE': on_drive(own)}.items():
            patch.setenv(name, str(value))
        (BUILD / 'ports' / 'wine').mkdir(exist_ok=True)
        # Wine's services would inherit our pipes, and keep them open.
        for words in (['wineserver', '--persistent=20'], ['wine', 'winecfg', '-v', 'win10']):
            subprocess.run(words, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        python = 'wine', base / 'python.exe'
        run(*python, *PIP_INSTALL, '--user', on_drive(package('*-win_amd64.whl')))
        yield python


@pytest.fixture
def command(python):
    return 'wine', 'aptcluster.exe'


def copy_sample(folder, name, solute='Cu:1'):
    shutil.copy(SAMPLE, folder / f'{name}.pos')
    (folder / f'{name}.rrng').write_text(
        SAMPLE.with_suffix('.rrng').read_text().replace('Cu:1', solute), encoding='utf-8')


def test_the_wheel_gives_the_same_tables(command, tmp_path, expected):
    assert main_job(command, tmp_path, '--no-figures') == expected


def test_the_zip_gives_the_same_labels(python, tmp_path, labels):
    assert labels_by(python, on_drive(unpacked('*-windows-amd64.zip', tmp_path))) == labels


def test_a_series_by_a_pattern_with_any_name_in_redirected_output(command, tmp_path, expected):
    names = [f'{NAME} [1]', f'{NAME} [2]']
    for name in names:
        copy_sample(tmp_path, name)
    done = run(*command, '--series', f'{NAME} [*.pos', *FLAGS, '-o', 'out', cwd=tmp_path)
    assert [line.partition(':')[0] for line in done.stdout.splitlines()[:2]] == names
    assert [tables(tmp_path / 'out' / name) for name in names] == [expected] * 2
    done = run(*command, '--series', f'{NAME}*.epos', *FLAGS, '-o', 'out', cwd=tmp_path, status=2)
    assert f'No file matches {NAME}*.epos' in done.stderr


def test_cmd_takes_the_command_of_the_report(python, command, tmp_path):
    name, solute = f"{NAME} (it's) a&b^c", 'a,"b"&c|d\\'
    copy_sample(tmp_path, name, f'Name:{solute}')
    run(*command, f'{name}.pos', '--solute', solute, '--no-figures', '-o', 'out', cwd=tmp_path)
    run(*python, '-c', '''import json, os, sys
from aptcluster._reporting.spelling import typed
words = json.load(open("out/summary.json", "rb"))["command"]
sys.exit(os.system(typed([*words, "--no-figures", "-o", "again"])))''', cwd=tmp_path)
    first, second = (json.loads((tmp_path / folder / 'summary.json').read_bytes())
                     for folder in ('out', 'again'))
    assert first['parameters']['solutes'] == second['parameters']['solutes'] == [solute]
    assert first['inputs'] == second['inputs'] and first['clusters'] == second['clusters'] > 5


@pytest.mark.parametrize('ending', ['pass', 'import os; os._exit(0)'])
def test_a_second_run_is_kept_out_and_a_killed_one_cleared_away(python, command, tmp_path, ending):
    with subprocess.Popen([*python, '-c', f'{HOLD}    {ending}'], cwd=tmp_path, umask=0o022,
                          stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                          stderr=subprocess.STDOUT) as holder:
        assert holder.stdout.readline() == b'\r\n'
        for _ in range(2):
            assert 'Another run' in run(*command, SAMPLE, *FLAGS, '-o', 'out', cwd=tmp_path,
                                        status=1).stderr
        hidden, = tmp_path.glob('out/.aptcluster-partial-*')
        assert hidden.stat().st_mode & 0o044 == 0o044  # Wine shows the access list as a mode
    assert hidden.exists() == (ending != 'pass')
    main_job(command, tmp_path, '--no-figures')
    assert not [name for name in os.listdir(tmp_path / 'out') if name.startswith('.')]


def test_nxapm_asks_for_h5py(command, nexus):
    assert 'install h5py' in run(*command, nexus, status=1).stderr
