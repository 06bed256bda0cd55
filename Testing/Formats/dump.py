# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the program built from dump.c, and turns what it prints into Python values."""
import json
import os
import subprocess

import numpy as np

IO, FORMAT, UNSUPPORTED, LIMIT, MEMORY, ARGUMENT, NOT_FOUND, AMBIGUOUS = range(11, 19)


def run(*arguments, environment=None):
    program = [*os.environ["APTF_EMULATOR"].split(), os.environ["APTF_DUMP"]]
    return subprocess.run([*program, *map(str, arguments)], capture_output=True,
                          encoding="utf-8", env={**os.environ, **(environment or {})})


def accepted(*arguments, **options):
    result = run(*arguments, **options)
    assert (result.returncode, result.stderr) == (0, "")
    return json.loads(result.stdout)


def refused(mode, path, *phrases, status=FORMAT, **options):
    """The message must be one sentence that starts with the file and has every phrase."""
    result = run(mode, path, **options)
    assert result.returncode == status, result.stderr
    assert result.stderr.startswith(str(path)) and result.stderr.endswith(".\n")
    assert result.stderr.count("\n") == 1
    for phrase in phrases:
        assert phrase in result.stderr[len(str(path)):]


def unhex(text, kind="f4"):
    return np.frombuffer(bytes.fromhex(text), kind)


def ranges(*arguments, **options):
    """Adds "names"; a range becomes (low, high, name)."""
    result = accepted("ranges", *arguments, **options)
    names = result["names"] = [ion["name"] for ion in result["ions"]]
    result["ranges"] = [(*unhex(bounds), names[ion]) for bounds, ion in result["ranges"]]
    return result


def data(*arguments, **options):
    """Adds "rows" of x, y, z and mass."""
    result = accepted("data", *arguments, **options)
    result["rows"] = np.column_stack([unhex(result["positions"]).reshape(-1, 3),
                                      unhex(result["masses"])])
    result["ions"] = unhex(result["ions"], "u2")
    for field in result["fields"].values():
        field["values"] = unhex(field["values"], field["type"]).tolist()
    return result


def assert_rows(result, expected):
    np.testing.assert_array_equal(result["rows"], np.array(expected, "f4").reshape(-1, 4))
