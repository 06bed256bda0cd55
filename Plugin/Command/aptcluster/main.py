"""The run from end to end, and its exit code."""
import contextlib
import io
import os
import sys
from pathlib import Path

from . import folder, interrupts, launcher, options
from .checksum import Checksum
from .job import Build, Failure, Job
from .outputs import console, report, summary
from .pvbatch import Pvbatch


def _describe(job: Job, pvbatch: Pvbatch) -> None:
    result = pvbatch.run(job)
    console.warn(result.warnings)
    console.show(console.contents(job, result))


def _analyse(job: Job, pvbatch: Pvbatch, version: str) -> None:
    output, data = Path(job.output), Checksum(job.data)
    if job.state and not os.path.abspath(output).isprintable():  # XML has no way to hold it
        raise Failure(f'A ParaView state cannot name the folder {output}; choose a plainer name.')
    with folder.staging(output) as hidden:
        job.staging = str(hidden)
        result = pvbatch.run(job, meanwhile=data.step)
        inputs = {'data': data.record(), 'ranges': Checksum(result.ranges).record()}
        files = [*os.listdir(hidden), 'summary.json', *(['report.html'] if job.figures else [])]
        record = summary.compose(version, job, inputs, result, files)
        summary.write(hidden / 'summary.json', record)
        if job.figures:
            report.write(hidden / 'report.html', record, result)
        interrupts.check()
        folder.publish(hidden, output, [job.data, result.ranges])
    console.warn(result.warnings)
    console.show(console.outcome(job, record, result.features))


def _parse(arguments: list[str], build: Build, place: launcher.Place) -> tuple[Job, int]:
    """The job, and how many ranks are to be started from here."""
    job, ranks = options.parse(arguments, build)
    if place.size == 1:
        return job, ranks or 1
    if ranks not in (None, place.size):
        raise options.WrongUsage(f'The launcher has already started {place.size} ranks; leave out '
                                 '--ranks.')
    return job, 1


def _lead(arguments: list[str], build: Build, place: launcher.Place) -> None:
    job, ranks = _parse(arguments, build, place)
    pvbatch = Pvbatch(build.plugin, place, ranks)
    try:
        if job.parameters.solutes:
            _analyse(job, pvbatch, build.version)
        else:
            _describe(job, pvbatch)
    finally:
        if place.size > 1 and not pvbatch.started:  # the other ranks are waiting in MPI_Init
            with contextlib.suppress(Failure, OSError):
                pvbatch.attend()


def _follow(arguments: list[str], build: Build, place: launcher.Place) -> int:
    """Rank 0 speaks for all. A rank that failed with it could have it killed before it has."""
    try:
        with contextlib.redirect_stdout(io.StringIO()):
            _parse(arguments, build, place)
    except options.WrongUsage:
        return 0
    try:
        return int(Pvbatch(build.plugin, place, 1).attend() != 0)
    except (Failure, OSError):
        return 1


def main(arguments: list[str], build: Build) -> int:
    interrupts.watch()
    place = launcher.place()
    if place.rank > 0:
        return _follow(arguments, build, place)
    try:
        _lead(arguments, build, place)
    except (Failure, OSError) as error:
        print('aptcluster:', console.printable(console.sentence(error)), file=sys.stderr)
        return 2 if isinstance(error, options.WrongUsage) else 1
    return 0
