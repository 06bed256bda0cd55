"""The steps of a job, in an order that keeps only one analysis filter in memory at a time."""
import dataclasses
import gc
from pathlib import Path

from paraview import servermanager, simple

from ..job import Failure, Job, Parameters, Result, rows
from ..outputs import sheets
from . import charts, exports, filters, pipeline, specimen
from .pipeline import Proxy, table, temporary, update

LARGEST_CLUSTERS = 20  # in the report
ONE_BIN = 1e38  # Da; no stray mass can then ask for too many bins


def _describe(atoms: Proxy, result: Result) -> None:
    result.description = pipeline.text(atoms.SMProxy.GetProperty('Report').GetElement(0))
    result.description = result.description.partition('\n')[0]
    if result.ranges:
        with temporary(simple.APTMassSpectrum(Input=atoms, BinWidth=ONE_BIN)) as spectrum:
            result.ions = rows(table(update(spectrum, result), filters.IONS))
            result.elements = rows(table(spectrum, filters.ELEMENTS))


def _as_in_file(given: list[str], known: list[str]) -> list[str]:
    """Solutes may be given in any letter case, but are reported as the range file spells them."""
    def spelling(name: str) -> str:
        matches = {each for each in known if each.lower() == name.lower()}
        return matches.pop() if len(matches) == 1 else name
    return list(dict.fromkeys(map(spelling, given)))


def _cluster(atoms: Proxy, job: Job, result: Result) -> Parameters:
    folder = Path(job.staging)
    with temporary(filters.clusterer(atoms, job.parameters)) as clusterer:
        update(clusterer, result)
        result.summary = found = rows(table(clusterer, filters.SUMMARY))[0]
        result.composition = rows(table(clusterer, filters.COMPOSITION))
        known = [row['element'] for row in result.composition] + pipeline.field(atoms, 'IonNames')
        used = dataclasses.replace(
            job.parameters, solutes=_as_in_file(job.parameters.solutes, known),
            adaptive='on' if found['adaptive'] else 'off',
            **{name: found[name] or 0 for name in ('cutoff', 'min_size', 'link_cutoff',
                                                   'envelope_cutoff', 'erosion_cutoff')})
        result.used = dataclasses.asdict(used)

        clusters = table(clusterer, filters.CLUSTERS)
        del clusters['ClusterId']
        sheets.write_table(folder / 'clusters.csv', clusters)
        features = table(clusterer, filters.FEATURES)
        sheets.write_table(folder / 'features.csv', features)
        result.features = rows(features)
        result.largest = rows({name: clusters[name][:LARGEST_CLUSTERS] for name in clusters})
        if job.ivas:
            exports.write_ivas(clusterer, used, folder, result)
        if job.figures:
            specimen.draw(atoms, clusterer, folder, result)
            charts.draw_sizes(clusterer, used, folder, result)
        if job.state:
            exports.write_state(atoms, clusterer, used.repeating(job.parameters), job, result)
    return used


def run(job: Job, result: Result) -> None:
    manager = servermanager.vtkSMProxyManager
    result.paraview = (f'{manager.GetVersionMajor()}.{manager.GetVersionMinor()}.'
                       f'{manager.GetVersionPatch()}')
    result.ranks = pipeline.ranks()
    atoms = update(filters.reader(job), result)
    result.ranges = pipeline.field(atoms, 'RangeFile')[0]
    if not job.parameters.solutes:
        _describe(atoms, result)
        return
    if not result.ranges:  # for the reader, which can still show the ions, that is a warning
        raise Failure(' '.join(result.warnings))
    used = _cluster(atoms, job, result)
    if job.figures:
        for draw in (charts.draw_mass_spectrum, charts.draw_composition, charts.draw_sweep):
            gc.collect()  # ParaView's Python proxies refer to themselves
            draw(atoms, used, Path(job.staging), result)
