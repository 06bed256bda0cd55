"""Runs the plugin's filters, and hands back their tables as lists that JSON can hold."""
import contextlib
from collections.abc import Iterator, Sequence
from typing import Any

import helpers
import numpy as np
from paraview import simple
from vtkmodules.vtkCommonCore import vtkLogger

Table = dict[str, list[float]]
Population = tuple[float, float, float, float]  # n_P, c_P, c/a, share of the solutes

MATRIX = 0.05  # c_M, unless a study says otherwise
PRECIPITATED = 0.2  # Delta_P
GAS = 4  # the resolution Lambda at which no trace of the lattice is left

# The filters warn of low contrast and of a percolating matrix, which the studies seek out.
vtkLogger.SetStderrVerbosity(vtkLogger.VERBOSITY_ERROR)


def spheres(size: float, concentration: float, share: float = PRECIPITATED) -> list[Population]:
    return [(size, concentration, 1, share)]


@contextlib.contextmanager
def proxy(name: str, **properties: Any) -> Iterator[Any]:
    made = getattr(simple, name)(**properties)
    try:
        yield made
    finally:
        simple.Delete(made)


def alloy(cells: float, populations: Sequence[Population] = (), matrix: float = MATRIX,
          **properties: Any) -> contextlib.AbstractContextManager[Any]:
    return proxy('APTAlloySimulator', Cells=[round(cells)] * 3, MatrixConcentration=matrix,
                 Precipitates=[value for row in populations for value in row], **properties)


def analysis(name: str, atoms: Any, **properties: Any) -> contextlib.AbstractContextManager[Any]:
    return proxy(name, Input=atoms, Solutes=['Cu'], **properties)


def table(source: Any, port: int = 0, **properties: Any) -> Table:
    """The numeric columns of a port, after setting the properties."""
    simple.SetProperties(source, **properties)
    columns = {name: values.tolist() for name, values in helpers.table(source, port).items()
               if isinstance(values, np.ndarray)}
    if not columns:
        raise RuntimeError(f'{source.GetXMLLabel()} failed; its message is above.')
    return columns


def summary(source: Any, port: int, **properties: Any) -> dict[str, float]:
    return {name: values[0] for name, values in table(source, port, **properties).items()}


def cutoff_properties(method: str, cutoff: float) -> dict[str, Any]:
    name = 'DistanceCutoff' if method == 'DBSCAN' else 'CoordinationCutoff'
    return {'Method': method, name: cutoff}


def sweep(sweeper: Any, method: str, lowest: float, highest: float, step: float,
          **properties: Any) -> Table:
    """A sweeper keeps its link graphs, so one serves an alloy best from the widest sweep down."""
    name = 'DistanceRange' if method == 'DBSCAN' else 'CoordinationRange'
    properties[name] = [lowest, highest]
    return table(sweeper, Method=method, NumberOfCutoffs=round((highest - lowest) / step) + 1,
                 **properties)


def size_distribution(atoms: Any, method: str, cutoff: float, **properties: Any) -> Table:
    if method != 'DBSCAN':
        cutoff = round(2 * cutoff) / 2  # coordination distances come in halves
    with analysis('APTClusterer', atoms, Envelope=0, **cutoff_properties(method, cutoff),
                  **properties) as clusterer:
        return table(clusterer, 3)
