"""Makes the outputs come up right, as the native plugin's proxies do, by watching the proxy
manager: it refreshes the Report, applies the styles, and gives each specimen its colour map."""
from __future__ import annotations

import os
from collections.abc import Iterator
from typing import Any

from paraview.modules.vtkRemotingCore import vtkProcessModule
from paraview.modules.vtkRemotingServerManager import (vtkSMPropertyHelper, vtkSMProxyIterator,
                                                       vtkSMProxyManager)
from paraview.modules.vtkRemotingViews import vtkSMTransferFunctionManager

from . import styles
from .styles import Proxy, assign, elements

_maps: dict[str, tuple[str, list[str]]] = {}  # the map's name and the legend, by source
_observers: list[int] = []


def in_gui() -> bool:
    program = vtkProcessModule.GetProcessModule().GetProgramPath()
    return bool(os.path.basename(program).lower().startswith('paraview'))


def _manager() -> Any:
    return vtkSMProxyManager.GetProxyManager().GetActiveSessionProxyManager()


def _proxies(group: str) -> Iterator[Proxy]:
    each = vtkSMProxyIterator()
    each.SetSessionProxyManager(_manager())
    each.SetModeToOneGroup()
    each.Begin(group)
    while not each.IsAtEnd():
        yield each.GetProxy()
        each.Next()


def _is_ours(proxy: Proxy) -> bool:
    return bool(proxy and str(proxy.GetVTKClassName()).startswith('APTClusterPortable.'))


def _is_new(proxy: Proxy) -> bool:
    """True once for each proxy. VTK keeps the attribute for as long as the proxy lives."""
    seen, proxy.aptcluster_seen = getattr(proxy, 'aptcluster_seen', False), True
    return not seen


def _input(proxy: Proxy) -> Proxy:
    own = proxy.GetProperty('Input')
    return own.GetProxy(0) if own and own.GetNumberOfProxies() else None


def _map(name: str) -> Proxy:
    return vtkSMTransferFunctionManager().GetColorTransferFunction(name, _manager())


def _give_map(shown: Proxy) -> None:
    table, source = shown.GetProperty('LookupTable'), _input(shown)
    if not table or not table.GetProxy(0) or any(elements(shown, 'UseSeparateColorMap')):
        return
    array = elements(shown, 'ColorArrayName')[-1]
    while source and _maps.get(source.GetGlobalIDAsString(), ('', ['no legend']))[1][0] != array:
        source = _input(source)
    if source and table.GetProxy(0) != (own := _map(_maps[source.GetGlobalIDAsString()][0])):
        table.SetProxy(0, own)
        shown.UpdateVTKObjects()


def _on_new_map(table: Any, _: str) -> None:
    if not _manager().GetInLoadXMLState():
        _give_map(table.GetParent())


def _fill(colour_map: Proxy, legend: list[str]) -> None:
    labels = legend[1::4]
    colours = [[int(part) / 255 for part in legend[at:at + 3]] for at in range(2, len(legend), 4)]
    labelled = len(labels) <= 25 or legend[0] == 'Ion'
    annotations = [text for pair in enumerate(labels) for text in map(str, pair)] * labelled
    if labelled and elements(colour_map, 'Annotations') == annotations:
        return
    assign(colour_map, 'Annotations', annotations)
    assign(colour_map, 'IndexedLookup', [int(labelled)])
    if labelled:
        assign(colour_map, 'IndexedColors', [part for colour in colours for part in colour])
        assign(colour_map, 'NanColor', [0.6] * 3)
    else:
        assign(colour_map, 'RGBPoints',
               [x for n, colour in enumerate(colours) for x in (n, *colour)])
        vtkSMPropertyHelper(colour_map, 'ColorSpace').Set('Step')
    colour_map.UpdateVTKObjects()


def _choose_views(source: Proxy) -> None:
    """By the `View` hints with `needs`, which vtkSMAPTSourceProxy.h describes."""
    hints = source.GetHints()
    for hint in map(hints.GetNestedElement, range(hints.GetNumberOfNestedElements())):
        if name := hint.GetAttribute('needs'):
            first, own = map(source.GetDataInformation, (0, int(hint.GetAttribute('port'))))
            ran = first.GetNumberOfPoints() or first.GetRowDataInformation().GetNumberOfArrays()
            array = (own.GetRowDataInformation().GetArrayInformation(name)
                     or own.GetFieldDataInformation().GetArrayInformation(name))
            lacking = ran and not (array and array.GetNumberOfTuples())
            hint.SetAttribute('type', hint.GetAttribute('without' if lacking else 'with'))


