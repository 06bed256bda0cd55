"""The files about the masses alone: the ranges that were made, and the spectrum."""
from __future__ import annotations

import shutil
from pathlib import Path

import numpy as np

from .._atoms import Atoms
from .._files import write_ranges
from . import folder
from .job import Job, Result
from .outputs import sheets

RANGES = 'ranges.rrng'


def write_made_ranges(result: Result, hidden: Path, output: Path) -> None:
    """An earlier file of that name may have been edited, so it is kept."""
    kinds = result.ion_types
    write_ranges(str(hidden / RANGES), Atoms(
        np.empty((0, 3)), ion_names=kinds['names'], ion_formulas=kinds['formulas'],
        ion_colors=np.reshape(kinds['colours'], (-1, 3)),
        ion_ranges=np.reshape(kinds['ranges'], (-1, 3))))
    earlier = output / RANGES
    if earlier.is_file() and earlier.read_bytes() != (hidden / RANGES).read_bytes():
        kept = next(name for number in range(1, 10**6)
                    if not (output / (name := f'{RANGES}.bak{number}')).exists())
        shutil.copyfile(earlier, hidden / kept)
        result.warn(f'{earlier} held other ranges, which are now in {kept}.')


def write(job: Job, result: Result) -> list[str]:
    """For a run with no solutes. Returns lines for the terminal."""
    output = Path(job.output)
    if not job.output:
        return ['To draw the spectrum, add: -o DIR'] * (not result.ranges)
    if (output / 'summary.json').exists():
        result.warn(f'{output} holds the results of a run, so the spectrum is not written there.')
        return []
    with folder.staging(output) as hidden:
        sheets.write_table(hidden / 'peaks.csv', result.tables['peaks'])
        if job.elements:
            write_made_ranges(result, hidden, output)
        if job.figures and 'masses' in result.tables:
            from .figures.masses import draw
            draw(result, hidden / 'mass-spectrum')
        folder.publish(hidden, output, [job.data, result.ranges], set())
    return [f'The spectrum is in {output}']
