"""A study of several specimens: a folder for each, and a table and a page that compare them."""
from __future__ import annotations

import dataclasses
import os
from pathlib import Path

from . import folder
from .job import Failure, Interrupted, Job, Row
from .outputs import console, sheets
from .specimen_run import Runner, analyse

STATISTICS = ('mean_fitted_radius_nm', 'mean_fitted_radius_nm_error', 'fitted_concentration',
              'fitted_concentration_error', 'fitted_volume_fraction',
              'fitted_volume_fraction_error', 'number_density_per_m3',
              'number_density_error_per_m3', 'populations', 'features', 'adaptive',
              'fitted_number_density_per_m3', 'fitted_number_density_per_m3_error', 'completeness',
              'detection_limit_nm', 'lateral_resolution_nm', 'depth_resolution_nm')
COLUMNS = ('specimen', 'file', 'atoms', 'solutes', 'clusters', *STATISTICS, 'matrix_concentration',
           'warnings', 'error')
OWN_FILES = {'series.csv', 'series.html', 'series.png', 'series.svg'}


def _folder_names(paths: list[str]) -> list[str]:
    """Each file's own name, numbered where it would be another's in any letter case."""
    taken, names = set(OWN_FILES), []
    for path in paths:
        name = stem = Path(path).stem.strip('. ') or 'specimen'
        number = 1
        while name.lower() in taken:
            name = f'{stem}-{(number := number + 1)}'
        taken.add(name.lower())
        names.append(name)
    return names


def _row(job: Job, name: str, run: Runner, paths: list[str]) -> Row:
    def outdate() -> None:
        """An earlier run's comparison must be gone before any of its folders changes."""
        folder.withdraw(Path(job.output).parent, paths, OWN_FILES)

    row: Row = {**dict.fromkeys(COLUMNS), 'specimen': name, 'file': os.path.abspath(job.data)}
    try:
        record, result = analyse(job, run, outdate)
    except Interrupted:
        raise Failure(f'The series was interrupted at {job.data}; the specimens before it are in '
                      'their folders.') from None
    except (Failure, OSError) as error:
        console.complain(f'{name}: {console.sentence(error)}')
        if earlier := folder.earlier_files(Path(job.output)):
            outdate()
            folder.withdraw(Path(job.output), paths, earlier)
        return {**row, 'error': console.sentence(error)}
    console.warn([f'{name}: {warning}' for warning in result.warnings])
    console.show([f'{name}: {console.headline(record)}'])
    return {**row, **{key: result.summary[key] for key in COLUMNS if key in result.summary},
            'warnings': ' '.join(result.warnings)}


def run_series(job: Job, paths: list[str], run: Runner) -> bool:
    """Whether every specimen was analysed."""
    output = Path(job.output)
    with folder.staging(output) as hidden:
        found = [_row(dataclasses.replace(job, data=path, output=str(output / name)), name, run,
                      paths) for path, name in zip(paths, _folder_names(paths))]
        sheets.write_table(hidden / 'series.csv',
                           {name: [row[name] for row in found] for name in COLUMNS})
        if job.figures:
            from .figures import drawing
            from .outputs import comparison
            drawing.draw_series(found, hidden)
            comparison.write(hidden / 'series.html', job.parameters.solutes, found)
        folder.publish(hidden, output, paths, OWN_FILES)
    console.show([f'Results in {job.output}'])
    return not any(row['error'] for row in found)
