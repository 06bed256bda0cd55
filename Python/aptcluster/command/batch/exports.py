"""The labelled atoms and a state, with which the work goes on in ParaView's GUI."""
import os
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from paraview import servermanager, simple

from ..._reporting.analysis import MOST_ATOMS
from ..._reporting.job import Failure, Job, Parameters, Result
from ..._reporting.view import frame, positions
from . import filters, pipeline
from .pipeline import Proxy


def _write_atoms(clusterer: Proxy, folder: Path, result: Result) -> Path:
    path = folder / 'atoms.pvtp'
    # Not appended data, the default, which ParaView 5.11 cannot read back with a recent Expat.
    pipeline.write('XMLPPolyDataWriter', clusterer, path, result, DataMode='Binary',
                   CompressorType='LZ4', HeaderType='UInt64', UseSubdirectory=0)
    # Errors on other ranks, such as a full disk, do not reach this one.
    for piece in folder.glob('atoms_*.vtp'):
        with open(piece, 'rb') as file:
            file.seek(max(0, piece.stat().st_size - 32))
            if b'</VTKFile>' not in file.read():
                raise Failure(f'ParaView failed to write the whole of {piece.name}.')
    return path


def _aim(view: Proxy, clusterer: Proxy) -> None:
    """ResetCamera would need a display to take effect, and would take in stray points."""
    low, high = frame(positions(pipeline.sample(clusterer, filters.ATOMS, MOST_ATOMS)))
    centre, diagonal = (low + high) / 2, float(np.linalg.norm(high - low))
    view.CameraFocalPoint = view.CenterOfRotation = centre.tolist()
    view.CameraPosition = (centre + diagonal * np.array([1, -1.6, 0.6])).tolist()
    view.CameraViewUp = [0, 0, 1]
    view.CameraParallelScale = diagonal / 2


def _redirect(state: Path, staged: Path, final: str) -> None:
    tree = ElementTree.parse(state)
    for element in tree.iter('Element'):
        if element.get('value') == str(staged):
            element.set('value', final)
    tree.write(state, encoding='utf-8')


def write_state(atoms: Proxy, clusterer: Proxy, used: Parameters, job: Job, result: Result) -> None:
    """A state of the labelled atoms and the clusterer, which is of no further use here."""
    folder, final = Path(job.staging), os.path.abspath(job.output)
    staged = _write_atoms(clusterer, folder, result)
    with pipeline.checked(result, 'write the state'):
        view = simple.CreateView('RenderView')
        simple.AssignViewToLayout(view)
        whole, clustered, _ = (
            simple.Show(simple.OutputPort(clusterer, port), view, 'GeometryRepresentation')
            for port in (filters.ATOMS, filters.CLUSTERED_ATOMS, filters.FEATURE_SAMPLE))
        whole.Representation = 'Outline'
        clustered.ColorArrayName = ['POINTS', 'ClusterId']
        clustered.LookupTable = simple.GetColorTransferFunction('ClusterId')
        _aim(view, clusterer)
        # Nothing is updated from here on, so the atoms are neither read nor clustered again.
        labelled = simple.XMLPartitionedPolydataReader(registrationName=staged.name,
                                                       FileName=[str(staged)])
        clusterer.Input = labelled
        filters.set_grouping(clusterer, used)
        filters.set_solutes(clusterer, used)
        simple.Delete(atoms)
        servermanager.SaveState(str(folder / 'state.pvsm'))
        simple.Delete(view)
    _redirect(folder / 'state.pvsm', staged, os.path.join(final, staged.name))
