"""measure.py TASK FILE [PROPERTIES]: times one task in a fresh process, and prints JSON.

It runs under Python, or under pvbatch for MPI. The clusterer's PROPERTIES are JSON too.
"""
import json
import sys
import time
from typing import Any, Callable

import numpy as np


def timed(work: Callable[[], Any]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def scikit_learn(path: str, properties: dict[str, Any]) -> dict[str, float]:
    from sklearn.cluster import DBSCAN
    rows = np.fromfile(path, '>f4').reshape(-1, 4)
    solutes = rows[rows[:, 3] > 60, :3].astype(np.float32)
    return {'seconds': timed(lambda: DBSCAN(0.68, min_samples=6, n_jobs=-1).fit(solutes))}


def numpy_load(path: str, properties: dict[str, Any]) -> dict[str, float]:
    return {'seconds': timed(lambda: np.fromfile(path, '>f4').astype('<f4'))}


def numpy_voxels(path: str, properties: dict[str, Any]) -> dict[str, float]:
    xyz = np.fromfile(path, '>f4').reshape(-1, 4)[:, :3].astype(np.float32)
    return {'seconds': timed(lambda: np.histogramdd(xyz, np.ptp(xyz, axis=0).astype(int)))}


def read(path: str, properties: dict[str, Any]) -> dict[str, float]:
    from paraview import simple
    return {'seconds': timed(simple.APTReader(FileName=path).UpdatePipeline)}


def clusterer(path: str, properties: dict[str, Any]) -> Any:
    from paraview import simple
    reader = simple.APTReader(FileName=path)
    reader.UpdatePipeline()
    return simple.APTClusterer(Input=reader, Solutes=['Cu'], **properties)


def cluster(path: str, properties: dict[str, Any]) -> dict[str, float]:
    changes = properties.pop('then', {})
    found = clusterer(path, properties)
    result = {'seconds': timed(found.UpdatePipeline)}
    if 'Clusters:' not in found.Report:
        sys.exit(found.Report)
    for name, value in changes.items():
        setattr(found, name, value)
        result[name] = timed(found.UpdatePipeline)
    return result


def stages(path: str, properties: dict[str, Any]) -> dict[str, float]:
    """Core calls back as each stage begins. The public `progress` hears of that too late."""
    import aptcluster
    from aptcluster._running import Call
    atoms, goes_on = aptcluster.read(path), Call._goes_on
    moments: dict[str, float] = {}

    def note(call: Call, done: float) -> bool:
        moments.setdefault(call.context.message.decode() or 'Specimen', time.perf_counter())
        return goes_on(call, done)
    setattr(Call, '_goes_on', note)
    moments['Specimen'] = time.perf_counter()
    aptcluster.find_clusters(atoms, 'Cu', **properties)
    spans = np.diff([*moments.values(), time.perf_counter()])
    return {**dict(zip(moments, spans)), 'All': spans.sum()}


def abort(path: str, properties: dict[str, Any]) -> dict[str, float]:
    """The longest time that an abort could have to wait: between two looks at the flag."""
    found = clusterer(path, properties)
    moments = [time.perf_counter()]
    found.GetClientSideObject().AddObserver('ProgressEvent',
                                            lambda *_: moments.append(time.perf_counter()))
    found.UpdatePipeline()
    return {'seconds': float(np.diff(moments + [time.perf_counter()]).max())}


def sweep(path: str, properties: dict[str, Any]) -> dict[str, float]:
    from paraview import simple
    reader = simple.APTReader(FileName=path)
    reader.UpdatePipeline()
    swept = simple.APTParameterSweep(Input=reader, Solutes=['Cu'], **properties)
    return {'seconds': timed(swept.UpdatePipeline)}


def profile(path: str, properties: dict[str, Any]) -> dict[str, float]:
    """One of the profile filters, with its creation, in which the voxels are laid out."""
    from paraview import simple
    reader = simple.APTReader(FileName=path)
    reader.UpdatePipeline()
    reader.GetDataInformation()  # as the GUI has by now; it takes ParaView seconds
    create = getattr(simple, properties.pop('filter'))

    def run() -> None:
        made = create(Input=reader, **properties)
        made.UpdatePipeline()
        if not made.GetDataInformation().GetMemorySize() or ': ' not in made.Report:
            sys.exit(made.Report)
    return {'seconds': timed(run)}


if __name__ == '__main__':
    tasks = {task.__name__: task for task in
             (scikit_learn, numpy_load, numpy_voxels, read, cluster, stages, abort, sweep, profile)}
    options = json.loads(sys.argv[3]) if len(sys.argv) > 3 else {}
    print(json.dumps(tasks[sys.argv[1]](sys.argv[2], options)))
