"""run.py FOLDER PEERS [GROUP...]: the benchmark, as Markdown. Groups: small, profiles, large.

Each task runs in a fresh process, several times over and by turns with its peer, and the best
time counts. Memory is the largest resident size of any one process, ParaView included, and
comes from runs that are not primed; see measure.prime.
"""
import json
import os
import platform
import re
import subprocess
import sys
import tempfile
from pathlib import Path
from statistics import median
from typing import Any, Callable

import numpy as np

from specimens import specimen, steel

STANDARD = {'CoordinationCutoff': 40, 'MinimumSize': 20, 'Envelope': 0}
Result = dict[str, float]
Task = Callable[[], Result]


def task(name: str, path: Path, properties: Any = None, ranks: int = 0, primed: bool = True,
         **environment: str) -> Task:
    environment['APTC_PRIMED_BYTES'] = str(48 * int(atoms_in(path)) if primed else 0)
    launcher = ['mpiexec', '--allow-run-as-root', '--oversubscribe', '--bind-to', 'none',
                '-n', str(ranks)] if ranks else []
    command = ['pvbatch' if ranks else sys.executable, str(Path(__file__).with_name('measure.py')),
               name, str(path), json.dumps(properties or {})]

    def run() -> Result:
        # On standard error, the ranks' figures would run into each other.
        with tempfile.NamedTemporaryFile('r') as peaks:
            meter = ['/usr/bin/time', '-f', '%M', '-a', '-o', peaks.name]
            process = subprocess.run(launcher + meter + command, env={**os.environ, **environment},
                                     text=True, capture_output=True)
            if process.returncode:
                sys.exit(f'{name} failed on {path.name}:\n{process.stderr}')
            peak = max(int(size) for size in peaks.read().split())
        return {**json.loads(process.stdout.splitlines()[-1]), 'bytes': 1024 * peak}
    return run


def peer(program: str, name: str, path: Path) -> Task:
    rows = np.fromfile(path, '>f4').astype(np.float32).reshape(-1, 4)
    rows[:, 3] = rows[:, 3] > 60
    native = path.with_suffix('.native')
    rows.tofile(native)
    return lambda: {'seconds': float(subprocess.check_output([program, name, native]))}


def by_turns(tasks: dict[str, Task], rounds: int, repeats: int) -> dict[str, list[Result]]:
    runs: dict[str, list[Result]] = {name: [] for name in tasks}
    for _ in range(rounds):
        for name, run in tasks.items():
            runs[name] += [run() for _ in range(repeats)]
    return runs


def best(tasks: dict[str, Task], rounds: int, repeats: int = 2) -> dict[str, Result]:
    return {name: {key: min(result[key] for result in results) for key in results[0]}
            for name, results in by_turns(tasks, rounds, repeats).items()}


def row(what: str, ours: float, theirs: float, target: float | None, faster: bool = False,
        unit: str = 's') -> None:
    ratio = theirs / ours if faster else ours / theirs
    verdict = 'none'
    if target is not None:
        met = ratio >= target if faster else ratio <= target
        verdict = f'{"at least" if faster else "at most"} {target:.3g}'
        verdict += '' if met else ', **missed**'
    print(f'| {what} | {ours:.3g} {unit} | {theirs:.3g} {unit} | {ratio:.2f} '
          f'{"times as fast" if faster else "times"} | {verdict} |', flush=True)


def atoms_in(path: Path) -> float:
    return path.stat().st_size / 16


def halo_share(path: Path) -> float:
    """The share of the atoms whose search ball crosses one of three cuts through the middle."""
    xyz = np.memmap(path, '>f4', 'r').reshape(-1, 4)[::100, :3].astype(float)
    density = 100 * len(xyz) / np.prod(np.ptp(xyz, axis=0))
    radius = (3 * 57 / (4 * np.pi * density)) ** (1 / 3)  # 57 atoms are gathered at z0 = 40
    return float((abs(xyz - np.median(xyz, axis=0)) < radius).any(axis=1).mean())


