"""Any number of ranks gives one answer and one message, whoever starts them."""
import json

import numpy as np
import pytest

import pages
import specimens
from running import (COMMAND, PICTURES, ROOT_MPI, clusters, contents, open_state, refusal, run,
                     summary)

FLAGS = '--solute', 'Cu', *specimens.SIZE, '--ivas'
SAME_BYTES = ('clusters.csv', 'ivas.csv', 'ivas.cluster.pos', 'ivas.cluster.indexed.pos')
OUTER = {'command': ['mpiexec', '--quiet', '--oversubscribe', '--bind-to', 'none', '-n', 2,
                     COMMAND], **ROOT_MPI}


@pytest.fixture(scope='module')
def alone(alloy, tmp_path_factory):
    folder = tmp_path_factory.mktemp('alone')
    run(alloy, *FLAGS, '--ranks', 1, '-o', folder)
    return folder


def assert_same(folder, alone, ranks):
    record, expected = summary(folder), summary(alone)
    assert record['ranks'] == ranks and record['clusters'] == 3
    for key in ('parameters', 'composition', 'warnings'):
        assert record[key] == expected[key]
    for name in SAME_BYTES:
        assert contents(folder)[name] == contents(alone)[name], name
    for name in PICTURES:
        ours, theirs = pages.pixels(folder / name), pages.pixels(alone / name)
        assert (abs(ours - theirs).max(axis=2) > 8).mean() < 0.001, name


def test_two_ranks(alloy, alone, out):
    assert run(alloy, *FLAGS, '--ranks', 2, '-o', out).stderr == ''
    assert_same(out, alone, 2)


def test_both_engines_say_and_write_the_same(tmp_path):
    """The package runs a job alone, and ParaView runs it for several ranks."""
    rows = specimens.ions()
    rows[(abs(rows[:, 0] - 5) < 0.4) & (np.arange(len(rows)) % 4 == 0), 3] = specimens.CU
    data = specimens.save(tmp_path / 'sheet.pos', rows)
    listed = run(data).stdout
    assert 'as often as by chance' in listed and listed == run(data, '--ranks', 2).stdout
    for ranks in (1, 2):
        run(data, '--solute', 'Cu', '--ivas', '--ranks', ranks, '-o', tmp_path / str(ranks))
    ours, theirs = ({name: content for name, content in contents(tmp_path / ranks).items()
                     if name.endswith(('.csv', '.pos', '.rrng'))} for ranks in '12')
    assert len(ours) > 12 and ours == theirs
    ours, theirs = ({**json.loads((tmp_path / ranks / 'summary.json').read_text(),
                                  parse_float=lambda text: f'{float(text):.8g}'),
                     'ranks': 0, 'paraview_version': ''} for ranks in '12')
    assert ours == theirs


def test_three_ranks_and_their_state(alloy, alone, out):
    assert run(alloy, *FLAGS, '--state', '--ranks', 3, '-o', out).stderr == ''
    assert_same(out, alone, 3)
    sizes = [row['total'] for row in clusters(out)]
    assert open_state(out) == {'saved': sizes, 'clustered_again': sizes}


def test_failure_under_ranks(alloy, out):
    assert 'Al, Cu' in refusal(alloy, '--solute', 'Zr', '--ranks', 2, '-o', out)
    assert not out.exists()


def test_outer_mpiexec(alloy, alone, out):
    done = run(alloy, *FLAGS, '-o', out, **OUTER)
    assert done.stderr == '' and done.stdout.count('Results in') == 1
    assert_same(out, alone, 2)


def test_outer_mpiexec_speaks_once(alloy, out):
    assert run('--version', **OUTER).stdout.count('aptcluster') == 1
    assert '--ranks' in refusal(alloy, *FLAGS, '--ranks', 3, '-o', out, status=2, **OUTER)
    assert 'Zr' in refusal(alloy, '--solute', 'Zr', '-o', out, **OUTER)
    assert not out.exists()


def test_rank_0_failing_early_lets_the_others_go(alloy, out):
    """Unlike mpiexec, srun does not end a job when one task fails. The shell hides it likewise."""
    out.touch()
    lenient = [*OUTER['command'][:-1], 'sh', '-c', '"$@"; echo status $?', 'sh', COMMAND]
    done = run(alloy, *FLAGS, '-o', out, command=lenient, **ROOT_MPI)
    assert sorted(done.stdout.splitlines()) == ['status 0', 'status 1']
    assert done.stderr.count('\n') == 1 and 'Not a directory' in done.stderr


def test_tasks_that_mpi_does_not_join(alloy, out):
    def task(rank):
        return run(alloy, *FLAGS, '--no-figures', '-o', out, PMI_RANK=rank, PMI_SIZE=2, **ROOT_MPI)

    follower = task(1)
    assert follower.stdout + follower.stderr == '' and not out.exists()
    assert 'did not join up' in task(0).stderr
    assert summary(out)['clusters'] == 3


def test_slurm_steps_count_as_ranks_but_batch_scripts_do_not(alloy, out):
    assert run('--version', SLURM_PROCID=1, SLURM_STEP_NUM_TASKS=4).stdout == ''
    out.touch()  # a failure that comes after the check of --ranks
    arguments = alloy, *FLAGS, '--ranks', 3, '-o', out
    assert '4 ranks' in refusal(*arguments, status=2, SLURM_PROCID=0, SLURM_STEP_NUM_TASKS=4)
    assert 'Not a directory' in refusal(*arguments, SLURM_PROCID=0, SLURM_NTASKS=4)
