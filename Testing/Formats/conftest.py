# SPDX-License-Identifier: GPL-3.0-or-later
import pytest

pytest.register_assert_rewrite("dump")


@pytest.fixture
def save(tmp_path):
    """Writes text or bytes to a file, in a folder with blanks and accents in its name."""
    folder = tmp_path / "échantillon no 1"
    folder.mkdir()

    def write(name, content):
        path = folder / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path
    return write


SAVED_FORMS = {
    "utf-8 with mark": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16 big-endian": lambda text: ("\ufeff" + text).encode("utf-16-be"),
    "utf-16 unmarked": lambda text: text.encode("utf-16-le"),
    "utf-32": lambda text: text.encode("utf-32"),
    "windows-1252": lambda text: text.encode("cp1252"),
    "cr": lambda text: text.replace("\n", "\r"),
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "no final newline": lambda text: text.rstrip("\n"),
    "dos end mark": lambda text: text + "\x1a",
    "blank rows": lambda text: "\n" + text.replace("\n", "\n \t\n"),
    "empty spreadsheet rows": lambda text: text.replace("\n", "\n;;;\n"),
    "trailing blanks": lambda text: text.replace("\n", "  \n"),
    "no-break spaces": lambda text: text.replace(" ", "\u00a0"),
    "title": lambda text: "Stahl, geglüht bei 500 °C\n" + text,
}


@pytest.fixture(params=SAVED_FORMS.values(), ids=SAVED_FORMS.keys())
def as_saved(request):
    """One of the ways in which people's programs save the same text."""
    return request.param
