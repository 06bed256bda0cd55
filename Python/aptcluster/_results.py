"""What an analysis returns."""
from __future__ import annotations

import ctypes
import itertools
import os
import warnings as python_warnings
import weakref
from collections.abc import Callable, Iterator
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._arguments import described
from ._library import c, constants, decoded, items, types
from ._running import call_core

if TYPE_CHECKING:
    from ._atoms import Atoms

Array = NDArray[Any]
Table = dict[str, Array]


class DataWarning(UserWarning):
    """A doubt about the data or the result. It is also in the `warnings` of what is returned."""


# Takes the warnings in place of Python's own filters, which all threads have in common.
listener: ContextVar[Callable[[str], None] | None] = ContextVar('listener', default=None)


def warn(sentences: list[str]) -> None:
    for sentence in sentences:
        if listen := listener.get():
            listen(sentence)
        else:
            python_warnings.warn(sentence, DataWarning, stacklevel=4)


def as_report(lines: list[str], warnings: list[str]) -> list[str]:
    """The warnings come first, but after the pattern, which they are about."""
    first = int(bool(lines) and lines[0].startswith('Pattern: '))
    return [*lines[:first], *(f'Warning: {each}' for each in warnings), *lines[first:]]


@dataclass(repr=False, eq=False)
class Result:
    """Named tables, each of which is also an attribute, and maps column names to arrays.

    `arrays` holds what there is for each atom or voxel. `str()` gives the main results.
    """
    tables: dict[str, Table]
    warnings: list[str]
    lines: list[str]
    arrays: Table = field(default_factory=dict)

    @property
    def summary(self) -> dict[str, Any]:
        """The single values, by name. NaN stands for unknown."""
        return {name: column.tolist()[0] for name, column in self.tables.get('summary', {}).items()}

    def __getattr__(self, name: str) -> Table:
        tables: dict[str, Table] = self.__dict__.get('tables', {})
        if name not in tables:
            raise AttributeError(f'There is no table {name!r}, only {", ".join(tables)}.')
        return tables[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.tables]

    def __repr__(self) -> str:
        return '\n'.join(as_report(self.lines, self.warnings)
                         or [f'Tables: {", ".join(self.tables)}'])

    def _repr_html_(self) -> str:
        from ._showing import as_html
        return as_html(self)

    @described
    def plot(self, ax: Any = None, table: str | None = None) -> Any:
        """Draws the main `table`, or the one that is named, on `ax` or on new axes, and returns
        those. Of voxels it draws the middle slice, and `table` names the array."""
        from ._showing import plot
        return plot(self, ax, table)


class Clusters(Result):
    """The tables `clusters`, `populations`, `features`, `rejected`, `composition`, `radii`,
    `radial`, `sizes`, `completeness` and `ivas`, and the labels of the atoms. The summary's
    `pattern` says whether the clusters are precipitates."""
    _atoms: Atoms
    _keywords: dict[str, Any]  # what find_clusters was given

    @property
    def atoms(self) -> Atoms:
        """Those that the labels are of."""
        if len(self._atoms) != len(self.cluster_id):
            raise ValueError('The atoms have changed since their clusters were found.')
        return self._atoms

    def show(self) -> Any:
        """A Plotly figure to turn and zoom, which a notebook displays. It needs Plotly."""
        from ._showing import show_clusters
        return show_clusters(self)

    @described
    def save(self, folder: str | os.PathLike[str], *, figures: bool = True,
             ivas: bool = False) -> None:
        """Writes what the command writes: the tables, and the report."""
        from ._reporting.saving import save
        save(self, folder, figures, ivas)

    @property
    def cluster_id(self) -> Array:
        """0 outside clusters, and then 1, 2, ... by falling size."""
        return self.arrays['ClusterId']

    @property
    def role(self) -> Array:
        """0 none, 1 core, 2 border, 3 envelope."""
        return self.arrays['Role']

    @property
    def feature_id(self) -> Array:
        """The `id` in the table `features`; 0 for none, and in clusters."""
        return self.arrays['FeatureId']


def _view(address: int, dtype: Any, count: int) -> Any:
    return (ctypes.c_char * (count * np.dtype(dtype).itemsize)).from_address(address)


def adopted(address: int | None, dtype: Any, count: int) -> Array:
    """An array in memory that the library has made for its caller, and that goes with it."""
    if not address:
        return np.empty(0, dtype)
    memory = _view(address, dtype, count)
    weakref.finalize(memory, c.aptv_free, address).atexit = False
    return np.frombuffer(memory, dtype)


def _listed(function: Any, owner: Any) -> Iterator[Any]:
    return itertools.takewhile(lambda found: found is not None,
                               (function(owner, number) for number in itertools.count()))


def _table(address: int) -> Table:
    rows, table = c.aptc_table_rows(address), {}
    for column in map(types['aptc_column'].from_address, _listed(c.aptc_table_column, address)):
        if column.type == constants['APTC_TEXT']:
            values = np.array([decoded(text) for text in items(column.text, ctypes.c_char_p, rows)],
                              str)
        else:
            values = np.frombuffer(_view(column.values or 0, float, rows), float).astype(
                np.int64 if column.type == constants['APTC_INTEGER'] else float)
        table[decoded(column.name)] = values
    return table


def analyse(name: str, *arguments: Any, before: list[str] | None = None) -> Result:
    """Calls a function of Core whose last argument is the report. Its warnings follow `before`."""
    report = ctypes.c_void_p()
    try:
        call_core(name, *arguments, ctypes.byref(report))
        result = Result(
            {decoded(table): _table(c.aptc_report_table(report, table))
             for table in _listed(c.aptc_report_table_name, report)},
            [*(before or []), *map(decoded, _listed(c.aptc_report_warning, report))],
            list(map(decoded, _listed(c.aptc_report_line, report))))
    finally:
        c.aptc_report_free(report)
    warn(result.warnings)
    return result
