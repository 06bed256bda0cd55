"""Fonts for the letters that the usual one lacks, as in a name in Chinese."""
from __future__ import annotations

import contextlib
import functools
from typing import Any

from matplotlib import font_manager
from matplotlib.ft2font import FT2Font
from matplotlib.text import Text

USUAL = 'DejaVu Sans'


def _has(path: str, letter: str) -> bool:
    try:
        font = FT2Font(path)
    except (OSError, RuntimeError):
        return False
    return bool(font.scalable and font.get_char_index(ord(letter)))


@functools.cache
def _fonts() -> list[Any]:
    """With those that were installed after Matplotlib made its list."""
    manager = font_manager.fontManager
    for path in set(font_manager.findSystemFonts()) - {font.fname for font in manager.ttflist}:
        with contextlib.suppress(OSError, RuntimeError):
            manager.addfont(path)
    plain = [font for font in manager.ttflist
             if font.style == 'normal' and 'Last Resort' not in font.name]
    return sorted(plain, key=lambda font: (font.weight != 400, font.name))


@functools.cache
def _family_with(letter: str) -> str:
    if letter.isascii() or _has(font_manager.findfont(USUAL), letter):
        return USUAL
    return next((font.name for font in _fonts() if _has(font.fname, letter)), USUAL)


def provide(figure: Any) -> None:
    for text in figure.findobj(Text):
        if others := sorted(set(map(_family_with, text.get_text())) - {USUAL}):
            text.set_family([USUAL, *others])
