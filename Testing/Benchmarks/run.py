"""run.py FOLDER PEERS [GROUP...]: the benchmark, as Markdown.

The groups are main, stages, profiles, large, variants and ranks; and, only if it is named, largest.
Each task runs in a fresh process, several times over and by turns with its peer, and the median
counts. Memory is the largest resident size of any one process, ParaView included.
"""
import csv
import json
import os
import platform
import random
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median
from typing import Any, Callable, Sequence

import numpy as np

from specimens import giant, specimen, steel

STANDARD: dict[str, Any] = {'CoordinationCutoff': 40, 'MinimumSize': 20, 'Envelope': 0}
RUNS = {'`LabelsOnly`': {**STANDARD, 'LabelsOnly': 1}, 'given parameters': STANDARD,
        'all defaults': {}}
VORONOI = {**STANDARD, 'Method': 'kVCN'}
SCRIPT = '''import sys, numpy; from sklearn.cluster import DBSCAN
rows = numpy.fromfile(sys.argv[1], '>f4').reshape(-1, 4)
labels = DBSCAN(0.68, min_samples=6, n_jobs=-1).fit_predict(rows[rows[:, 3] > 60, :3].astype('f4'))
numpy.savetxt(sys.argv[2], numpy.bincount(labels + 1))'''
Result = dict[str, float]
Task = Callable[[], Result]


def metered(command: Sequence[Any], launcher: list[str],
            environment: dict[str, str]) -> tuple[str, float]:
    """What it printed, and the bytes of its largest process."""
    # On standard error, the ranks' figures would run into each other.
    with tempfile.NamedTemporaryFile('r') as peaks:
        meter = ['/usr/bin/time', '-f', '%M', '-a', '-o', peaks.name]
        process = subprocess.run([*launcher, *meter, *command], env={**os.environ, **environment},
                                 text=True, capture_output=True)
        if process.returncode:
            sys.exit(f'{" ".join(map(str, command))} failed:\n{process.stderr}')
        return process.stdout, 1024 * max(int(size) for size in peaks.read().split())


def task(name: str, path: Path, properties: Any = None, ranks: int = 0,
         **environment: str) -> Task:
    launcher = ['mpiexec', '--allow-run-as-root', '--oversubscribe', '--bind-to', 'none',
                '-n', str(ranks)] if ranks else []
    command = ['pvbatch' if ranks else sys.executable, str(Path(__file__).with_name('measure.py')),
               name, str(path), json.dumps(properties or {})]

    def run() -> Result:
        printed, peak = metered(command, launcher, environment)
        return {**json.loads(printed.splitlines()[-1]), 'bytes': peak}
    return run


def peer(program: str, name: str, path: Path) -> Task:
    rows = np.fromfile(path, '>f4').astype(np.float32).reshape(-1, 4)
    rows[:, 3] = rows[:, 3] > 60
    native = path.with_suffix('.native')
    rows.tofile(native)
    return lambda: {'seconds': float(subprocess.check_output([program, name, native]))}


def whole(*command: Any) -> Task:
    """From start to exit."""
    def run() -> Result:
        start = time.perf_counter()
        peak = metered(command, [], {})[1]
        return {'seconds': time.perf_counter() - start, 'bytes': peak}
    return run


def command_on(path: Path, peers: str, *flags: str, solute: str = 'Cu') -> Task:
    return whole(Path(peers).parents[2] / 'bin' / 'aptcluster', path, '--solute', solute, '-o',
                 path.with_name('results'), *flags)


def medians(tasks: dict[str, Task], rounds: int) -> dict[str, Result]:
    """The order changes, since a process finds the memory as the one before has left it."""
    shuffle = random.Random(1).sample
    runs = [{name: tasks[name]() for name in shuffle(list(tasks), len(tasks))}
            for _ in range(rounds)]
    return {name: {key: median(each[name][key] for each in runs) for key in runs[0][name]}
            for name in tasks}


def seconds(tasks: dict[str, Task], rounds: int) -> dict[str, float]:
    return {name: result['seconds'] for name, result in medians(tasks, rounds).items()}


def row(what: str, ours: float, against: str, theirs: float, unit: str = 's') -> None:
    print(f'| {what} | {ours:.3g} {unit} | {against} | {theirs:.3g} {unit} | {theirs / ours:.2f} |',
          flush=True)


