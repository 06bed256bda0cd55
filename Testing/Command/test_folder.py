"""The output folder holds one whole result, and keeps what is not the command's."""
import json
import os
import shutil
import signal
import subprocess
import time
from pathlib import Path

import pytest

import specimens
from running import COMMAND, TABLES, contents, environment, mock, refusal, run, summary

QUICK = '--solute', 'Cu', *specimens.SIZE, '--no-figures'


@pytest.fixture(scope='module')
def finished(alloy, tmp_path_factory):
    folder = tmp_path_factory.mktemp('finished')
    run(alloy, *QUICK, '--ivas', '--state', '--min-size', 100, '-o', folder)
    (folder / 'notes.png').write_text('mine')
    return folder


@pytest.fixture
def earlier(finished, out):
    return shutil.copytree(finished, out)


def wait_for(condition):
    deadline = time.monotonic() + 100
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def start(alloy, folder, *flags, **variables):
    """A run that has written its table, and is busy with its pictures."""
    process = subprocess.Popen([COMMAND, alloy, '--solute', 'Cu', '-o', folder, *flags], text=True,
                               env=environment(**variables), stdout=subprocess.PIPE,
                               stderr=subprocess.PIPE)
    wait_for(lambda: list(folder.glob('.*/clusters.csv')) or process.poll() is not None)
    assert process.poll() is None
    return process


def descendants(pid):
    children = [int(word) for task in Path(f'/proc/{pid}/task').iterdir()
                for word in (task / 'children').read_text().split()]
    return children + [other for child in children for other in descendants(child)]


def alive(pid):
    try:
        return Path(f'/proc/{pid}/stat').read_text().rpartition(') ')[2][0] != 'Z'
    except OSError:
        return False


def test_only_stale_files_go(alloy, earlier, tmp_path):
    (tmp_path / 'outside.csv').write_text('mine')
    (earlier / 'sweep.png').write_text('mine, as no run wrote it')
    record = summary(earlier)
    record['files'] += ['notes.png', '../outside.csv']
    (earlier / 'summary.json').write_text(json.dumps(record))
    run(alloy, *QUICK, '-o', earlier)
    assert set(contents(earlier)) == TABLES | {'notes.png', 'sweep.png'}
    assert summary(earlier)['clusters'] == 3 != record['clusters']
    assert (tmp_path / 'outside.csv').exists()


def test_failure_spoils_nothing(alloy, earlier):
    before = contents(earlier)
    assert 'Zr' in refusal(alloy, '--solute', 'Zr', '-o', earlier)
    assert contents(earlier) == before


def test_obstacle_spoils_nothing(alloy, earlier):
    (earlier / 'clusters.csv').unlink()
    (earlier / 'clusters.csv').mkdir()
    before = contents(earlier)
    assert 'is a folder' in refusal(alloy, *QUICK, '-o', earlier)
    assert contents(earlier) == before


def test_inputs_are_neither_replaced_nor_removed(earlier):
    data, before = earlier / 'ivas.cluster.pos', contents(earlier)
    assert 'an input' in refusal(data, *QUICK, '--ivas', '-o', earlier)
    assert contents(earlier) == before
    run(data, *QUICK, '-o', earlier)
    assert set(contents(earlier)) == TABLES | {'notes.png', data.name, 'ivas.cluster.rrng'}
    assert summary(earlier)['atoms'] == len(specimens.read_pos(data))


@pytest.mark.parametrize('number, ranks', [(signal.SIGINT, '1'), (signal.SIGTERM, '2')])
def test_interruption(alloy, earlier, tmp_path, number, ranks):
    before, scratch = contents(earlier), tmp_path / 'tmp'
    scratch.mkdir()
    process = start(alloy, earlier, '--ranks', ranks, '--state', TMPDIR=scratch)
    children = descendants(process.pid)
    assert len(children) >= int(ranks)
    process.send_signal(number)
    assert process.communicate(timeout=60) == (
        '', f'aptcluster: The run was interrupted by {number.name}, and wrote nothing.\n')
    assert process.returncode == 1
    assert contents(earlier) == before
    assert not list(scratch.glob('aptcluster*'))
    wait_for(lambda: not any(map(alive, children)))


def test_second_run_is_kept_out_and_a_killed_one_cleared_away(alloy, out, tmp_path):
    process = start(alloy, out, '--state', TMPDIR=tmp_path)
    children = descendants(process.pid)
    process.send_signal(signal.SIGSTOP)
    try:
        assert 'Another run' in refusal(alloy, *QUICK, '-o', out)
    finally:
        process.kill()
        process.communicate()
    wait_for(lambda: not any(map(alive, children)))
    run(alloy, *QUICK, '-o', out)
    assert set(contents(out)) == TABLES


def test_a_killed_run_takes_a_stuck_paraview_with_it(alloy, out, tmp_path):
    ready = tmp_path / 'ready'
    path = mock(tmp_path / 'bin', 'pvbatch', 'trap "" TERM; touch "$READY"; exec sleep 300')
    with subprocess.Popen([COMMAND, alloy, *map(str, QUICK), '--state', '-o', out],
                          env=environment(PATH=path, READY=ready, TMPDIR=tmp_path)) as process:
        wait_for(lambda: ready.exists() or process.poll() is not None)
        stuck = descendants(process.pid)[0]
        process.kill()
    try:
        wait_for(lambda: not alive(stuck))
    finally:
        if alive(stuck):
            os.kill(stuck, signal.SIGKILL)
