"""Lends h5py to the parsers, as the driver that hdf5_driver.h describes. It reads what the
library's own HDF5 cannot: any file on Windows, and with hdf5plugin such compressions as Blosc."""
from __future__ import annotations

import contextlib
import ctypes
import importlib
import itertools
import threading
from collections.abc import Callable
from ctypes import CFUNCTYPE, c_bool, c_char_p, c_int, c_int64, c_uint64, c_void_p
from typing import Any

import numpy as np

from ._library import c, constants, decoded, types

MOST_SOFT_LINKS = 16  # in one path, as HDF5 has it

# HDF5 serves one thread at a time.
file_lock = threading.RLock()

_driver = types['aptf_hdf5_driver']()
_callbacks: list[Any] = []
_open: dict[int, Any] = {}
_handles = itertools.count(1)
_Visitor = CFUNCTYPE(c_bool, c_char_p, c_void_p)


def _member(result: Any, *parameters: Any) -> Callable[[Callable[..., Any]], None]:
    """Enters a function in the driver under its own name. Whatever it raises is a failure, which
    the parsers then put into words."""
    def enter(function: Callable[..., Any]) -> None:
        def guarded(*arguments: Any) -> Any:
            try:
                return function(*arguments)
            except Exception:
                return 0
        _callbacks.append(CFUNCTYPE(result, *parameters)(guarded))
        setattr(_driver, function.__name__, ctypes.cast(_callbacks[-1], c_void_p))
    return enter


def _h5py() -> Any:
    return importlib.import_module('h5py')


def _handle_of(item: Any) -> int:
    handle = next(_handles)
    _open[handle] = item
    return handle


def _inside(file: Any, path: bytes) -> Any:
    """Takes one link at a time, since h5py would follow those that lead to other files."""
    item, parts, soft_links = file, path.split(b'/'), 0
    while parts:
        if (name := parts.pop(0)) in (b'', b'.'):
            continue
        kind = item.id.links.get_info(name).type
        if kind == _h5py().h5l.TYPE_HARD:
            item = item[name]
        elif kind == _h5py().h5l.TYPE_SOFT and (soft_links := soft_links + 1) <= MOST_SOFT_LINKS:
            target = item.id.links.get_val(name)
            item, parts = file if target.startswith(b'/') else item, target.split(b'/') + parts
        else:
            raise KeyError(path)
    return item


def _hand_over(value: Any, text: int) -> bool:
    raw = value.encode(errors='surrogateescape') if isinstance(value, str) else bytes(value)
    raw = raw[:constants['APTF_STORED_TEXT_SIZE'] - 1] + b'\0'
    ctypes.memmove(text, raw, len(raw))
    return True


def _is_short_text(stored: Any) -> bool:
    return bool(stored.get_class() == _h5py().h5t.STRING
                and stored.get_size() < constants['APTF_STORED_TEXT_SIZE'])


@_member(c_int, c_char_p, c_void_p)
def open_file(path: bytes, file: int) -> int:
    try:
        h5py = _h5py()
    except Exception:  # one that was built for another NumPy raises ValueError
        return constants['APTF_OPENING_NO_LIBRARY']
    with contextlib.suppress(Exception):
        importlib.import_module('hdf5plugin')  # which gives h5py its filters
    if not h5py.is_hdf5(decoded(path)):
        return constants['APTF_OPENING_NO_SIGNATURE']
    c_int64.from_address(file).value = _handle_of(h5py.File(decoded(path), 'r'))
    return constants['APTF_OPENING_DONE']


@_member(c_int64, c_int64, c_char_p, c_void_p)
def open_dataset(file: int, path: bytes, address: int) -> int:
    dataset, h5py = _inside(_open[file], path), _h5py()
    if not isinstance(dataset, h5py.Dataset) or dataset.is_virtual or dataset.external:
        return 0
    layout, stored = types['aptf_layout'].from_address(address), dataset.id.get_type()
    creation = dataset.id.get_create_plist()
    filters = [creation.get_filter(number)[0] for number in range(creation.get_nfilters())]
    layout.holds_numbers = stored.get_class() in (h5py.h5t.FLOAT, h5py.h5t.INTEGER)
    layout.holds_text = stored.get_class() == h5py.h5t.STRING
    layout.is_filtered = bool(filters)
    layout.lacks_filter = not all(map(h5py.h5z.filter_avail, filters))
    layout.rank, layout.values = dataset.id.rank, dataset.id.get_space().get_simple_extent_npoints()
    layout.value_bytes, layout.stored_bytes = stored.get_size(), dataset.id.get_storage_size()
    layout.offset = dataset.id.get_offset() or 0
    if layout.rank in (1, 2):
        layout.extent = dataset.shape
        if dataset.chunks:
            layout.chunk, layout.chunks = dataset.chunks, dataset.id.get_num_chunks()
    return _handle_of(dataset)


@_member(None, c_int64)
def close(handle: int) -> None:
    if isinstance(item := _open.pop(handle), _h5py().File):
        item.close()


@_member(c_bool, c_int64, _Visitor, c_void_p)
def visit(file: int, visitor: Any, context: int) -> bool:
    return not _open[file].id.links.visit(lambda path: None if visitor(path, context) else True)


@_member(c_bool, c_int64, c_char_p)
def has(file: int, path: bytes) -> bool:
    parent, _, name = path.rpartition(b'/')
    group = _inside(_open[file], parent)  # whose links last only as long as it does
    return bool(group.id.links.exists(name))


@_member(c_bool, c_int64, c_uint64, c_uint64, c_uint64, c_bool, c_void_p)
def read_rows(handle: int, first: int, count: int, stride: int, as_double: bool,
              values: int) -> bool:
    dataset = _open[handle]
    cell = ctypes.POINTER(ctypes.c_double if as_double else ctypes.c_float)
    rows = np.ctypeslib.as_array(ctypes.cast(values, cell), (count, *dataset.shape[1:]))
    dataset.read_direct(rows, slice(first, first + (count - 1) * stride + 1, stride))
    return True


@_member(c_bool, c_int64, c_uint64, c_void_p)
def read_text(handle: int, entry: int, text: int) -> bool:
    dataset = _open[handle]
    return (_is_short_text(dataset.id.get_type())
            and _hand_over(dataset[(entry,) * dataset.id.rank], text))


@_member(c_bool, c_int64, c_char_p, c_void_p)
def read_attribute(handle: int, name: bytes, text: int) -> bool:
    attributes = _open[handle].attrs
    stored = attributes.get_id(name)
    return (stored.get_space().get_simple_extent_npoints() == 1
            and _is_short_text(stored.get_type())
            and _hand_over(np.array(attributes[name], object).item(), text))


def lend(alone: bool) -> None:
    with file_lock:
        c.aptf_lend_hdf5(ctypes.byref(_driver), alone)


lend(alone=False)