def _after_run(source: Proxy, _: str) -> None:
    source.UpdatePropertyInformation()
    _choose_views(source)
    key, legend = source.GetGlobalIDAsString(), elements(source, 'Legend')
    if not legend or _maps.get(key, ('', []))[1] == legend:
        return
    others = (_maps.get(each.GetGlobalIDAsString()) for each in _proxies('sources')
              if each != source)
    taken = {other[0] for other in others if other and other[1] != legend}
    names = [_maps.get(key, legend)[0], legend[0],
             *(f'{legend[0]}{n + 2}' for n in range(len(taken)))]
    name = next(each for each in names if each not in taken)
    _maps[key] = name, legend
    # A state has its own maps. Only the names of the ions must follow the files.
    saved = source.aptcluster_loaded and _manager().GetProxy('lookup_tables',
                                                             f'{name}.PVLookupTable')
    source.aptcluster_loaded = False
    if not saved or (legend[0] == 'Ion' and elements(saved, 'IndexedLookup') == [1]):
        _fill(_map(name), legend)
        for shown in list(_proxies('representations')):
            _give_map(shown)


def _show(representations: Any, _: str) -> None:
    view = representations.GetParent()
    for shown in map(representations.GetProxy, range(representations.GetNumberOfProxies())):
        if not shown or not (source := _input(shown)) or not _is_new(shown):
            continue
        if table := shown.GetProperty('LookupTable'):
            table.AddObserver('ModifiedEvent', _on_new_map)
        if _manager().GetInLoadXMLState():
            continue
        _give_map(shown)
        port, hints = shown.GetProperty('Input').GetOutputPortForConnection(0), source.GetHints()
        for number in range(hints.GetNumberOfNestedElements() if _is_ours(source) else 0):
            style = hints.GetNestedElement(number)
            if (style.GetName() == 'Style' and style.GetAttribute('port') == str(port)
                    and style.GetAttribute('view') in (None, view.GetXMLName())):
                styles.apply(style, source, port, shown, view)


def _lay_axis(profile: Proxy) -> None:
    """The first cylinder runs along the tip."""
    if [elements(profile, f'Point{end}') for end in (1, 2)] != [[0, 0, 0], [0, 0, 1]]:
        return
    (source := _input(profile)).UpdatePipeline()
    port = profile.GetProperty('Input').GetOutputPortForConnection(0)
    bounds = source.GetDataInformation(port).GetBounds()
    middle = [0.0 if min(-low, high) > min((high - low) / 4, 10) else (low + high) / 2
              for low, high in (bounds[:2], bounds[2:4])]
    for end in (0, 1) if bounds[4] <= bounds[5] else ():
        assign(profile, f'Point{end + 1}', [*middle, bounds[4 + end]])
    profile.UpdateVTKObjects()


def _prepare_panel(source: Proxy) -> None:
    """A new filter starts in the 3D view, with the solutes and the ranges that are in use."""
    active, views = _manager().GetSelectionModel('ActiveView'), list(_proxies('views'))
    chart = active and active.GetCurrentProxy()
    scene = next((view for view in views if view.GetXMLName() == 'RenderView'), None)
    own = chart and chart != scene and chart.GetProperty('Representations')
    if scene and own and 'Chart' in chart.GetXMLName() and any(
            _is_ours(_input(own.GetProxy(i))) for i in range(own.GetNumberOfProxies())):
        active.SetCurrentProxy(scene, active.CLEAR_AND_SELECT)
    if _is_ours(source) and _input(source):
        source.UpdatePropertyInformation()
        assign(source, 'Ranges', elements(source, 'InputRanges'))
        for other in _proxies('sources'):
            if other != source and _is_ours(other) and '1' in elements(other, 'Solutes') and (
                    _input(source) in (other, _input(other))):
                assign(source, 'Solutes', elements(other, 'Solutes'))
        source.UpdateVTKObjects()


def _on_register(*_: Any) -> None:
    if not _manager():
        return
    loading = _manager().GetInLoadXMLState()
    for source in [each for each in _proxies('sources') if _is_new(each)]:
        if _is_ours(source):
            _maps.pop(source.GetGlobalIDAsString(), None)
            source.aptcluster_loaded = loading
            source.AddObserver('UpdateDataEvent', _after_run)
            if source.GetProperty('Point1') and not loading:
                _lay_axis(source)
        if in_gui() and not loading:
            _prepare_panel(source)
    for view in [each for each in _proxies('views') if _is_new(each)]:
        view.GetProperty('Representations').AddObserver('ModifiedEvent', _show)
        _show(view.GetProperty('Representations'), '')


def watch() -> None:
    if not _observers:
        _observers.append(vtkSMProxyManager.GetProxyManager().AddObserver('RegisterEvent',
                                                                          _on_register))
