"""Solute clusters in atom probe data: NumPy in, NumPy out.

    atoms = aptcluster.read("tip.apt", "ranges.rrng")
    result = aptcluster.find_clusters(atoms, solutes=["Cu"])

Lengths are in nm, and concentrations are fractions. A keyword that is None has the default of the
ParaView filter. Bad input raises ValueError, a file that cannot be read OSError, and work that
would not fit MemoryError. The work releases the GIL, and Ctrl-C ends it.
"""
import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from ._atoms import Atoms, Specimen
    from ._clusters import (associations, composition_spectrum, find_clusters, links, percolation,
                            sweep, voronoi_shells)
    from ._exports import write_atoms
    from ._files import apply_ranges, read, write_pos
    from ._profiles import (concentration, frequency_distribution, mass_spectrum, matrix,
                            pair_correlation, profile, proxigram)
    from ._results import Clusters, DataWarning, Result
    from ._running import running
    from ._simulation import simulate_alloy, simulate_tip, strain

__all__ = ['Atoms', 'Clusters', 'DataWarning', 'Result', 'Specimen', 'apply_ranges', 'associations',
           'composition_spectrum', 'concentration', 'find_clusters', 'frequency_distribution',
           'links', 'mass_spectrum', 'matrix', 'pair_correlation', 'percolation', 'profile',
           'proxigram', 'read', 'running', 'simulate_alloy', 'simulate_tip', 'strain', 'sweep',
           'voronoi_shells', 'write_atoms', 'write_pos']
_MODULES = ('_atoms', '_results', '_running', '_files', '_clusters', '_profiles', '_simulation',
            '_exports')


def __dir__() -> list[str]:
    return __all__


def __getattr__(name: str) -> Any:
    """Imports late, so that the command is at work before NumPy is loaded."""
    if name == '__version__':
        return importlib.import_module('._library', __name__).version()
    for module in _MODULES if name in __all__ else ():
        if found := getattr(importlib.import_module(f'.{module}', __name__), name, None):
            return found
    raise AttributeError(f'module {__name__!r} has no attribute {name!r}')
