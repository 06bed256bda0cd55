# SPDX-License-Identifier: GPL-3.0-or-later
"""A locale with a decimal comma changes no number that is read or written."""
import os
import pathlib
import subprocess

import pytest

import dump
import samples


@pytest.fixture(scope="module")
def german():
    folder = pathlib.Path(os.environ["APTF_LOCALES"])
    # Latin-1 compiles in a fraction of the time that UTF-8 takes.
    name = "de_DE.ISO-8859-1"
    if not (folder / name / "LC_NUMERIC").exists():
        folder.mkdir(exist_ok=True)
        subprocess.run(["localedef", "-i", "de_DE", "-f", "ISO-8859-1", folder / name], check=True)
    # glibc leaks the list that it makes from LOCPATH.
    suppressions = folder / "leaks.txt"
    suppressions.write_text("leak:argz_add_sep\n")
    return {"LOCPATH": str(folder), "LC_ALL": name,
            "LSAN_OPTIONS": f"suppressions='{suppressions}':print_suppressions=0"}


@pytest.mark.parametrize("name, text", [
    ("a.rrng", samples.RRNG.replace("28.2000", "28.950001")), ("a.rng", samples.RNG),
    ("a.env", samples.ENV)], ids=["rrng", "rng", "env"])
def test_ranges(save, german, name, text):
    path, copies = save(name, text), [save("c.rrng", ""), save("de.rrng", "")]
    plain = dump.ranges(path, copies[0], environment={"LC_ALL": "C"})
    assert dump.ranges(path, copies[1], environment=german) == {**plain, "decimal_mark": ","}
    assert copies[0].read_bytes() == copies[1].read_bytes()
    assert b"=27.8000 " in copies[1].read_bytes()


def test_table(save, german):
    path = save("a.csv", samples.TABLE.replace("1.5", "1.50000000000000000001e+00"))
    result = dump.data(path, environment=german)
    assert result["decimal_mark"] == ","
    dump.assert_rows(result, samples.IONS)