def atoms_in(path: Path) -> float:
    return path.stat().st_size / 16


def main(folder: Path, peers: str) -> None:
    standard, few = specimen(folder, 'standard'), specimen(folder, 'small')
    tip = steel(folder)
    t = seconds({**{name: task('cluster', standard, own) for name, own in RUNS.items()},
                 **{f'{name} alone': task('cluster', standard, own, OMP_NUM_THREADS='1')
                    for name, own in RUNS.items()},
                 'sklearn': task('scikit_learn', standard),
                 'ranged': command_on(tip, peers, '--no-figures', solute='Ni,Mn,Si,Cu'),
                 'bare': command_on(tip, peers, '--no-figures', '--elements', 'Fe,Ni,Mn,Si,Cu',
                                    solute='auto'),
                 'tables': command_on(standard, peers, '--no-figures'),
                 'report': command_on(standard, peers),
                 'script': whole(sys.executable, '-c', SCRIPT, standard, folder / 'sizes.txt')}, 5)
    for name in RUNS:
        row(f'A new clusterer, {name}', t[name], "scikit-learn's DBSCAN", t['sklearn'])
    row('The command, `--no-figures`', t['tables'], 'a NumPy and scikit-learn script', t['script'])
    row('The command with its report', t['report'], 'the same', t['script'])
    row('`--elements` and `--solute auto`, steel tip', t['bare'], 'ranges and solutes given',
        t['ranged'])
    for name in RUNS:
        row(f'Two threads, {name}', t[name], 'one', t[f'{name} alone'])
    t = seconds({'voro': peer(peers, 'voro', few),
                 'kvcn': task('cluster', few, VORONOI)}, 3)
    row('kVCN, 10^6 atoms', t['kvcn'], 'Voro++ on one thread', t['voro'])


def stages(folder: Path, peers: str) -> None:
    for name, path in (('10^7', specimen(folder, 'standard')), ('10^8', specimen(folder, 'large'))):
        r = medians({threads: task('stages', path, OMP_NUM_THREADS=threads) for threads in '12'}, 3)
        for stage in (key for key in r['2'] if key != 'bytes'):
            row(f'{stage}, {name} atoms, two threads', r['2'][stage], 'one', r['1'][stage])


def profiles(folder: Path, peers: str) -> None:
    tip, solutes = steel(folder), {'Solutes': ['Ni', 'Mn', 'Si', 'Cu']}
    filters: dict[str, dict[str, Any]] = {'APTConcentration': {}, 'APTProxigram': solutes,
                                          'APTProfile': {}, 'APTPairCorrelation': solutes}
    t = seconds({'numpy': task('numpy_voxels', tip),
                 **{name: task('profile', tip, {'filter': name, **properties})
                    for name, properties in filters.items()}}, 3)
    for name in filters:
        row(f'`{name}`, steel tip', t[name], "NumPy's 3D histogram", t['numpy'])


def large(folder: Path, peers: str) -> None:
    standard, huge = specimen(folder, 'standard'), specimen(folder, 'large')
    r = medians({'standard': task('cluster', standard), 'all defaults': task('cluster', huge),
                 'given parameters': task('cluster', huge, STANDARD),
                 'the command': command_on(huge, peers, '--no-figures')}, 3)
    row('All defaults, 10^8 atoms', r['all defaults']['seconds'], 'ten times 10^7 atoms',
        10 * r.pop('standard')['seconds'])
    for name, result in r.items():
        row(f'Memory per atom, {name}', result['bytes'] / atoms_in(huge), 'the POS file', 16, 'B')


def largest(folder: Path, peers: str) -> None:
    """One run, which needs 16 GB of memory and 7 GB of disk."""
    path, truth = giant(folder)
    used = command_on(path, peers, '--no-figures', solute='Ni,Mn,Si,Cu')()
    print(f'| The command, {atoms_in(path):.2g} ions | {used["seconds"]:.0f} s and '
          f'{used["bytes"] / atoms_in(path):.0f} B per ion | | | |')
    summary = json.loads((path.with_name('results') / 'summary.json').read_text())
    found = {**summary['statistics'], 'clusters': summary['clusters']}
    with open(path.with_name('results') / 'features.csv', encoding='utf-8-sig') as file:
        features = list(csv.DictReader(file))
    row('Features', len(features), 'the truth', 1, '')
    found.update({name: float(features[0][name]) for name in ('area_nm2', 'excess')})
    for ours, true in (('area_nm2', 'boundary_area_nm2'), ('excess', 'excess'),
                       ('clusters', 'precipitates'), ('mean_fitted_radius_nm', 'mean_radius_nm'),
                       ('fitted_number_density_per_m3', 'number_density_per_m3')):
        row(f'`{ours}`', found[ours], 'the truth', truth[true], '')


