"""A class for each proxy, with the methods that its XML names."""
from __future__ import annotations

import copy
from typing import Any
from xml.etree import ElementTree

from paraview.modules.vtkRemotingServerManager import vtkSMProxyManager

from . import looks
from .algorithm import Algorithm
from .definitions import Definition, all_definitions


def _flat(arguments: tuple[Any, ...]) -> list[Any]:
    return [each for argument in arguments
            for each in (argument if isinstance(argument, (list, tuple)) else [argument])]


def _commands(element: ElementTree.Element) -> dict[str, Any]:
    name, repeats = element.attrib['name'], bool(element.get('repeat_command'))

    def take(self: Algorithm, *arguments: Any) -> None:
        self.values[name] = [*(self.values.get(name, []) if repeats else []), _flat(arguments)]
        self.Modified()

    def clear(self: Algorithm) -> None:
        self.values[name] = []
        self.Modified()

    return {element.attrib['command']: take, element.get('clean_command', ''): clear}


def _lists(kind: str) -> dict[str, Any]:
    """What ParaView asks of a list of tick boxes."""
    return {f'GetNumberOf{kind}Arrays': lambda self: len(self.offer(kind)),
            f'Get{kind}ArrayName': lambda self, number: self.offered[kind][number],
            f'Get{kind}ArrayStatus': lambda self, name: int(self.is_ticked(kind, name))}


def _for_python(definition: Definition, class_name: str) -> str:
    """Without the classes that only the native plugin has."""
    root = copy.deepcopy(definition.root)
    proxy = root[0][0]
    proxy.tag = proxy.tag.replace('APTSourceProxy', 'SourceProxy')
    proxy.attrib.update({'class': class_name, 'si_class': 'vtkSIPythonSourceProxy'})
    proxy.attrib.pop('supports_parallel', None)
    for each in proxy:
        for domain in each.findall('APTAxisDomain'):
            each.remove(domain)
        if each.get('command') == 'SetInputArrayToProcess':
            each.set('command', 'ChooseArray')
    return ElementTree.tostring(root, encoding='unicode')


def _native_is_loaded() -> bool:
    session = vtkSMProxyManager.GetProxyManager().GetActiveSessionProxyManager()
    known = session and session.GetProxyDefinitionManager()
    return bool(known and known.HasDefinition('sources', 'APTReader') and
                known.GetProxyDefinition('sources', 'APTReader').GetName() == 'APTSourceProxy')


def algorithms(module: str) -> dict[str, type]:
    """The classes for the module that ParaView loads."""
    if _native_is_loaded():
        print('APTCluster: the native plugin is loaded, so the portable one stands back.')
        return {}
    classes = {}
    for definition in all_definitions():
        members: dict[str, Any] = {}
        for element in definition.properties:
            members.update(_commands(element))
        for helper in definition.proxy.iter('ArraySelectionInformationHelper'):
            members.update(_lists(helper.attrib['attribute_name']))
        members.pop('', None)
        if 'SetInputArrayToProcess' in members:
            members['ChooseArray'] = members.pop('SetInputArrayToProcess')
        members.update(definition=definition, __module__=module,
                       _pvsm_proxy_xml=_for_python(definition, f'{module}.{definition.name}'))
        classes[definition.name] = type(definition.name, (Algorithm,), members)
    looks.watch()
    return classes