def small(folder: Path, peers: str) -> None:
    standard, cone = specimen(folder, 'standard'), specimen(folder, 'cone')
    changes = {'Order': 5, 'MinimumSize': 10, 'CoordinationCutoff': 35}
    dbscan = {**STANDARD, 'Method': 'DBSCAN', 'DistanceCutoff': 0.68}
    tasks = {
        'standard': task('cluster', standard, {**STANDARD, 'then': changes}),
        'sklearn': task('scikit_learn', standard),
        'dbscan': task('cluster', standard, dbscan),
        'cone': task('cluster', cone, STANDARD),
        'shuffled': task('cluster', specimen(folder, 'shuffled'), STANDARD),
        'dilute': task('cluster', specimen(folder, 'dilute'),
                       {**STANDARD, 'CoordinationCutoff': 200}),
        'default': task('cluster', standard),
        'sweep': task('sweep', standard, {'CoordinationRange': [11, 50], 'MinimumSize': 20}),
        'read': task('read', standard), 'numpy': task('numpy_load', standard)}
    if 'avx512f' in Path('/proc/cpuinfo').read_text():
        tasks['avx2'] = task('cluster', standard, STANDARD, APTCLUSTER_KERNEL='avx2')
    results = best(tasks, 5, 1)
    # This ratio lies between 1 and 2, and the best of five runs leaves it uncertain by 0.15.
    results.update(best({'one': task('cluster', standard, STANDARD, OMP_NUM_THREADS='1'),
                         'two': task('cluster', standard, STANDARD, OMP_NUM_THREADS='2')}, 20, 1))
    few = specimen(folder, 'small')
    results.update(best({'nanoflann': peer(peers, 'nanoflann', standard),
                         'voro': peer(peers, 'voro', few),
                         'kvcn': task('cluster', few, {**STANDARD, 'Method': 'kVCN'})}, 1))
    t = {name: result['seconds'] for name, result in results.items()}
    row("Standard case, against scikit-learn's DBSCAN", t['standard'], t['sklearn'], 6, True)
    row("Standard case, against nanoflann's search", t['standard'], t['nanoflann'], 12, True)
    row("Our DBSCAN, against scikit-learn's", t['dbscan'], t['sklearn'], 10, True)
    if 'avx2' in t:
        row('AVX2, against AVX-512', t['avx2'], t['standard'], 1.6)
    row('Two threads, against one', t['two'], t['one'], 1.7, True)
    row('Cone with strays, per 10^7 atoms', t['cone'] * 1e7 / atoms_in(cone), t['standard'], 1.5)
    row('Shuffled input', t['shuffled'], t['standard'], 1.5)
    row('Dilute solute, z0 = 200', t['dilute'], t['standard'], 1)
    row('Default run', t['default'], t['standard'], 8)
    for name, what in zip(changes, ('A new k', 'A new minimum size', 'A lower cutoff')):
        row(what, results['standard'][name], t['standard'], 1 / 3)
    row('Sweep of 40 cutoffs', t['sweep'], t['standard'], 5)
    row("Reading and ranging, against NumPy's load and swap", t['read'], t['numpy'], 1)
    row('kVCN on 10^6 atoms, against Voro++ on one thread', t['kvcn'], t['voro'], 1)

    runs = by_turns({'kMCN': task('cluster', standard, STANDARD, primed=False),
                     'DBSCAN': task('cluster', standard, dbscan, primed=False),
                     'sklearn': task('scikit_learn', standard, primed=False)}, 3, 3)
    plain = {name: [run['seconds'] for run in results] for name, results in runs.items()}
    for name, target in (('kMCN', 6), ('DBSCAN', 10)):
        what = f'our {name}, against scikit-learn'
        row(f'Not primed, best: {what}', min(plain[name]), min(plain['sklearn']), target, True)
        row(f'Not primed, median: {what}', median(plain[name]), median(plain['sklearn']), None,
            True)


def profiles(folder: Path, peers: str) -> None:
    cases = {'standard case': (specimen(folder, 'standard'), ['Cu']),
             'steel tip': (steel(folder), ['Ni', 'Mn', 'Si', 'Cu'])}
    tasks = {}
    for name in ('APTConcentration', 'APTProxigram', 'APTProfile', 'APTPairCorrelation'):
        for case, (path, solutes) in cases.items():
            chosen = {'Solutes': solutes} if name in ('APTProxigram', 'APTPairCorrelation') else {}
            tasks[f'`{name}`, {case}'] = task('profile', path, {'filter': name, **chosen})
    for what, result in best(tasks, 3, 1).items():
        row(f'{what}, against 2 s', result['seconds'], 2, 1)


def large(folder: Path, peers: str) -> None:
    standard, huge = specimen(folder, 'standard'), specimen(folder, 'large')
    many = {'Cells': [171] * 3, 'Precipitates': [1, 1, 1, 0.23]}
    r = best({'standard': task('cluster', standard, STANDARD),
              'large': task('cluster', huge, STANDARD),
              'threads': task('cluster', huge, STANDARD, 1, OMP_NUM_THREADS='2'),
              'ranks': task('cluster', huge, STANDARD, 2, OMP_NUM_THREADS='1'),
              'crowded': task('simulate', standard, many)}, 3, 1)
    plain = best({'standard': task('cluster', standard, STANDARD, primed=False),
                  'large': task('cluster', huge, STANDARD, primed=False),
                  'abort': task('abort', huge, primed=False)}, 1, 3)
    r.update(best({'one': task('cluster', huge, STANDARD, 1, False, OMP_NUM_THREADS='2'),
                   'eight': task('cluster', huge, STANDARD, 8, False, OMP_NUM_THREADS='1'),
                   'kvcn': task('cluster', standard, {**STANDARD, 'Method': 'kVCN'}, primed=False)},
                  1, 1))
    row('10^8 atoms, against 10^7', r['large']['seconds'], r['standard']['seconds'], 12)
    row('Not primed, best: 10^8 atoms, against 10^7', plain['large']['seconds'],
        plain['standard']['seconds'], 12)
    row('Memory per atom at 10^8, against its limit', plain['large']['bytes'] / atoms_in(huge), 56,
        1, unit='B')
    row('Longest wait for an abort at 10^8, against its limit', plain['abort']['seconds'], 1, 1)
    row('Two ranks at 10^8, against two threads', r['ranks']['seconds'], r['threads']['seconds'],
        1.6)
    row('Memory of the largest of eight ranks, against one', r['eight']['bytes'] / 1e9,
        r['one']['bytes'] / 1e9, 1 / 3, unit='GB')
    row('Memory of kVCN on 10^7 atoms, against its limit', r['kvcn']['bytes'] / 1e9, 4, 1,
        unit='GB')
    row('Simulating 10^7 atoms with 10^5 precipitates, against 3 s', r['crowded']['seconds'], 3, 1)
    print(f'\nHalo share with eight ranks at 10^8 atoms: {halo_share(huge):.1%}')


if __name__ == '__main__':
    Path(sys.argv[1]).mkdir(parents=True, exist_ok=True)
    names = re.findall(r'model name\s*: (.*)', Path('/proc/cpuinfo').read_text())
    print(f'{names[0] if names else platform.machine()}, {os.cpu_count()} cores\n')
    print('| What | Ours | Against | Ratio | Target |\n|---|---|---|---|---|')
    groups = {'small': small, 'profiles': profiles, 'large': large}
    for group in sys.argv[3:] or list(groups):
        groups[group](Path(sys.argv[1]), sys.argv[2])
