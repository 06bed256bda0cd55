"""The `Style` hints, which vtkSMAPTSourceProxy.h describes."""
from __future__ import annotations

from typing import Any

from paraview.modules.vtkRemotingServerManager import vtkSMPropertyHelper
from paraview.modules.vtkRemotingViews import vtkSMPVRepresentationProxy

Proxy = Any


def elements(proxy: Proxy, name: str) -> list[Any]:
    own = proxy.GetProperty(name)
    return [own.GetElement(i) for i in range(own.GetNumberOfElements())] if own else []


def assign(proxy: Proxy, name: str, values: list[Any]) -> None:
    if own := proxy.GetProperty(name):
        own.SetNumberOfElements(len(values))
        for place, value in enumerate(values):
            own.SetElement(place, value)


def _from_text(proxy: Proxy, name: str, text: str) -> None:
    own = proxy.GetProperty(name)
    if own and own.IsA('vtkSMProxyProperty'):
        own.SetProxy(0, own.FindDomain('vtkSMProxyListDomain').GetProxyWithName(text))
    elif own and own.IsA('vtkSMStringVectorProperty'):
        vtkSMPropertyHelper(own).Set(text)
    elif own:
        assign(proxy, name, list(map(int if own.IsA('vtkSMIntVectorProperty') else float,
                                     text.split())))


def _series(chart: Proxy, series: str, **settings: Any) -> None:
    """The chart properties list each series' name, and then its values."""
    for kind, value in settings.items():
        row = [series, *map(str, value if isinstance(value, list) else [value])]
        listed = elements(chart, f'Series{kind}')
        at = [*listed[::len(row)], series].index(series) * len(row)
        assign(chart, f'Series{kind}', listed[:at] + row + listed[at + len(row):])


def _line(chart: Proxy, hint: Any, name: str, label: str, colour: list[Any], right: bool) -> None:
    _series(chart, name, Visibility=1, Label=label, Color=colour, PlotCorner=int(right),
            LineStyle=2 if hint.GetAttribute('dashed') else 1)
    for end in [text for side in ('low', 'high') if (text := hint.GetAttribute(side))]:
        _series(chart, name + end, Visibility=1, Label='', Color=colour, Opacity=0.4,
                LineThickness=1, PlotCorner=int(right))


def _legend_series(chart: Proxy, view: Proxy, hint: Any, legend: list[str], table: Any) -> None:
    suffix, title = hint.GetAttribute('suffix'), hint.GetAttribute('solvent_title')
    spans = sorted((array.GetComponentRange(0)[::-1], label) for label in legend[1::4]
                   if (array := table.GetRowDataInformation().GetArrayInformation(label + suffix)))
    solvent = spans[-1][1] if title and spans[1:] and spans[-1][0][1] > spans[-2][0][0] else None
    for at in range(1, len(legend), 4):
        label, right = legend[at], legend[at] == solvent
        _line(chart, hint, label + suffix, label + ' (right)' * right,
              [int(part) / 255 for part in legend[at + 1:at + 4]], right)
        _series(chart, label + suffix, MarkerStyle=4, MarkerSize=2)
    if solvent:
        _from_text(view, 'RightAxisTitle', solvent + title)


def apply(style: Any, source: Proxy, port: int, shown: Proxy, view: Proxy) -> None:
    chart, information = shown.GetProperty('SeriesVisibility'), source.GetDataInformation(port)
    assign(shown, 'SeriesVisibility', [text for name in elements(shown, 'SeriesVisibility')[::2]
                                       for text in (name, '0')])
    for hint in map(style.GetNestedElement, range(style.GetNumberOfNestedElements())):
        kind, name = hint.GetName(), hint.GetAttribute('name')
        if kind == 'Glyph' and shown.GetProperty('GlyphType'):
            _from_text(glyph := shown.GetProperty('GlyphType').GetProxy(0), name,
                       hint.GetAttribute('value'))
            glyph.UpdateVTKObjects()
        elif kind in ('Display', 'View') and name != 'ShowLegend':  # no bands stand in for it here
            _from_text(view if kind == 'View' else shown, name, hint.GetAttribute('value'))
        elif kind in ('SolidColour', 'ColourByScalars'):
            scalars = information.GetPointDataInformation().GetAttributeInformation(0)
            vtkSMPVRepresentationProxy.SetScalarColoring(
                shown, scalars.GetName() if scalars and kind != 'SolidColour' else '', 0)
            if scalars and kind != 'SolidColour':
                vtkSMPVRepresentationProxy.RescaleTransferFunctionToDataRange(shown, True, False)
        elif kind == 'Series' and chart:
            _line(shown, hint, name, hint.GetAttribute('label') or name,
                  hint.GetAttribute('colour').split(), bool(hint.GetAttribute('right')))
            if hint.GetAttribute('thin'):
                _series(shown, name, LineThickness=1)
            if size := hint.GetAttribute('dots'):
                _series(shown, name, MarkerStyle=4, MarkerSize=size)
        elif kind == 'LegendSeries' and chart:
            _legend_series(shown, view, hint, elements(source, 'SeriesLegend'), information)
    for across in elements(shown, 'XArrayName') if chart else ():
        _series(shown, across, Visibility=0)
    shown.UpdateVTKObjects()
    view.UpdateVTKObjects()
