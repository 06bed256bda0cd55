"""A study of several specimens: a folder for each, and a table and a page that compare them."""
from __future__ import annotations

import dataclasses
import os
from pathlib import Path

from .._reporting import folder
from . import states
from .._reporting.job import Failure, Interrupted, Job, Row
from .._reporting.outputs import console, pattern, sheets
from .._reporting.specimen_run import Runner, analyse

STATISTICS = ('mean_fitted_radius_nm', 'mean_fitted_radius_nm_error', 'fitted_concentration',
              'fitted_concentration_error', 'fitted_volume_fraction',
              'fitted_volume_fraction_error', 'number_density_per_m3',
              'number_density_error_per_m3', 'populations', 'features', 'adaptive')
COLUMNS = ('specimen', 'file', 'atoms', 'solutes', 'clusters', *STATISTICS, 'matrix_concentration',
           'warnings', 'error', 'fitted_number_density_per_m3',
           'fitted_number_density_per_m3_error', 'completeness', 'detection_limit_nm',
           'lateral_resolution_nm', 'depth_resolution_nm', 'chosen_solutes', 'mean_aspect_ratio',
           'pattern', 'wavelength_nm', 'correlated_share')
OF_BODIES = [name for name in COLUMNS if 'fitted' in name or 'number_density' in name]
OWN_FILES = {'series.csv', 'series.html', 'series.png', 'series.svg', 'pooled.csv', 'pooled.png',
             'pooled.svg'}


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
    verdict = f'{pattern.brief(record)}; ' * bool(record['pattern'])
    console.show([f'{name}: {verdict}{console.headline(record)}'])
    return {**row, **{key: result.summary[key] for key in COLUMNS if key in result.summary},
            **dict.fromkeys(() if pattern.has_bodies(record) else OF_BODIES),
            'warnings': ' '.join(result.warnings),
            'mean_aspect_ratio': next((each['mean_aspect_ratio'] for each in result.populations),
                                      None),
            **{f'{each["element"]}_at_pct{end}': each[f'fitted_at_pct{end}']
               for each in result.composition for end in ('', '_error')}}


def _write(path: Path, found: list[Row]) -> None:
    names = dict.fromkeys(name for row in found for name in row)
    sheets.write_table(path, {name: [row.get(name) for row in found] for name in names})


def run_series(job: Job, paths: list[str], run: Runner) -> bool:
    """Whether every specimen was analysed."""
    output, study = Path(job.output), states.read(job.states) if job.states else None
    paths = [path for path, _, _ in study.tips] if study else paths
    inputs, pooled = [*paths, job.states], []
    with folder.staging(output) as hidden:
        found = [_row(dataclasses.replace(job, data=path, output=str(output / name)), name, run,
                      inputs) for path, name in zip(paths, _folder_names(paths))]
        if len({frozenset(row['chosen_solutes'].split(',')) for row in found
                if row['chosen_solutes']}) > 1:
            console.warn(['Other solutes were chosen for some specimens than for others, so their '
                          'numbers may not compare; name the solutes.'])
        if study:
            for row, (_, state, number) in zip(found, study.tips):
                row.update(state=state, state_number=number)
            pooled = states.pool(found, list(dict.fromkeys(
                name.removesuffix('_at_pct') for row in found for name in row
                if name.endswith('_at_pct'))))
            _write(hidden / 'pooled.csv', pooled)
        _write(hidden / 'series.csv', found)
        if job.figures:
            from .._reporting.figures import drawing
            from .._reporting.outputs import comparison
            drawing.draw_series(found, hidden)
            if study and pooled:
                drawing.draw_states(pooled, found, study.quantity, hidden)
            comparison.write(hidden / 'series.html', job.parameters.solutes, found, pooled)
        folder.publish(hidden, output, inputs, OWN_FILES)
    console.show([f'Results in {job.output}'])
    return not any(row['error'] for row in found)
