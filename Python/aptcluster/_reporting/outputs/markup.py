"""HTML in which every string is text, unless it was made here."""
from __future__ import annotations

import base64
import html
from collections.abc import Iterable, Sequence
from pathlib import Path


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
    ending = '' if name in ('a', 'b', 'code', 'sub', 'td', 'th') else '\n'
    return Markup(f'<{opening}>{join(content)}</{name}>{ending}')


def table(heads: Sequence[str], rows: Iterable[Sequence[str]]) -> Markup:
    head = [tag('thead', tag('tr', *(tag('th', cell) for cell in heads)))] if heads else []
    body = tag('tbody', *(tag('tr', tag('th', row[0]), *(tag('td', cell) for cell in row[1:]))
                          for row in rows))
    return tag('div', tag('table', *head, body), class_='scroll')


def folded(title: str, *content: str) -> Markup:
    return tag('details', tag('summary', title), *content)


def picture(path: Path) -> Markup:
    return tag('img', src='data:image/png;base64,' + base64.b64encode(path.read_bytes()).decode(),
               alt=path.stem.replace('-', ' '))


def write_page(path: Path, title: str, body: Iterable[Markup]) -> None:
    """One file that holds its own pictures and style, and needs no script."""
    style = Markup(Path(__file__).with_name('report.css').read_text(encoding='utf-8'))
    head = tag('head', tag('meta', charset='utf-8'),
               tag('meta', name='viewport', content='width=device-width, initial-scale=1'),
               tag('title', title), tag('style', style))
    page = tag('html', head, tag('body', tag('h1', title), *body), lang='en')
    path.write_text('<!DOCTYPE html>\n' + page, encoding='utf-8', errors='replace')
