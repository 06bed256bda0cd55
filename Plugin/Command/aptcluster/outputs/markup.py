"""HTML in which every string is text, unless it was made here."""
from __future__ import annotations

import html
from collections.abc import Iterable, Sequence


class Markup(str):
    """A string that needs no escaping."""


def join(parts: Iterable[str]) -> Markup:
    return Markup(''.join(part if isinstance(part, Markup) else html.escape(part)
                          for part in parts))


def tag(name: str, /, *content: str, **attributes: str) -> Markup:
    """An attribute may end in an underscore, as `class_` must."""
    opening = name + ''.join(f' {key.rstrip("_")}="{html.escape(value)}"'
                             for key, value in attributes.items())
    if name in ('img', 'meta'):
        return Markup(f'<{opening}>')
    ending = '' if name in ('code', 'sub', 'td', 'th') else '\n'
    return Markup(f'<{opening}>{join(content)}</{name}>{ending}')


def table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> Markup:
    head = [tag('thead', tag('tr', *(tag('th', cell) for cell in heads)))] if heads else []
    body = tag('tbody', *(tag('tr', tag('th', row[0]), *(tag('td', cell) for cell in row[1:]))
                          for row in rows))
    return tag('div', tag('table', *head, body), class_='scroll')
