"""What all filters do: take the input, call the function, and fill the ports or say why not."""
from __future__ import annotations

import contextlib
import textwrap
import warnings
from typing import Any

import numpy as np
from vtkmodules.util.vtkAlgorithm import VTKPythonAlgorithmBase
from vtkmodules.vtkCommonCore import vtkOutputWindow
from vtkmodules.vtkCommonDataModel import vtkDataObject
from vtkmodules.vtkCommonExecutionModel import vtkStreamingDemandDrivenPipeline as Pipeline
from vtkmodules.vtkParallelCore import vtkMultiProcessController

import aptcluster
from aptcluster import Atoms, _files
from aptcluster._atoms import private_specimen
from aptcluster._library import c, constants, encoded
from aptcluster._results import as_report
from aptcluster._running import Done

from . import data, functions, legends, looks, ports
from .definitions import Definition, Values

PANEL_WIDTH = 34  # characters
RANGED_AGAIN = (
    'The Ion of {} atoms does not match their mass and the ranges, as after joining data with '
    'different range files. All were ranged again, by the ranges of the first; use APT Ranging for '
    'others, or remove the field array IonRanges to keep Ion as it is.')


class Algorithm(VTKPythonAlgorithmBase):  # type: ignore[misc]
    definition: Definition

    def __init__(self) -> None:
        self.values: Values = {}
        self.offered: dict[str, list[str]] = {}
        self._report, self._arrays = '', {'': data.to_vtk('', np.array([], str))}
        self._input: tuple[int, functions.Input, list[str]] | None = None
        self._outcome: tuple[tuple[int, ...], Any, list[str]] | None = None
        super().__init__(int(self.definition.group != 'sources'), 'vtkDataObject',
                         len(self.definition.ports))
        # VTK keeps the attributes of a deleted object, and crashes if it later finds its own there.
        attributes = self.__dict__
        self.AddObserver('DeleteEvent', lambda *_: attributes.clear())

    def FillOutputPortInformation(self, port: int, info: Any) -> int:
        info.Set(vtkDataObject.DATA_TYPE_NAME(), ports.data_type(self.definition.ports[port]))
        return 1

    def _given(self) -> Any:
        connected = self.GetNumberOfInputPorts() and self.GetNumberOfInputConnections(0)
        return data.single(self.GetInputDataObject(0, 0)) if connected else None

    def _seen(self) -> Atoms:
        """The input, for the panel, which has no use for a failure."""
        with contextlib.suppress(ValueError, AttributeError):
            return data.atoms_of(self._given())
        return Atoms(np.empty((0, 3)))

    def _files(self) -> list[str]:
        reads = self.definition.function == 'read'
        return [name for name, in self.values.get('FileName', []) if name] if reads else []

    # What the panel asks.

    def offer(self, kind: str) -> list[str]:
        names = (atoms := self._seen()).ion_names
        if kind == 'Field':
            names = []
            for path in self._files():  # opening a table would go through all of it
                if c.aptf_data_format(encoded(path)) < constants['APTF_FORMAT_TEXT']:
                    with contextlib.suppress(OSError, ValueError):
                        names += _files.field_names(path)
        elif kind != 'Ion':
            names = [*(term.rpartition(':')[0] for formula in atoms.ion_formulas
                       for term in formula.split()), *names[1:]]
        self.offered[kind] = list(dict.fromkeys(names))
        return self.offered[kind]

    def is_ticked(self, kind: str, name: str) -> bool:
        chosen = dict(self.values.get('ExtraFields' if kind == 'Field' else f'{kind}s', []))
        return functions.is_shown(chosen, name) if kind == 'Ion' else bool(chosen.get(name))

    def _texts(self, name: str, texts: list[str] | None = None) -> Any:
        if texts is not None:
            self._arrays[name] = data.to_vtk(name, np.array(texts, str))
        return self._arrays.get(name, self._arrays[''])

    def GetReport(self) -> str:
        if not looks.in_gui():
            return self._report
        return '\n'.join(textwrap.fill(line, PANEL_WIDTH, subsequent_indent='  ')
                         for line in self._report.split('\n'))

    def GetLegend(self) -> Any:
        return self._texts('Legend')

    def GetSeriesLegend(self) -> Any:
        return self._texts('Series')

    def GetInputRanges(self) -> Any:
        atoms = self._seen()
        rows = [] if atoms.ion_ranges is None else atoms.ion_ranges.tolist()
        return self._texts('Ranges', [
            cell for low, high, ion in rows
            if 1 <= ion < len(atoms.ion_names)
            for cell in (str(low), str(high), atoms.ion_names[int(ion)])])

    def GetAbundances(self) -> str:
        atoms = self._seen()
        ions = np.array([] if atoms.ion is None else atoms.ion[::len(atoms) // 200000 | 1], int)
        counts = np.bincount(ions.clip(0, None), minlength=len(atoms.ion_names))[1:]
        return '\n'.join(f'{name} {100 * count / counts.sum():.2f} %'
                         for name, count in zip(atoms.ion_names[1:], counts) if counts.any())

    def GetTimestepValues(self) -> list[int]:
        return list(range(len(self._files())))

    def CanReadFile(self, path: str) -> int:
        return int(c.aptf_data_holds_ions(encoded(path)))

    def Write(self) -> None:
        self.Modified()
        self.Update()

    # The run.

    def _prepare(self, given: Any) -> tuple[functions.Input, list[str]]:
        """Kept while the input stays the same, with the search grid and the links."""
        if self._input and self._input[0] == given.GetMTime():
            return self._input[1:]
        self._input, time, doubts, atoms = None, given.GetMTime(), [], data.atoms_of(given)
        if self.definition.function != 'apply_ranges':
            if given.GetFieldData().HasArray('ThinnedForView'):
                raise ValueError('These atoms are an atom map, which is thinned for display; '
                                 'select its input.')
            if all(each is not None and len(each)
                   for each in (atoms.ion, atoms.mass, atoms.ion_ranges)):
                again = _files.ranged(atoms)
                if wrong := np.count_nonzero(again.ion != atoms.ion):
                    doubts, atoms, original = [RANGED_AGAIN.format(wrong)], again, given
                    (given := original.NewInstance()).ShallowCopy(original)
                    data.add(given.GetPointData(), {'Ion': atoms.ion})
                doubts += functions.doubts_of_tags(again, data.get(given.GetPointData(), 'IonTag'))
                doubts = [' '.join(doubts)] * bool(doubts)
        self._input = time, functions.Input(given, private_specimen(atoms)), doubts
        return self._input[1:]

    def _show_progress(self, done: Done) -> None:
        self.SetProgressText(done.stage)
        self.UpdateProgress(float(done))

    def _run(self, step: int) -> tuple[Any, list[str]]:
        """What the function returns or raises, and the warnings."""
        try:
            given = self._given()
            key = self.GetMTime(), given.GetMTime() if given else 0, step
            if self._outcome and self._outcome[0] == key:
                return self._outcome[1:]
            controller = vtkMultiProcessController.GetGlobalController()
            if controller and controller.GetNumberOfProcesses() > 1:
                raise ValueError('The portable plugin has no MPI; use the native one.')
            prepared, doubts = self._prepare(given) if given else (None, [])
            keywords = self.definition.keywords(self.values)
            with warnings.catch_warnings(record=True) as told, \
                    aptcluster.running(progress=self._show_progress):
                warnings.simplefilter('always', aptcluster.DataWarning)
                made = functions.call(self.definition.function, prepared, {
                    **keywords, **({'step': step} if self.definition.function == 'read' else {})})
            self._outcome = key, made, doubts + [str(each.message) for each in told
                                                 if each.category is aptcluster.DataWarning]
            return self._outcome[1:]
        except (ValueError, OSError, MemoryError, RuntimeError) as error:
            return error, []

    def _tell(self, kind: str, sentence: str) -> None:
        window = vtkOutputWindow.GetInstance()
        (window.DisplayErrorText if kind == 'ERROR' else window.DisplayWarningText)(
            f'{kind}: In the portable plugin, line 0\nvtk{self.definition.name} (0): {sentence}\n\n'
            .encode(errors='replace'))

    def RequestInformation(self, request: Any, inputs: Any, outputs: Any) -> int:
        if not self.definition.ports:
            return 1
        info = outputs.GetInformationObject(0)
        if self.definition.function == 'read':
            info.Remove(Pipeline.TIME_STEPS())
            info.Remove(Pipeline.TIME_RANGE())
            if (count := len(self._files())) > 1:
                info.Set(Pipeline.TIME_STEPS(), list(map(float, range(count))), count)
                info.Set(Pipeline.TIME_RANGE(), [0.0, count - 1.0], 2)
        if self.definition.ports[0].get('as') == 'voxels':  # only the atoms know its extent
            self.GetInputAlgorithm(0, 0).Update(self.GetInputConnection(0, 0).GetIndex())
            made = self._run(0)[0]
            sizes = [0] * 3 if isinstance(made, Exception) else made.lattice['size'].tolist()
            info.Set(Pipeline.WHOLE_EXTENT(), [end for n in sizes for end in (0, n - 1)], 6)
        return 1

    def RequestData(self, request: Any, inputs: Any, outputs: Any) -> int:
        targets = [vtkDataObject.GetData(outputs, port)
                   for port in range(len(self.definition.ports))]
        step = 0
        for target in targets:
            target.Initialize()
        if (count := len(self._files())) > 1:
            step = int(np.clip(outputs.GetInformationObject(0).Get(Pipeline.UPDATE_TIME_STEP()), 0,
                               count - 1))
            targets[0].GetInformation().Set(vtkDataObject.DATA_TIME_STEP(), step)
        (made, doubts), self._outcome = self._run(step), None
        if isinstance(made, Exception):
            self._report = str(made) or 'There is not enough memory for this many atoms.'
            self._tell('ERROR', self._report)
            return 1
        for port, target in zip(self.definition.ports, targets):
            ports.fill(port, self._input and self._input[1].data, made, target)
        for doubt in doubts:
            self._tell('Warning', doubt)
        if made is not None:
            own = made.origin if isinstance(made, Atoms) else made
            self._report = '\n'.join(as_report(own.lines, doubts))
            self._texts('Legend', legends.of_array(self.definition.function, made))
        if self._input:
            self._texts('Series', legends.of_series(
                self.definition.function, self._input[1].atoms,
                bool(self.definition.keywords(self.values).get('by_ion')), made))
        return 1
