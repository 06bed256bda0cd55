# SPDX-License-Identifier: GPL-3.0-or-later
"""RRNG, RNG and ENV: meaning, dialects, bad input, writing, and finding the file."""
import os
import re

import numpy as np
import pytest

import dump
import samples

CLEAN = {"a.rrng": samples.RRNG, "a.rng": samples.RNG, "a.env": samples.ENV}


def rrng(*lines):
    return "[Ranges]\n" + "".join(f"Range{i}={line}\n" for i, line in enumerate(lines, 1))


def described(result):
    return [(i["name"], i["elements"], i["colour"], i["volume"]) for i in result["ions"][1:]]


def bounds(*rows):
    return [(np.float32(low), np.float32(high), name) for low, high, name in rows]


def test_rrng(save):
    result = dump.ranges(save("a.RRNG", samples.RRNG))
    assert result["names"][0] == "Unranged" and not result["warnings"]
    assert described(result) == [("Fe", {"Fe": 1}, "FF00FF", 0.01177),
                                 ("TiO", {"Ti": 1, "O": 1}, "FF0000", 0.0406),
                                 ("Fm", {}, "808080", 0)]
    assert result["ranges"] == bounds((27.8, 28.2, "Fe"), (63.8, 64.2, "TiO"), (28.9, 29.1, "Fm"),
                                      (31.9, 32.1, "TiO"))


def test_rng_extension_only_names_and_colours(save):
    result = dump.ranges(save("a.Rng", samples.RNG))
    assert described(result) == [("Fe", {"Fe": 1}, "FF00FF", 0), ("O", {"O": 1}, "00CCFF", 0),
                                 ("FeO", {"Fe": 1, "O": 1}, "FF0000", 0)]
    assert result["ranges"] == bounds((27.8, 28.2, "Fe"), (15.9, 16.1, "O"), (71.8, 72.2, "FeO"))


def test_env(save):
    result = dump.ranges(save("a.ENV", samples.ENV.replace("Fe 27.8", "Fe_2+ 27.8")))
    assert described(result) == [("Fe", {"Fe": 1}, "FF00FF", 0.01177),
                                 ("Fe2O", {"Fe": 2, "O": 1}, "FF0000", 0.0406),
                                 ("X23", {}, "333333", 0)]
    assert result["ranges"] == bounds((27.8, 28.2, "Fe"), (63.8, 64.2, "Fe2O"), (22.9, 23.1, "X23"))


@pytest.mark.parametrize("name", CLEAN)
def test_saved_forms(save, name, as_saved):
    assert dump.ranges(save(name, as_saved(CLEAN[name]))) == dump.ranges(save(name, CLEAN[name]))


@pytest.mark.parametrize("name", CLEAN)
def test_separators_and_decimal_commas(save, name):
    clean = dump.ranges(save(name, CLEAN[name]))
    commas = re.sub(r"(\d)\.(\d)", r"\1,\2", CLEAN[name])
    for text in [commas, commas.replace(" ", ";"), *(CLEAN[name].replace(" ", s) for s in "\t,;")]:
        assert dump.ranges(save(name, text)) == clean


@pytest.mark.parametrize("change", [str.lower, str.upper])
def test_letter_case(save, change):
    text = rrng("1 2 Vol:1 Fe:1 Color:FF00aa", "3 4 Co:1", "5 6 Ni:1 O:1")
    assert dump.ranges(save("a.rrng", change(text))) == dump.ranges(save("a.rrng", text))
    result = dump.ranges(save("a.rng", change(samples.RNG)))
    assert [i["elements"] for i in result["ions"][1:]] == [{"Fe": 1}, {"O": 1}, {"Fe": 1, "O": 1}]


def test_ambiguous_co_is_reported(save):
    result = dump.ranges(save("a.rng", samples.RNG.replace("\nO ", "\nCO ").upper()))
    assert "write Co if it is cobalt" in result["warnings"][0]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16", "cp1252"])
def test_names_become_utf8(save, encoding):
    path = save("a.rrng", rrng("1 2 Name:Précipité œ Color:010203").encode(encoding))
    assert dump.ranges(path)["names"][1] == "Précipité œ"


def test_which_ranges_are_one_ion(save):
    result = dump.ranges(save("a.rrng", rrng(
        "1 2 C:2", "1 2 C:1 C:1", "3 4 Bi:1", "5 6 Bi:1 Name:D", "7 8 Name:Cu", "9 10 Cu:1",
        "11 12 Ti:1 O:1", "13 14 Name:OTi O:1 Ti:1", "15 16 Name:D H:2", "17 18 Name:Unranged")))
    assert result["names"] == ["Unranged", "C2", "Bi", "D", "Cu", "TiO", "D_6", "Unranged_7"]
    assert result["ions"][4]["elements"] == {"Cu": 1}
    assert len(result["ranges"]) == 9 and len(result["warnings"]) == 2


def test_bounds_are_closed_float32_and_the_first_range_wins(save):
    path = save("a.rrng", rrng("28.9 29.1 Fe:1", "29 30 Ni:1", "30 31 Cu:1", "28.95 28.99 Fe:1"))
    (warning,) = dump.ranges(path)["warnings"]
    assert "Fe (28.9 to 29.1 Da) and Ni (29 to 30 Da) overlap; Fe comes first" in warning
    masses = [np.nextafter(np.float32(28.9), np.float32(0)), 28.9, 29.1, 29.2, 30, 31, np.nan]
    data = save("a.pos", samples.pos([(1, 2, 3, mass) for mass in masses]))
    assert dump.data(data, 0, -1, 1, path)["ions"].tolist() == [0, 1, 1, 2, 2, 3, 0]


