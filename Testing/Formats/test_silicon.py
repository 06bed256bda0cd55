# SPDX-License-Identifier: GPL-3.0-or-later
"""One measured specimen in three formats, against NumPy's reading of the same bytes."""
import os
import pathlib
import struct

import numpy as np
import pytest

import dump

FOLDER = pathlib.Path(os.environ.get("APTC_SILICON") or "absent")
pytestmark = pytest.mark.skipif(not (FOLDER / "Si.pos").exists(),
                                reason="APTC_SILICON does not name the folder of Si.pos")
COUNT, STRIDE = 945211, 5


def read(name, *ranges):
    result = dump.data(FOLDER / name, 0, -1, STRIDE, *ranges)
    assert result["count"] == COUNT and not result["warnings"]
    dump.assert_rows(result, np.fromfile(FOLDER / "Si.pos", ">f4").reshape(-1, 4)[::STRIDE])
    return result


def test_pos_with_either_range_file():
    found = [np.array(dump.ranges(FOLDER / name)["names"])[read("Si.pos", FOLDER / name)["ions"]]
             for name in ("Si.RRNG", "Si.RNG")]
    assert np.array_equal(*found)
    mass = np.fromfile(FOLDER / "Si.pos", ">f4")[3::4 * STRIDE]
    ranged = np.zeros(len(mass), bool)
    for line in (FOLDER / "Si.RRNG").read_text().splitlines():
        if line.startswith("Range"):
            low, high = np.float32(line.partition("=")[2].split()[:2])
            ranged |= (mass >= low) & (mass <= high)
    assert np.array_equal(found[0] != "Unranged", ranged)


def test_epos():
    fields = read("Si.epos")["fields"]
    records = np.fromfile(FOLDER / "Si.epos", ">f4").reshape(-1, 11)[::STRIDE]
    assert fields["DetectorPosition"]["values"] == records[:, 7:9].ravel().tolist()
    assert fields["Multiplicity"]["values"] == records.view(">u4")[:, 10].tolist()
    assert records[:, 7].any() and records.view(">u4")[:, 10].any()


def test_apt_of_seven_sections():
    fields, content = read("Si.apt")["fields"], (FOLDER / "Si.apt").read_bytes()
    offset, names = 540, []
    while offset < len(content):
        header, name, size = struct.unpack_from("<4xi4x64s64xq", content, offset)
        names.append(name.decode("utf-16-le").partition("\0")[0])
        if field := fields.get(names[-1]):
            stored = np.frombuffer(content, "<" + field["type"], COUNT * field["components"],
                                   offset + header)
            assert field["values"] == stored.reshape(COUNT, -1)[::STRIDE].ravel().tolist()
        offset += header + size
    assert len(names) == 7 and set(fields) == set(names) - {"Position", "Mass"}
