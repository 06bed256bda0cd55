"""What the XML says of a proxy."""
from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

Values = dict[str, list[Any]]


class Definition:
    def __init__(self, path: Path) -> None:
        self.root = ElementTree.parse(path).getroot()
        self.group, self.proxy = self.root[0].attrib['name'], self.root[0][0]
        self.name, self.function = self.proxy.attrib['name'], self.proxy.attrib['function']
        self.properties = [each for each in self.proxy if each.tag.endswith('VectorProperty')
                           and not each.get('information_only')]
        self.ports = self.proxy.findall('OutputPort') or (
            [] if self.group == 'writers' else [Element('OutputPort', {'as': 'atoms'})])

    def keywords(self, values: Values) -> dict[str, Any]:
        """`values` has the arguments of each call of each property's command."""
        return {each.get('keyword') or re.sub(r'(?<=.)(?=[A-Z])', '_', each.attrib['name']).lower():
                _value(each, values.get(each.attrib['name'], []))
                for each in self.properties if _applies(each, values)}


def _applies(element: Element, values: Values) -> bool:
    """What the panel hides is not passed."""
    return all(str(values[rule.attrib['property']][-1][0])
               in rule.get('values', rule.get('value', '')).split()
               for rule in element.iter('PropertyWidgetDecorator'))


def _value(element: Element, calls: list[Any]) -> Any:
    if element.find('ArraySelectionDomain') is not None:
        return {name: bool(status) for name, status in calls}
    if element.get('repeat_command'):
        return [list(arguments) for arguments in calls]
    arguments = calls[-1] if calls else ['']
    for entry in element.iter('Entry'):
        if entry.get('value') == str(arguments[0]):
            return entry.attrib['text']
    if element.find('BooleanDomain') is not None:
        return bool(arguments[0])
    if arguments[0] is None:  # as ParaView passes an empty text
        return ''
    return list(arguments) if len(arguments) > 1 else arguments[0]


def all_definitions() -> Iterator[Definition]:
    return map(Definition, sorted(Path(__file__).with_name('xml').glob('*.xml')))
