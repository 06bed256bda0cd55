"""The engine that runs the plugin in pvbatch. It keeps few filters in memory at a time."""
from __future__ import annotations

import contextlib
import gc
from collections.abc import Iterator
from pathlib import Path

from paraview import servermanager, simple

from ..._reporting.analysis import DEPTH_BIN, NEAREST_CENTRES
from ..._reporting.job import Job, Parameters, Result, Table, Tables
from ..._reporting.view import slices
from . import exports, filters, pipeline
from .pipeline import Proxy, table, temporary, update

CLUSTERER_PORTS = {'clusters': 1, 'summary': 2, 'sizes': 3, 'composition': 5, 'ivas': 6,
                   'features': 7, 'radial': 8}
SPECTRUM_PORTS = {'spectrum': 0, 'ions': 1, 'elements': 2, 'peaks': 4}


def _digest(source: Proxy) -> list[str]:
    report = pipeline.text(source.SMProxy.GetProperty('Report').GetElement(0))
    return [line for line in report.split('\n') if line and not line.startswith('Warning')]


def _tables(source: Proxy, result: Result, *names: str) -> Tables:
    """Of the first ports of a filter, which is then deleted."""
    gc.collect()  # ParaView's Python proxies refer to themselves
    with temporary(source):
        update(source, result)
        return {name: table(source, port) for port, name in enumerate(names)}


class BatchEngine:
    _atoms: Proxy
    _clusterer: Proxy

    def read(self, job: Job, result: Result) -> None:
        manager = servermanager.vtkSMProxyManager
        result.paraview = (f'{manager.GetVersionMajor()}.{manager.GetVersionMinor()}.'
                           f'{manager.GetVersionPatch()}')
        result.ranks = pipeline.ranks()
        self._atoms = atoms = update(filters.reader(job), result)
        result.ranges = pipeline.field(atoms, 'RangeFile')[0]
        result.description = next(line for line in _digest(atoms) if line.endswith(' ions'))
        result.ion_types = {key: pipeline.field(atoms, f'Ion{name}') for key, name in (
            ('names', 'Names'), ('formulas', 'Formulas'), ('colours', 'Colors'),
            ('ranges', 'Ranges'))}

    @contextlib.contextmanager
    def clusters(self, parameters: Parameters, result: Result) -> Iterator[Tables]:
        with temporary(filters.clusterer(self._atoms, parameters)) as self._clusterer:
            update(self._clusterer, result)
            tables = {name: table(self._clusterer, port) for name, port in CLUSTERER_PORTS.items()}
            for name in ('ClusterId', 'HalfAxes', 'Orientation'):
                del tables['clusters'][name]
            for name, port in (('populations', 2), ('radii', 3)):
                tables[name] = table(self._clusterer, port, fields=True)
            tables['completeness'] = {}
            if tables['summary']['detection_limit_nm'] != [None]:
                tables['completeness'] = _tables(simple.APTResultTable(Input=self._clusterer),
                                                 result, 'table')['table']
            tubes = any(length is not None for length in tables['features']['length_nm'])
            for name in ['rejected', *['lines'] * tubes]:
                tables.update(_tables(simple.APTResultTable(Input=self._clusterer, Table=name),
                                      result, name))
            yield tables
        del self._clusterer

    def sample(self, most: int, clustered: bool, result: Result) -> Table:
        with pipeline.checked(result, 'thin the atoms'):
            return pipeline.sample(self._clusterer,
                                   filters.CLUSTERED_ATOMS if clustered else filters.ATOMS, most)

    def boundary_profile(self, feature: int, used: Parameters, result: Result) -> Tables:
        return _tables(simple.APTProfile(Input=self._clusterer, Feature=feature), result, 'profile')

    def write_ivas_ions(self, folder: Path, result: Result) -> None:
        for name, content in (('ivas.cluster.pos', 'Clustered ions'),
                              ('ivas.cluster.indexed.pos', 'Cluster index')):
            pipeline.write('APTWriter', self._clusterer, folder / name, result, Content=content)

    def write_state(self, used: Parameters, job: Job, result: Result) -> None:
        exports.write_state(self._atoms, self._clusterer, used, job, result)

    def mass_spectrum(self, bin_width: float | None, result: Result) -> Tables:
        with temporary(simple.APTMassSpectrum(Input=self._atoms)) as source:
            source.BinWidth = bin_width or source.BinWidth
            update(source, result)
            return {**{name: table(source, port) for name, port in SPECTRUM_PORTS.items()},
                    'digest': {'Line': _digest(source)}}

    def associations(self, result: Result) -> Tables:
        return _tables(simple.APTAssociations(Input=self._atoms), result, 'associations')

    def composition_spectrum(self, used: Parameters, result: Result) -> Tables:
        source = simple.APTCompositionSpectrum(Input=self._atoms, Order=used.spectrum_order)
        return _tables(filters.set_solutes(source, used), result, 'spectrum', 'correlation',
                       'phases')

    def evidence(self, kind: str, used: Parameters, result: Result) -> Tables:
        if kind == 'depth':
            whole = simple.APTProfile(Input=self._atoms, Radius=0, BinWidth=DEPTH_BIN)
            whole.Point1 = whole.Point2 = [0] * 3  # as keywords, the domains would replace them
            return _tables(whole, result, kind)
        if kind == 'nearest':
            pairs = simple.APTPairCorrelation(Input=self._atoms, Centres=NEAREST_CENTRES)
            return {kind: _tables(filters.set_solutes(pairs, used), result, 'pairs', kind)[kind]}
        if kind == 'proxigram':
            return _tables(filters.set_solutes(simple.APTProxigram(Input=self._atoms), used),
                           result, kind)
        blocks = simple.APTFrequencyDistribution(Input=self._atoms)
        return _tables(filters.set_solutes(blocks, used), result, kind, 'frequency_test')

    def matrix(self, voxel_size: float, used: Parameters, result: Result) -> Table:
        source = simple.APTMatrix(Input=self._atoms, VoxelSize=voxel_size)
        with temporary(filters.set_solutes(source, used)):
            return slices(*pipeline.image(update(source, result), 'Matrix', 'FeatureId'))

    def sweep(self, used: Parameters, result: Result) -> Tables:
        source = filters.set_solutes(simple.APTParameterSweep(Input=self._atoms), used)
        return _tables(filters.set_grouping(source, used.for_sweep()), result, 'sweep')
