"""calibration.py FOLDER [chance] [erosion] [margins] [thresholds]:
refits the constants that come from simulations, and shows how much the verdicts hang on each
threshold. It prints the tables of docs/calibration.md.

The last two need a copy of the library whose thresholds can be moved, which it builds in FOLDER.
"""
import json
import os
import re
import shutil
import subprocess
import sys
import warnings
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import aptcluster
import cases
import patterns
from study import SEEDS, Row, print_table

SOURCE = Path(__file__).parents[2]
THRESHOLDS = Path('Core/Features/thresholds.h')
DEFINITION = re.compile(r'static const double aptc_(\w+) = ([\d.]+);')
MARGINS = {'boundary': 'sheet_margin', 'line': 'line_margin', 'loop': 'loop_margin',
           'surface': 'skin_margin'}
LOW_MARGIN = 6  # which lets the best of chance through


def chance(_: Path) -> Iterator[Row]:
    """Every candidate in a random solution is chance. The law is factor N s^3 e^-s / k^1.5."""
    scores = np.array([11, 13, 15])
    yield ['k', 'Matrix', *(f'Factor at a score of {score}' for score in scores)]
    for k in (4, 6, 10):
        for matrix in (0.005, 0.02, 0.1):
            found, law = np.zeros(3), np.zeros(3)
            for seed in SEEDS[:8]:
                tip, names = patterns.simulated(cases.custom(matrix), seed)
                result = aptcluster.find_clusters(tip, names, k=k, adaptive='on', envelope=False)
                rejected = result.tables['rejected']
                own = rejected['score'][rejected['kind'] == 'cluster']
                found += (own[:, None] >= scores).sum(axis=0) + result.summary['clusters']
                law += result.summary['solutes'] * scores**3 * np.exp(-scores) / k**1.5
            yield [str(k), f'{100 * matrix:g} %',
                   *(f'{n / e:.2f} ± {max(n, 1)**0.5 / e:.2f}' for n, e in zip(found, law))]


def radius_of(rank: Any) -> Any:
    """In atomic spacings."""
    return np.cbrt(3 * np.asarray(rank, float) / (4 * np.pi))


def erosion(_: Path) -> Iterator[Row]:
    """The erosion at which the clusters have as many atoms as the precipitates that they match."""
    yield ['c_P', 'Envelope radius', 'Best erosion radius', 'Default', 'Atoms at the default']
    places, skins = [], []
    for content, matrix in ((0.15, 0.01), (0.25, 0.01), (0.25, 0.03), (0.4, 0.02), (0.7, 0.03)):
        alloy = aptcluster.simulate_alloy(cells=(70, 70, 70), matrix_concentration=matrix,
                                          precipitates=[(300, content, 1, 0.3)], seed=SEEDS[0])
        assert alloy.precipitate is not None
        specimen, true = aptcluster.Specimen(alloy), np.count_nonzero(alloy.precipitate)
        default = aptcluster.find_clusters(specimen, 'Cu', adaptive='off').summary
        ranks = np.geomspace(0.15, 1.6, 10) * default['envelope_cutoff']
        atoms = [aptcluster.find_clusters(specimen, 'Cu', adaptive='off', labels_only=True,
                                          erosion_cutoff=float(rank)).summary['clustered_atoms']
                 for rank in ranks]
        envelope = radius_of(default['envelope_cutoff'])
        best = np.interp(-true, -np.array(atoms), radius_of(ranks))
        places.append((default['precipitate_concentration'] * envelope)**-0.5)
        skins.append(envelope - best)
        yield [f'{content:g}', *(f'{x:.2f}' for x in (envelope, best,
                                                      radius_of(default['erosion_cutoff']))),
               f'{100 * (default["clustered_atoms"] / true - 1):+.0f} %']
    sinking, scatter = np.polyfit(places, skins, 1)
    yield ['Refitted', '', f'r - ({sinking:.2f} / sqrt(c_P r) - {-scatter:.2f})', '', '']


def movable_package(folder: Path) -> Path:
    """In it, an environment variable such as APTC_seed_score replaces that threshold."""
    source, build = folder / 'source', folder / 'build'
    shutil.copytree(SOURCE, source, dirs_exist_ok=True,
                    ignore=shutil.ignore_patterns('build', '.*', 'docs', 'Testing'))
    (source / THRESHOLDS).write_text('#include <stdlib.h>\n' + DEFINITION.sub(
        r'static double aptc_\1 = \2; __attribute__((constructor)) static void move_\1(void) '
        r'{ if (getenv("APTC_\1")) aptc_\1 = atof(getenv("APTC_\1")); }',
        (SOURCE / THRESHOLDS).read_text()))
    for arguments in (['-S', source, '-B', build, '-G', 'Ninja', '-DAPTC_PARAVIEW=OFF',
                       '-DAPTC_PYTHON_PACKAGE=ON'], ['--build', build, '--target', 'python']):
        subprocess.run(['cmake', *map(str, arguments)], check=True, stdout=subprocess.DEVNULL)
    return build / 'share/aptcluster/python'


