"""The run from end to end, and its exit code."""
from __future__ import annotations

import atexit
import contextlib
import gc
import io
import shutil
import sys
import warnings

from .._reporting import interrupts
from . import launcher, options
from .._reporting.job import Failure, Job
from .._reporting.outputs import console


def _do(job: Job, series: list[str], plugin: str, place: launcher.Place, ranks: int) -> bool:
    from .._reporting import analysis, first_look, specimen_run
    run: specimen_run.Runner = specimen_run.run_locally
    with contextlib.ExitStack() as stack:
        if ranks > 1 or place.size > 1 or (job.state and job.parameters.solutes):
            from .pvbatch import Pvbatch
            run = stack.enter_context(Pvbatch(plugin, place, ranks)).run
        if series or job.states:
            from .series import run_series
            return run_series(job, series, run)
        if job.parameters.solutes:
            record, result = specimen_run.analyse(job, run)
            lines = console.outcome(job, record, result.features)
        else:
            result = run(job, analysis.unheeded)
            lines = console.contents(job, result) + first_look.write(job, result)
    console.warn(result.warnings)
    console.show(lines)
    return True


def _parse(place: launcher.Place) -> tuple[Job, list[str], int]:
    """The job, the files of a series, and how many ranks are to be started from here."""
    job, series, ranks = options.parse(sys.argv[1:])
    if place.size == 1:
        return job, series, ranks or 1
    if ranks not in (None, place.size):
        raise options.WrongUsage(f'The launcher has already started {place.size} ranks; leave out '
                                 '--ranks.')
    if series or job.states:
        raise options.WrongUsage('A series starts its own ranks; use --ranks, and no launcher.')
    return job, series, 1


def _follow(plugin: str, place: launcher.Place) -> int:
    """Rank 0 speaks for all. A rank that failed with it could have it killed before it has."""
    from .pvbatch import Pvbatch
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            _parse(place)
    except options.WrongUsage:
        return 0
    try:
        return int(Pvbatch(plugin, place, 1).attend() != 0)
    except (Failure, OSError):
        return 1


def _joins_tasks(plugin: str) -> bool:
    """Whether a launcher's tasks are the ranks of one run. Without ParaView each is a run."""
    words = ' '.join(sys.argv[1:]).replace('--ranks=', '--ranks ').split()
    alone = ('--ranks', '1') in zip(words, words[1:])
    return not alone and bool(plugin or shutil.which('pvbatch'))


def run(plugin: str) -> int:
    # Such as Matplotlib's, of a letter that the font lacks. Those of the data go into the result.
    warnings.simplefilter('ignore')
    gc.set_threshold(100_000)  # the search for cycles takes a tenth of the drawing, and of the exit
    atexit.register(gc.freeze)
    place = launcher.place() if _joins_tasks(plugin) else launcher.Place(0, 1)
    if place.rank > 0:
        return _follow(plugin, place)
    try:
        job, series, ranks = _parse(place)
        interrupts.check()
        return int(not _do(job, series, plugin, place, ranks))
    except (Failure, OSError) as error:
        console.complain(console.sentence(error))
        return 2 if isinstance(error, options.WrongUsage) else 1
