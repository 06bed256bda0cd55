"""Prints docs/reference.md, from the docstrings of the package."""
from __future__ import annotations

import ast
import collections
import inspect
import textwrap
from collections.abc import Iterator
from typing import Any

import aptcluster
from aptcluster._arguments import HEADING

SHARED_BY = 3  # functions, for an argument to be listed only once


def _call(name: str, function: Any) -> str:
    whole = inspect.signature(function)
    bare = [each.replace(annotation=each.empty) for each in whole.parameters.values()
            if each.name != 'self']
    return name + str(whole.replace(parameters=bare, return_annotation=whole.empty))


def _parts(function: Any) -> tuple[str, list[str]]:
    text, _, arguments = (inspect.getdoc(function) or '').partition(HEADING)
    return text, ['- `{}`: {}'.format(*line.strip().split(': ', 1))
                  for line in arguments.splitlines()]


def _members(kind: type) -> Iterator[str]:
    body = ast.parse(inspect.getsource(kind)).body[0].body  # type: ignore[attr-defined]
    for node, after in zip(body, [*body[1:], None]):
        if isinstance(node, ast.AnnAssign) and isinstance(after, ast.Expr):
            yield f'- `{ast.unparse(node.target)}`: {ast.literal_eval(after.value)}'
    for name, member in vars(kind).items():
        if not name.startswith('_') and isinstance(member, property) and member.__doc__:
            yield f'- `{name}`: {member.__doc__}'
        elif not name.startswith('_') and inspect.isfunction(member):
            text, arguments = _parts(member)
            yield f'- `{_call(name, member)}`: {" ".join(text.split())}'
            yield from (f'  {line}' for line in arguments)


def page() -> str:
    public = {name: getattr(aptcluster, name) for name in aptcluster.__all__}
    functions = {name: each for name, each in public.items() if not inspect.isclass(each)}
    uses = collections.Counter(line for each in functions.values() for line in _parts(each)[1])
    shared = sorted(line for line, count in uses.items() if count >= SHARED_BY)
    blocks = ['# Python reference', '<!-- Made by Testing/reference.py; edit the docstrings. -->',
              (inspect.getdoc(aptcluster) or '').split('\n\n')[-1],
              '## Common arguments', '\n'.join(shared), '## Functions']
    for name, function in functions.items():
        text, arguments = _parts(function)
        call = textwrap.fill(_call(name, function), 96, subsequent_indent='    ')
        blocks += [f'### {name}', f'```\n{call}\n```', text,
                   '\n'.join(line for line in arguments if line not in shared)]
    blocks.append('## Classes')
    for name in (name for name in public if name not in functions):
        blocks += [f'### {name}', inspect.getdoc(public[name]) or '',
                   '\n'.join(_members(public[name]))]
    return '\n\n'.join(filter(None, blocks))


if __name__ == '__main__':
    print(page())
