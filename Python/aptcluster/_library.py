"""The C library. Its structs, constants and prototypes are read from the headers that lie beside
it, so they cannot fall out of step."""
from __future__ import annotations

import ctypes
import os
import re
from typing import Any

FOLDER = os.path.join(os.path.dirname(os.path.abspath(__file__)), 'lib')

types: dict[str, Any] = {
    'void': None, 'bool': ctypes.c_bool, 'char': ctypes.c_char, 'int': ctypes.c_int,
    'float': ctypes.c_float, 'double': ctypes.c_double, 'size_t': ctypes.c_size_t,
    'uint8_t': ctypes.c_uint8, 'uint16_t': ctypes.c_uint16, 'int32_t': ctypes.c_int32,
    'int64_t': ctypes.c_int64, 'uint64_t': ctypes.c_uint64, 'aptf_progress': ctypes.c_void_p}
constants: dict[str, int] = {}
_prototypes: dict[str, tuple[str, str]] = {}


def _type_of(base: str, declarator: str) -> Any:
    """Every pointer is a plain address, but for one to text."""
    if '*' in declarator:
        return ctypes.c_char_p if base == 'char' and declarator.count('*') == 1 else ctypes.c_void_p
    length = re.search(r'\[(\w+)\]', declarator)
    return types[base] * (constants.get(length[1]) or int(length[1])) if length else types[base]


def _add_struct(name: str, body: str) -> None:
    fields = []
    for member in body.split(';')[:-1]:
        if function := re.search(r'\(\*(\w+)\)', member):
            fields.append((function[1], ctypes.c_void_p))
            continue
        base, declarators = member.split(None, 1)
        fields += [(re.findall(r'\w+', each)[0], _type_of(base, each))
                   for each in declarators.split(',')]
    types[name] = type(name, (ctypes.Structure,), {'_fields_': fields})


def _add_enumeration(body: str) -> None:
    value = -1
    for name, first, shift in re.findall(r'(\w+)(?: = (\d+)(?: << (\d+))?)?', body):
        constants[name] = value = int(first) << int(shift or 0) if first else value + 1


def _read_header(name: str) -> None:
    with open(os.path.join(FOLDER, name), encoding='utf-8') as file:
        text = re.sub(r'/\*.*?\*/|^#[^\n]*|\b(?:const|APTC_API)\b', ' ', file.read(),
                      flags=re.S | re.M)
    text = ' '.join(text.split())
    for kind, body, alias in re.findall(r'(struct|enum) (?:\w+ )?\{(.*?)\} ?(\w*);', text):
        if kind == 'struct':
            _add_struct(alias, body)
        else:
            _add_enumeration(body)
            types[alias] = ctypes.c_int
    for result, function, parameters in re.findall(r'(\w+ \**)(apt[cfv]_\w+)\(([^()]*)\);', text):
        _prototypes[function] = result, parameters


def _load(path: str) -> ctypes.CDLL:
    """The system's OpenMP is preferred, as other modules will want that very one."""
    try:
        return ctypes.CDLL(path)
    except OSError:
        if not os.path.exists(own := os.path.join(FOLDER, 'libgomp.so.1')):
            raise
    ctypes.CDLL(own)
    return ctypes.CDLL(path)


class _Library:
    def __init__(self) -> None:
        name = 'aptbundle.dll' if os.name == 'nt' else 'aptbundle.so'
        try:
            for header in ('aptcluster.h', 'formats.h', 'hdf5_driver.h', 'tessellator.h',
                           'bundle.h'):
                _read_header(header)
            self._library = _load(os.path.join(FOLDER, name))
        except OSError as error:
            raise ImportError(f"APTCluster's library does not load: {error}") from None

    def __getattr__(self, name: str) -> Any:
        function = getattr(self._library, name)
        result, parameters = _prototypes[name]
        function.restype = _type_of(*result.split(' '))
        function.argtypes = [
            ctypes.c_void_p if re.search(r'[*\[]', each) else types[each.split()[0]]
            for each in parameters.split(',') if each != 'void']
        setattr(self, name, function)
        return function


c = _Library()


def version() -> str:
    return str(c.aptc_version().decode())


def encoded(text: str | os.PathLike[str]) -> bytes:
    raw = os.fsencode(text) if os.name != 'nt' else os.fspath(text).encode(errors='surrogatepass')
    if b'\0' in raw:
        raise ValueError(f'{text!r} holds a null character.')
    return raw


def decoded(raw: bytes | None) -> str:
    return (raw or b'').decode(errors='surrogateescape')


def items(address: int | None, kind: Any, count: int) -> list[Any]:
    """Structs in the list are views of the library's memory."""
    return list((kind * count).from_address(address)) if address else []


def texts(names: list[str]) -> Any:
    """An array of C strings, which must be kept for as long as its address is in use."""
    return (ctypes.c_char_p * len(names))(*map(encoded, names))


def choice(name: str, value: str, options: tuple[str, ...]) -> int:
    """The place of a word among the options, in any letter case."""
    words = [option.lower() for option in options]
    if str(value).lower() not in words:
        raise ValueError(f'{name} must be one of {", ".join(options)}, not {value!r}.')
    return words.index(value.lower())


def filled(struct: Any, **values: Any) -> Any:
    """Sets the members that are not None. ctypes alone would let an integer wrap around."""
    for name, value in values.items():
        if value is None:
            continue
        if isinstance(getattr(struct, name), ctypes.Array):
            if len(value) != len(getattr(struct, name)):
                raise ValueError(f'{name} needs {len(getattr(struct, name))} numbers.')
            value = tuple(value)
        setattr(struct, name, value)
        if type(getattr(struct, name)) is int and getattr(struct, name) != value:
            raise ValueError(f'{name} cannot be {value}.')
    return struct