def run_moved(package: Path, moved: dict[str, float], *arguments: str) -> Any:
    """Runs `answer` in a process of its own."""
    environment = {**os.environ, **{f'APTC_{name}': str(value) for name, value in moved.items()},
                   'PYTHONPATH': os.pathsep.join([str(package), os.environ['PYTHONPATH']]),
                   'OMP_NUM_THREADS': '1'}
    return json.loads(subprocess.run([sys.executable, __file__, '--answer', *arguments], check=True,
                                     env=environment, stdout=subprocess.PIPE).stdout)


def answer(question: str, *arguments: str) -> Any:
    if question == 'verdicts':  # the reason for adapting counts the features of each kind
        summaries = [aptcluster.find_clusters(stored['xyz'], stored['solute'], labels_only=True,
                                              envelope=False).summary
                     for stored in map(np.load, arguments)]
        return [[each['pattern'], each['features'] and each['adaptive_reason'], each['clusters']]
                for each in summaries]
    best: dict[str, list[float]] = {kind: [] for kind in MARGINS}
    for seed in SEEDS[:6]:
        found = aptcluster.find_clusters(*patterns.WITHOUT_RIDGES[arguments[0]].make(seed)[:2])
        volume = found.summary['atoms'] / found.summary['density_per_nm3']
        features = found.tables['features']
        for kind, scores in best.items():
            own = features['score'][features['kind'] == kind] - np.log(volume / 1e5)
            scores.append(float(max(own, default=0)))
    return best


def threshold_values() -> dict[str, float]:
    return {name: float(value)
            for name, value in DEFINITION.findall((SOURCE / THRESHOLDS).read_text())}


def margins(folder: Path) -> Iterator[Row]:
    """With low margins, the best candidate of each kind that passes every other test, in specimens
    that have none."""
    package, low = movable_package(folder), dict.fromkeys(MARGINS.values(), float(LOW_MARGIN))
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        found = list(pool.map(partial(run_moved, package, low, 'nulls'), patterns.WITHOUT_RIDGES))
    yield ['Kind', f'Tips with a candidate over {LOW_MARGIN}', 'Best in 99 % of the tips',
           'Best of all', 'Margin']
    for kind, name in MARGINS.items():
        scores = np.concatenate([each[kind] for each in found])
        yield [kind, f'{np.count_nonzero(scores)} of {len(scores)}',
               f'{np.quantile(scores, 0.99):.0f}', f'{scores.max():.0f}',
               f'{threshold_values()[name]:g}']


def thresholds(folder: Path) -> Iterator[Row]:
    """A verdict changes with its pattern, its features, or its clusters by over one and 2 %."""
    package, paths = movable_package(folder), []
    for number, case in enumerate(patterns.SIMULATOR.values()):
        xyz, solute, _ = case.make(SEEDS[0])
        paths.append(str(folder / f'specimen{number}.npz'))
        np.savez(paths[-1], xyz=xyz, solute=solute)
    usual = run_moved(package, {}, 'verdicts', *paths)

    def changed(name: str, value: float) -> str:
        moved = run_moved(package, {name: value}, 'verdicts', *paths)
        return '; '.join(specimen for specimen, old, new in zip(patterns.SIMULATOR, usual, moved)
                         if old[:2] != new[:2] or abs(new[2] - old[2]) > max(1, 0.02 * old[2]))

    values = threshold_values()
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        found = list(pool.map(lambda name: [changed(name, factor * values[name])
                                            for factor in (0.8, 1.2)], values))
    yield ['Threshold', 'Changed by a fifth less', 'Changed by a fifth more']
    yield from ([f'`{name}`', *own] for name, own in zip(values, found) if any(own))
    yield [f'The other {sum(not any(own) for own in found)} of {len(values)}', '', '']


def main(folder: str, *chosen: str) -> None:
    warnings.simplefilter('ignore')
    if folder == '--answer':
        print(json.dumps(answer(*chosen)))
        return
    for study in (chance, erosion, margins, thresholds):
        if study.__name__ in chosen or not chosen:
            print_table(study(Path(folder).resolve()))


if __name__ == '__main__':
    main(*sys.argv[1:])