@pytest.mark.parametrize("name", CLEAN)
def test_round_trip(save, name):
    copy = save("copy.rrng", "to be replaced")
    assert dump.ranges(save(name, CLEAN[name]), copy) == dump.ranges(copy)
    assert b"\r\nRange1=27.8000 28.2000 Vol:0.0" in copy.read_bytes()


def test_ranges_added_by_hand_are_read(save):
    for name, text in [("a.rrng", samples.RRNG.replace("Number=4", "Number=2")),
                       ("a.rng", samples.RNG.replace("2 3", "2 2", 1)),
                       ("a.env", samples.ENV.replace("3 3", "3 2", 1))]:
        result = dump.ranges(save(name, text))
        assert "2 ranges are announced" in result["warnings"][0]
        assert result["ranges"] == dump.ranges(save(name, CLEAN[name]))["ranges"]


@pytest.mark.parametrize("name, content, phrases", [
    ("a.rrng", "", ["empty"]),
    ("a.rrng", "<!DOCTYPE html>\n<html>", ["web page"]),
    ("a.rrng", samples.pos(), ["line 1", "binary"]),
    ("a.rrng", samples.RRNG.encode("utf-16")[:-1], ["offset", "cut off"]),
    ("a.rrng", samples.RNG, ["no [Ranges]"]),
    ("a.rrng", samples.RRNG.split("Range4")[0], ["line 10", "4 ranges", "only 3"]),
    ("a.rrng", samples.RRNG.split("Ti:1 O:1")[0], ["line 11", "cut off"]),
    ("a.rrng", rrng("2 1.5 Fe:1"), ["line 2", "2 is above", "1.5"]),
    ("a.rrng", rrng("1 nan Fe:1"), ["line 2", "high bound 'nan'"]),
    ("a.rrng", rrng("1 1e39 Fe:1"), ["line 2", "finite"]),
    ("a.rrng", rrng("1 2 Fe:0.5").replace("\n", "\r\n"), ["line 2", "'0.5' of Fe"]),
    ("a.rrng", rrng("1 2 Fe"), ["line 2", "'Fe' is not a pair"]),
    ("a.rng", samples.RRNG, ["line 1", ".rrng"]),
    ("a.rng", "60000 2\nFe\nFe 1 1 1\n", ["line 3", "cut off"]),
    ("a.rng", samples.RNG.split(". 71.8")[0], ["3 ranges", "only 2"]),
    ("a.rng", samples.RNG.rsplit(". 71.8", 1)[0], ["cut off", "polyatomic"]),
    ("a.rng", samples.RNG.replace("16.1 0 1", "16.1 0 1 0"), ["line 8", "6 columns"]),
    ("a.env", samples.ENV.replace("3 3", "3 4", 1), ["line 11", "only 3"]),
    ("a.env", "DEBUG=1\n", ["numbers of species"]),
])
def test_bad_input(save, name, content, phrases):
    dump.refused("ranges", save(name, content), *phrases)


def test_limits(save):
    huge = save("huge.rrng", samples.RRNG)
    os.truncate(huge, (32 << 20) + 1)
    for path, phrase in [
            (huge, "32 MiB"),
            (save("a.rrng", "[Ranges]\nNumber=4000000000\n"), "200000"),
            (save("b.rrng", rrng("1 2 Name:" + "n" * 128)), "127 bytes"),
            (save("c.rrng", rrng("1 2 Fe:100001")), "100000 atoms"),
            (save("d.rrng", "x" * ((1 << 20) + 1)), "line is longer"),
            (save("e.rrng", rrng(*(f"{i} {i} Name:n{i}" for i in range(65535)))),
             "line 65536: there are more ions"),
            (save("a.rng", "2000000000 1\n"), "65534"),
            (save("a.env", "1 2000000000\n"), "200000")]:
        dump.refused("ranges", path, "limit", phrase, status=dump.LIMIT)


@pytest.mark.parametrize("present, chosen", [
    (["run.rrng", "other.rrng"], "run.rrng"),
    (["RUN.RNG", "other.rrng"], "RUN.RNG"),
    (["run.rng", "run.rrng", "run.env"], "run.rrng"),
    (["run.pos.rrng", "run.2.rrng"], "run.pos.rrng"),
    (["only.ENV", ".env", "._only.rrng", "notes.txt"], "only.ENV"),
])
def test_finding(save, present, chosen):
    paths = {name: save(name, "x") for name in present}
    assert dump.accepted("find", save("run.pos", "x")) == str(paths[chosen])


def test_finding_none_or_several(save):
    data = save("run.pos", "x")
    (data.parent / "folder.rrng").mkdir()
    dump.refused("find", data, "no range file", status=dump.NOT_FOUND)
    save("b.rng", "x")
    save("a.rrng", "x")
    dump.refused("find", data, "(a.rrng, b.rng)", status=dump.AMBIGUOUS)
    for number in range(20):
        save(f"c{number}.env", "x")
    dump.refused("find", data, "(a.rrng, b.rng, c0.env", "and 10 more", status=dump.AMBIGUOUS)
