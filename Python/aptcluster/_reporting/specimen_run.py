"""One specimen, from its job to its finished folder."""
from __future__ import annotations

import contextlib
import os
from collections.abc import Callable
from pathlib import Path

from .._library import version
from . import analysis, first_look, folder, interrupts
from .checksum import Checksum
from .job import Failure, Job, Result, Row
from .outputs import summary
from .painter import Painter

Runner = Callable[[Job, analysis.Offer], Result]


def run_locally(job: Job, offer: analysis.Offer) -> Result:
    from .local import LocalEngine
    result = Result()
    analysis.run(LocalEngine(), job, result, offer)
    return result


def _write_scene(hidden: Path, result: Result) -> None:
    from .outputs import scene
    if scene.is_possible():
        scene.write(hidden / 'specimen.html', scene.describe(
            result.tables, result.ion_types, result.populations, result.features, result.summary))


def analyse(job: Job, run: Runner, before_publishing: Callable[[], None] = lambda: None
            ) -> tuple[Row, Result]:
    """Returns what is in summary.json too."""
    output = Path(job.output)
    if job.state and not os.path.abspath(output).isprintable():  # XML has no way to hold it
        raise Failure(f'A ParaView state cannot name the folder {output}; choose a plainer name.')
    with contextlib.ExitStack() as stack:
        hidden = stack.enter_context(folder.staging(output))
        job.staging, data = str(hidden), Checksum(job.data)
        stack.callback(data.abandon)
        if job.figures:
            painter = Painter(hidden)
            stack.callback(painter.abandon)
            result = run(job, painter.offer)
            painter.finish(result)
        else:
            result = run(job, analysis.unheeded)
        inputs = {'data': data.record()} if job.data else {}
        if job.elements:
            first_look.write_made_ranges(result, hidden, output)
            inputs['ranges'] = {**Checksum(str(hidden / first_look.RANGES)).record(),
                                'path': os.path.abspath(output / first_look.RANGES)}
        elif result.ranges:
            inputs['ranges'] = Checksum(result.ranges).record()
        if job.figures:
            _write_scene(hidden, result)
        files = [*os.listdir(hidden), 'summary.json', *(['report.html'] if job.figures else [])]
        record = summary.compose(version(), job, inputs, result, files)
        summary.write(hidden / 'summary.json', record)
        if job.figures:
            from .outputs import report
            report.write(hidden / 'report.html', record, result)
        interrupts.check()
        before_publishing()
        folder.publish(hidden, output, [job.data, result.ranges], folder.earlier_files(output))
    return record, result
