"""A picture that this rank renders alone. Coordinates are pixels from the lower left corner."""
from __future__ import annotations

import os
from pathlib import Path
from typing import Any

import numpy as np
import vtkmodules.vtkRenderingFreeType  # noqa: F401  (registers the text renderer)
import vtkmodules.vtkRenderingOpenGL2  # noqa: F401  (registers the window)
from vtkmodules import vtkRenderingCore as rendering
from vtkmodules.util.numpy_support import numpy_to_vtk
from vtkmodules.vtkCommonCore import vtkPoints
from vtkmodules.vtkCommonDataModel import vtkPolyData
from vtkmodules.vtkFiltersGeneral import vtkVertexGlyphFilter
from vtkmodules.vtkFiltersSources import vtkLineSource
from vtkmodules.vtkIOImage import vtkPNGWriter

Array = np.ndarray[Any, Any]

LABEL_SIZE, TITLE_SIZE = 20, 24
DEPTH = 5000  # how far in front of the picture, or behind it, a dot may be


def _points(pixels: Array) -> Any:
    points = vtkPoints()
    points.SetData(numpy_to_vtk(np.ascontiguousarray(pixels, np.float32), deep=True))
    return points


class Canvas:
    def __init__(self, width: int, height: int) -> None:
        self._size = width, height
        self._renderer = rendering.vtkRenderer()
        self._renderer.SetBackground(1, 1, 1)
        camera = self._renderer.GetActiveCamera()
        camera.ParallelProjectionOn()
        camera.SetParallelScale(height / 2)
        camera.SetFocalPoint(width / 2, height / 2, 0)
        camera.SetPosition(width / 2, height / 2, DEPTH)
        camera.SetClippingRange(1, 2 * DEPTH)

    def _add(self, source: Any) -> Any:
        source.Update()
        mapper, actor = rendering.vtkPolyDataMapper(), rendering.vtkActor()
        mapper.SetInputData(source.GetOutput())
        actor.SetMapper(mapper)
        self._renderer.AddActor(actor)
        return actor.GetProperty()

    def dots(self, pixels: Array, colours: Array, diameter: float, shaded: bool) -> None:
        data, vertices = vtkPolyData(), vtkVertexGlyphFilter()
        data.SetPoints(_points(pixels))
        data.GetPointData().SetScalars(numpy_to_vtk(colours, deep=True))
        vertices.SetInputData(data)
        look = self._add(vertices)
        look.SetPointSize(diameter)
        look.SetRenderPointsAsSpheres(shaded)
        look.SetAmbient(0.35 if shaded else 1)
        look.SetDiffuse(0.7 if shaded else 0)

    def line(self, *corners: tuple[float, float]) -> None:
        source = vtkLineSource()
        source.SetPoints(_points(np.array([(int(x) + 0.5, int(y) + 0.5, 0) for x, y in corners])))
        self._add(source).SetColor(0, 0, 0)

    def text(self, words: str, x: float, y: float, *, title: bool = False, upright: bool = False,
             ending_here: bool = False) -> None:
        actor = rendering.vtkTextActor()
        actor.SetInput(words)
        actor.SetPosition(int(x), int(y))
        look = actor.GetTextProperty()
        look.SetColor(0, 0, 0)
        look.SetFontSize(TITLE_SIZE if title else LABEL_SIZE)
        look.SetOrientation(90 if upright else 0)
        look.SetVerticalJustificationToCentered()
        if ending_here:
            look.SetJustificationToRight()
        else:
            look.SetJustificationToCentered()
        self._renderer.AddActor2D(actor)

    def save(self, path: Path) -> None:
        window = rendering.vtkRenderWindow()
        window.OffScreenRenderingOn()
        window.SetMultiSamples(0)
        window.SetSize(*self._size)
        window.AddRenderer(self._renderer)
        image, writer = rendering.vtkWindowToImageFilter(), vtkPNGWriter()
        image.SetInput(window)
        image.ReadFrontBufferOff()
        writer.SetInputConnection(image.GetOutputPort())
        writer.SetFileName(os.fsencode(path))
        writer.Write()
        window.Finalize()
