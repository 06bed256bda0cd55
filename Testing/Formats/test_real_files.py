# SPDX-License-Identifier: GPL-3.0-or-later
"""Files from other people's programs, against the facts that their SOURCES.tsv records."""
import collections
import csv
import os
import pathlib
import re

import numpy as np
import pytest

import dump

FOLDER = pathlib.Path(os.environ.get("APTC_SHARED_DATA", ""))
if not (FOLDER / "SOURCES.tsv").exists():
    SOURCES = {}
    pytestmark = pytest.mark.skip(reason="APTC_SHARED_DATA does not name the folder of real files")
else:
    with (FOLDER / "SOURCES.tsv").open(encoding="utf-8") as table:
        SOURCES = {row["file"]: row for row in csv.DictReader(table, delimiter="\t")}

REFUSED = {
    "malformed-title-line.rng": ("ranges", "line 8: the row has 6 columns", dump.FORMAT),
    "text-named-pos.pos": ("data", "this is text", dump.FORMAT),
    "pyccapt-raw-al.h5": ("data", "raw detector events", dump.UNSUPPORTED),
    "pyccapt-pandas-raw.h5": ("data", "raw detector events", dump.UNSUPPORTED),
    "nexus-ranges-only.nxs": ("data", "no NXapm reconstruction", dump.FORMAT),
    "ivas-sim-nmin20.csv": ("data", "table of clusters", dump.FORMAT),
    "ivas-sim-nmin50.csv": ("data", "table of clusters", dump.FORMAT),
    "posgen-cluster-stats.txt": ("data", "mass-to-charge", dump.FORMAT),
}


def counted_in(unit):
    return [name for name, row in SOURCES.items()
            if row["count"].endswith(unit) and name not in REFUSED]


def test_every_file_is_covered():
    assert {*counted_in(" ranges"), *counted_in(" ions"), *REFUSED} == set(SOURCES)


@pytest.mark.parametrize("name", REFUSED)
def test_refused(name):
    mode, phrase, status = REFUSED[name]
    dump.refused(mode, FOLDER / name, phrase, status=status)


@pytest.mark.parametrize("name", counted_in(" ranges"))
def test_range_file(name, tmp_path):
    row, copy = SOURCES[name], tmp_path / "copy.rrng"
    repeats = int(re.search(r"(\d+) exact repeats", row["checks"])[1])
    without_ion = int(name == "all-zero-row.rng")
    result = dump.ranges(FOLDER / name, copy)
    assert len(result["ranges"]) == int(row["count"].split()[0]) - repeats - without_ion
    assert len(result["warnings"]) == without_ion
    assert dump.ranges(copy) == {**result, "warnings": []}


@pytest.mark.parametrize("name", counted_in(" ions"))
def test_reconstruction(name):
    row = SOURCES[name]
    ranges = [FOLDER / found for found in re.findall(r"Use (\S+rng)", row["what it is"])]
    result = dump.data(FOLDER / name, 0, -1, 1, *ranges)
    rows = result["rows"]
    assert len(rows) == result["count"] == int(row["count"].split()[0])
    assert "extent {:.1f} x {:.1f} x {:.1f} nm".format(*np.ptp(rows[:, :3], 0)) in row["checks"]
    assert f"4th value {rows[:, 3].min():.2f}..{rows[:, 3].max():.2f}" in row["checks"]
    if name.endswith(".pos"):
        dump.assert_rows(result, np.fromfile(FOLDER / name, ">f4"))
    if "ion counts" in row["checks"]:
        names = dump.ranges(*ranges)["names"]
        listed = row["checks"].split("): ")[1].replace("unranged", "Unranged")
        expected = {ion: int(count) for ion, count in map(str.split, listed.split(", "))}
        assert collections.Counter(names[ion] for ion in result["ions"]) == expected


def test_only_reconstructions_are_claimed(save):
    for name in ("ivas-sim-nmin20.csv", "posgen-cluster-stats.txt", "pyccapt-raw-al.h5",
                 "pyccapt-pandas-raw.h5"):
        assert not dump.accepted("claim", FOLDER / name)
    steel = save("steel.txt", "")
    np.savetxt(steel, np.fromfile(FOLDER / "steel-mnnisi.pos", ">f4", 12000).reshape(-1, 4))
    assert dump.accepted("claim", steel)


def test_apt_equals_pos():
    dump.assert_rows(dump.data(FOLDER / "steel-mnnisi.apt"),
                     np.fromfile(FOLDER / "steel-mnnisi.pos", ">f4"))


def test_text_named_pos_reads_once_renamed(save):
    original = FOLDER / "text-named-pos.pos"
    dump.assert_rows(dump.data(save("a.txt", original.read_bytes())), np.loadtxt(original))


def test_nexus_ranges():
    result = dump.ranges(FOLDER / "nexus-ranges-only.nxs")
    assert result["names"][1:] == ["Bi", "Ag", "Pb", "Se", "BiSe", "PbSe", "BiSe2", "PbSe2"]
    assert len(result["ranges"]) == 14
    assert result["ranges"][0] == (np.float32(208.87625), np.float32(209.0875), "Bi")


@pytest.mark.parametrize("name, ion, elements, colour", [
    ("steel-rpv.rrng", "Fm", {}, "330033"),
    ("steel-deuterium.rrng", "D2O", {"Bi": 2, "O": 1}, "800080"),
    ("calcite-named-ions.rrng", "52pt5", {}, "FFC800"),
    ("no-volume.rrng", "A", {"A": 1}, "CC00CC"),
    ("undeclared-element.rrng", "Si3P2", {"P": 2, "Si": 3}, "FF00FF"),
    ("al-mg-polyatomic.rng", "AlH", {"Al": 1, "H": 1}, "FF0000"),
    ("al-sc-unknown-polyatomic.rng", "unknown", {}, "999900"),
    ("lattice-colour-over-1.rng", "B", {"B": 1}, "FFFFFF"),
    ("ermno.env", "Mn2O", {"Mn": 2, "O": 1}, "000000"),
    ("ermno.env", "Hyd", {}, "000000"),
])
def test_dialect(name, ion, elements, colour):
    ions = {i["name"]: (i["elements"], i["colour"]) for i in dump.ranges(FOLDER / name)["ions"]}
    assert ions[ion] == (elements, colour)
