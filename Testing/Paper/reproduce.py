"""Redraws the paper's figures with the plugin, and sets its numbers beside ours.

The paper is Lazarev and Banhart, "Clustering in atom probe tomography data: coordination number
metric, percolation-based parameter scaling and size effects".
"""
import argparse
import json
import time
from pathlib import Path
from types import ModuleType
from typing import Any

import claims
from studies import (bulk_curves, crossing, isolated, mixtures, neighbours, optima, shells, sizes,
                     spectrum, strain, thresholds)

# Each has FIGURES, measure(scale), draw(data, folder) and compare(data).
STUDIES = (shells, spectrum, thresholds, bulk_curves, isolated, sizes, optima, strain, mixtures,
           neighbours, crossing)


def parse_arguments() -> argparse.Namespace:
    names = [name for study in STUDIES for name in study.FIGURES]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument('folder', type=Path, help='for the pictures, the numbers and results.md')
    parser.add_argument('figures', nargs='*', metavar='figure',
                        help=f'measure only these, of: {" ".join(names)}')
    parser.add_argument('--redraw', action='store_true',
                        help='measure nothing, and use the numbers in the folder')
    parser.add_argument('--scale', type=float, default=1,
                        help='a factor on the edge of every box; 0.5 gives a rough run')
    arguments = parser.parse_intermixed_args()
    for name in arguments.figures:
        if name not in names:
            parser.error(f'there is no figure {name}; choose from {" ".join(names)}')
    arguments.figures = set(arguments.figures or names)
    return arguments


def measure(study: ModuleType, scale: float) -> dict[str, Any]:
    print(f'Measuring {" ".join(study.FIGURES)} ...', end=' ', flush=True)
    wall, processor = time.perf_counter(), time.process_time()
    data = study.measure(scale)
    wall, processor = time.perf_counter() - wall, time.process_time() - processor
    print(f'{wall:.0f} s ({processor:.0f} s of CPU)', flush=True)
    return {'scale': scale, 'seconds': wall, 'cpu_seconds': processor, 'data': data}


def main() -> None:
    arguments = parse_arguments()
    numbers = arguments.folder / 'numbers'
    numbers.mkdir(parents=True, exist_ok=True)
    rows, records = [], []
    for study in STUDIES:
        cache = numbers / f'{study.__name__.rpartition(".")[2]}.json'
        chosen = arguments.figures & set(study.FIGURES)
        if chosen and not arguments.redraw:
            cache.write_text(json.dumps(measure(study, arguments.scale)))
        if not cache.exists():
            continue
        records.append(json.loads(cache.read_text()))
        if chosen:
            study.draw(records[-1]['data'], arguments.folder)
        rows += study.compare(records[-1]['data'])
    wall, processor = (sum(record[key] for record in records) / 60
                       for key in ('seconds', 'cpu_seconds'))
    scales = ', '.join(f'{scale:g}' for scale in sorted({record['scale'] for record in records}))
    text = '\n'.join([
        claims.markdown([row for row in rows if row.figure == claims.TRIAL], 'Independent code'),
        claims.markdown([row for row in rows if row.figure != claims.TRIAL], 'Paper'),
        f'{len(records)} of {len(STUDIES)} studies, at scale {scales}: {wall:.1f} minutes, and '
        f'{processor:.1f} minutes of CPU.\n'])
    (arguments.folder / 'results.md').write_text(text, encoding='utf-8')
    print(f'\n{text}', end='')


if __name__ == '__main__':
    main()