def variants(folder: Path, peers: str) -> None:
    standard, cone = specimen(folder, 'standard'), specimen(folder, 'cone')
    changes = {'Order': 5, 'MinimumSize': 10, 'CoordinationCutoff': 35}
    results = medians({
        'standard': task('cluster', standard, {**STANDARD, 'then': changes}),
        'nanoflann': peer(peers, 'nanoflann', standard),
        'read': task('read', standard), 'numpy': task('numpy_load', standard),
        'DBSCAN': task('cluster', standard,
                       {**STANDARD, 'Method': 'DBSCAN', 'DistanceCutoff': 0.68}),
        'One thread': task('cluster', standard, STANDARD, OMP_NUM_THREADS='1'),
        'A cone with strays': task('cluster', cone, STANDARD),
        'Shuffled input': task('cluster', specimen(folder, 'shuffled'), STANDARD),
        'A dilute solute': task('cluster', specimen(folder, 'dilute'),
                                {**STANDARD, 'CoordinationCutoff': 200}),
        'A sweep of 40 cutoffs': task('sweep', standard,
                                      {'CoordinationRange': [11, 50], 'MinimumSize': 20})}, 3)
    t = {name: result['seconds'] for name, result in results.items()}
    given = t.pop('standard')
    row('Given parameters', given, "nanoflann's search", t.pop('nanoflann'))
    row('Reading and ranging', t.pop('read'), "NumPy's load and swap", t.pop('numpy'))
    for what, ours in {**t, **{f'A new `{n}`': results['standard'][n] for n in changes}}.items():
        row(what, ours, 'given parameters', given)
    few = specimen(folder, 'small')
    t = seconds({'high': task('cluster', few, {'Order': 1000}), 'usual': task('cluster', few)}, 3)
    row('k = 1000, 10^6 atoms', t['high'], 'all defaults', t['usual'])


def ranks(folder: Path, peers: str) -> None:
    huge = specimen(folder, 'large')
    r = medians({'one': task('cluster', huge, STANDARD, 1, OMP_NUM_THREADS='2'),
                 'two': task('cluster', huge, STANDARD, 2, OMP_NUM_THREADS='1'),
                 'eight': task('cluster', huge, STANDARD, 8, OMP_NUM_THREADS='1'),
                 'abort': task('abort', huge)}, 3)
    row('Two ranks, 10^8 atoms', r['two']['seconds'], 'two threads', r['one']['seconds'])
    row('The largest of eight ranks', r['eight']['bytes'] / 1e9, 'one', r['one']['bytes'] / 1e9,
        'GB')
    row('The longest wait for an abort', r['abort']['seconds'], 'a whole run', r['one']['seconds'])
    standard = specimen(folder, 'standard')
    r = medians({'one': task('cluster', standard, VORONOI, 1, OMP_NUM_THREADS='2'),
                 'eight': task('cluster', standard, VORONOI, 8, OMP_NUM_THREADS='1')}, 1)
    row('kVCN, 10^7 atoms: the largest of eight ranks', r['eight']['bytes'] / 1e9, 'one',
        r['one']['bytes'] / 1e9, 'GB')


if __name__ == '__main__':
    Path(sys.argv[1]).mkdir(parents=True, exist_ok=True)
    names = re.findall(r'model name\s*: (.*)', Path('/proc/cpuinfo').read_text())
    print(f'{names[0] if names else platform.machine()}, {os.cpu_count()} cores\n')
    print('| What | Ours | Against | That | That over ours |\n|---|---|---|---|---|')
    groups = {group.__name__: group for group in (main, stages, profiles, large, variants, ranks)}
    for group in sys.argv[3:] or list(groups):
        {**groups, 'largest': largest}[group](Path(sys.argv[1]), sys.argv[2])
