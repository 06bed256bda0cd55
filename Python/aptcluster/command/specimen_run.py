"""One specimen, from its job to its finished folder."""
from __future__ import annotations

import contextlib
import importlib
import os
import threading
from collections.abc import Callable
from pathlib import Path

from .._library import version
from . import analysis, folder, interrupts
from .checksum import Checksum
from .job import Failure, Job, Result, Row
from .outputs import summary

Runner = Callable[[Job], Result]


def run_locally(job: Job) -> Result:
    from .local import LocalEngine
    result = Result()
    analysis.run(LocalEngine(), job, result)
    return result


def _load_figures() -> None:
    with contextlib.suppress(ImportError):  # which the run itself will meet and report
        importlib.import_module('.figures.canvas', __package__)


def analyse(job: Job, run: Runner) -> tuple[Row, Result]:
    """Returns what is in summary.json too."""
    output = Path(job.output)
    if job.state and not os.path.abspath(output).isprintable():  # XML has no way to hold it
        raise Failure(f'A ParaView state cannot name the folder {output}; choose a plainer name.')
    with contextlib.ExitStack() as stack:
        hidden = stack.enter_context(folder.staging(output))
        job.staging, data = str(hidden), Checksum(job.data)
        stack.callback(data.abandon)
        if job.figures:  # Matplotlib loads while the library works
            importlib.import_module('numpy')
            loading = threading.Thread(target=_load_figures)
            loading.start()
            stack.callback(loading.join)
        result = run(job)
        if job.figures:
            from .figures import drawing
            from .outputs import report
            drawing.draw_all(result, hidden)
        inputs = {'data': data.record(), 'ranges': Checksum(result.ranges).record()}
        files = [*os.listdir(hidden), 'summary.json', *(['report.html'] if job.figures else [])]
        record = summary.compose(version(), job, inputs, result, files)
        summary.write(hidden / 'summary.json', record)
        if job.figures:
            report.write(hidden / 'report.html', record, result)
        interrupts.check()
        folder.publish(hidden, output, [job.data, result.ranges], folder.earlier_files(output))
    return record, result
