# SPDX-License-Identifier: GPL-3.0-or-later
"""POS, ePOS, ATO and APT, from files built byte by byte."""
import gzip
import os
import struct

import numpy as np
import pytest

import dump
import samples
from samples import IONS, apt, mass_section, position_section, section

BUILDERS = {"a.POS": samples.pos, "a.ePOS": samples.epos, "a.ato": samples.ato,
            "a.apt": lambda ions: apt(mass_section(ions), position_section(ions), count=len(ions))}


def many_ions(count):
    """Eighths are exact in angstrom too."""
    return np.random.default_rng(1).integers(1, 560, (count, 4)) / 8


def values(result):
    return {name: field["values"] for name, field in result["fields"].items()}


@pytest.mark.parametrize("name", BUILDERS)
def test_pieces_strides_and_ranging(save, name):
    ions = many_ions(20011)
    ions[[0, 5000, 5001, 20010], [0, 1, 2, 2]] = [np.nan, np.inf, -np.inf, np.nan]
    ions[9, 3] = np.nan
    path = save(name, BUILDERS[name](ions.tolist()))
    ranges = save("a.rrng", "[Ranges]\nRange1=10 20 Fe:1\n")
    for first, count, stride in [(0, 20011, 1), (4990, 20, 1), (1, 2500, 8), (3, 19, 1100),
                                 (20009, 1, 2 ** 62), (20010, 1, 1), (7, 0, 1)]:
        result = dump.data(path, first, count, stride, ranges)
        piece = ions[first::stride][:count]
        piece = piece[np.isfinite(piece[:, :3]).all(axis=1)]
        assert result["count"] == 20011
        dump.assert_rows(result, piece)
        assert result["ions"].tolist() == [int(10 <= mass <= 20) for mass in piece[:, 3]]


@pytest.mark.parametrize("place", range(15))
def test_nan_is_seen_in_every_lane(save, place):
    ions = many_ions(5)
    ions[place // 3, place % 3] = np.nan
    dump.assert_rows(dump.data(save("a.pos", samples.pos(ions))), np.delete(ions, place // 3, 0))


def test_epos_fields_stay_with_their_ions(save):
    result = dump.data(save("a.epos", samples.epos([IONS[0], (1, np.nan, 1, 1), IONS[2]])))
    assert values(result) == {
        "TimeOfFlight": [500.5, 502.5], "StandingVoltage": [4000, 4002], "PulseVoltage": [800, 802],
        "DetectorPosition": [0, 0, 2, -2], "PulsesSincePrevious": [70000, 70002],
        "Multiplicity": [0, 2]}
    assert result["fields"]["DetectorPosition"]["unit"] == "mm"


@pytest.mark.parametrize("order", "<>")
def test_ato_in_either_byte_order(save, order):
    result = dump.data(save("a.ATO", samples.ato(order=order)))
    dump.assert_rows(result, IONS)
    assert values(result) == {
        "StoredClusterId": [7] * 3, "PulseNumber": [0, 1, 2], "StandingVoltage": [4.5] * 3,
        "TimeOfFlight": [0.25] * 3, "DetectorPosition": [0, 0, 1, -1, 2, -2],
        "PulseVoltage": [0.75] * 3}
    assert len(result["warnings"]) == (order == ">")


def test_ato_version_5(save):
    ions = np.random.default_rng(1).integers(-1200, 1200, (20011, 4)) / 4
    ions[7, 2] = np.nan
    path = save("a.ato", samples.ato_5(ions.tolist()))
    result = dump.data(path)
    dump.assert_rows(result, np.delete(ions, 7, 0))
    assert "from a description only" in result["warnings"][0]
    dump.assert_rows(dump.data(path, 3, 19, 1100), ions[3::1100])


def test_apt_sections_in_any_order(save):
    path = save("a.apt", apt(
        section("Notes", "c", [(b"h", b"i")] * 3),
        section("pulseDelta", "h", [(-1,), (2,), (3,)], padding=10),
        mass_section(padding=4),
        section("Sparse", "f", [(1,)] * 3, relation=2),
        section("Short", "f", [(1,)]),
        section("Detector Coordinates", "f", [(1, 2), (3, 4), (5, 6)], "mm"),
        position_section(extra=b""),
        section("z", "q", [(2 ** 40,), (1,), (2,)], "ions"),
        section("z", "B", [(1,)] * 3),
        section("Ion", "f", [(1,)] * 3)))
    result = dump.data(path)
    dump.assert_rows(result, IONS)
    assert values(result) == {"pulseDelta": [-1, 2, 3], "z": [2 ** 40, 1, 2],
                              "Detector Coordinates": [1, 2, 3, 4, 5, 6]}
    assert values(dump.data(path, 0, 2, 2))["Detector Coordinates"] == [1, 2, 5, 6]


def test_apt_doubles_in_angstrom(save):
    positions = position_section(10 * np.array(IONS), "d", unit="Å")
    dump.assert_rows(dump.data(save("a.apt", apt(positions, mass_section()))), IONS)


def test_past_4_gib(save):
    count = 2 ** 28 + 2 ** 20
    pos = save("a.pos", samples.pos())
    with pos.open("r+b") as file:
        file.seek(16 * (count - 3))
        file.write(samples.pos())
    result = dump.data(pos, count - 3, 3, 1)
    assert result["count"] == count
    dump.assert_rows(result, IONS)
    dump.assert_rows(dump.data(pos, 1, 2, count - 2), IONS[1:])
    pos.unlink()

    gap = 2 ** 32 + 5
    path = save("a.apt", apt(section("Gap", "c", [(b"x",)], size=gap + 1)))
    with path.open("r+b") as file:
        file.seek(gap, os.SEEK_END)
        file.write(position_section() + mass_section())
    dump.assert_rows(dump.data(path), IONS)
    path.unlink()


SMOOTH = np.random.default_rng(2).uniform(1, 60, (44, 4)).tolist()
BAD = {
    "empty": ("a.pos", b"", ["empty"]),
    "cut pos": ("a.pos", samples.pos()[:-3], ["offset 32", "cut off", "multiple of 16"]),
    "cut epos": ("a.epos", samples.epos()[:-4], ["offset 88", "cut off"]),
    "cut ato": ("a.ato", samples.ato()[:-1], ["offset 120", "cut off"]),
    "cut ato header": ("a.ato", b"\0\0\0\0\3", ["cut off"]),
    "cut ato 5": ("a.ato", samples.ato_5()[:-1], ["offset 5080", "cut off"]),
    "cut ato 5 header": ("a.ato", samples.ato(version=5), ["cut off", "version 5"]),
    "ato 5 of noise": ("a.ato", samples.ato_5([]) + b"\x77" * 400, ["offset 5000", "no sense"]),
    "ato without ions": ("a.ato", samples.ato([]), ["no ions"]),
    "web page": ("a.pos", "\n<!DOCTYPE html><html></html>".ljust(64), ["web page"]),
    "lfs": ("a.apt", "version https://git-lfs.github.com/spec/v1\nsize 1\n", ["Git LFS"]),
    "archive": ("a.pos", gzip.compress(samples.pos()), ["gzip"]),
    "text": ("a.pos", "1.0 2.0 3.0 4.0\n" * 9, ["text", ".csv"]),
    "utf-16 text": ("a.pos", samples.TABLE.encode("utf-16"), ["text"]),
    "little-endian": ("a.pos", samples.pos(SMOOTH, "<"), ["byte order", "little-endian"]),
    "little-endian round": ("a.pos", samples.pos([(1, 2, 3, 4)], "<"), ["byte order"]),
    "little-endian epos": ("a.epos", samples.epos(SMOOTH, "<"), ["byte order"]),
    "noise": ("a.pos", np.random.default_rng(3).bytes(1600), ["either byte order"]),
    "epos as pos": ("a.pos", samples.epos(SMOOTH), [".epos"]),
    "pos as epos": ("a.epos", samples.pos(SMOOTH), [".pos"]),
    "apt as pos": ("a.pos", apt(), [".apt"]),
    "pos as apt": ("a.apt", samples.pos(), ["offset 0", "signature"]),
    "cut apt header": ("a.apt", apt()[:100], ["offset 100", "cut off"]),
    "cut section header": ("a.apt", apt()[:600], ["offset 540", "cut off"]),
    "cut section": ("a.apt", apt()[:-1], ["offset 748", "'Mass' claims 12 bytes", "only 11"]),
    "big-endian apt": ("a.apt", b"APT\0" + struct.pack(">i", 540) + apt()[8:], ["byte order"]),
    "lost section": ("a.apt", apt() + bytes(148), ["offset 908", "SEC"]),
    "negative size": ("a.apt", apt(position_section(size=-172)), ["offset 540", "claims"]),
    "too many records": ("a.apt", apt(position_section(count=2 ** 62)), ["offset 540", "records"]),
    "too many ions": ("a.apt", apt(count=2 ** 50), ["offset 532", "holds 3"]),
    "unequal": ("a.apt", apt(position_section(), mass_section(IONS[:2])), ["2 masses for 3"]),
    "raw events": ("a.apt", apt(mass_section()), ["no Position", "no reconstruction"]),
    "no mass": ("a.apt", apt(position_section()), ["no Mass"]),
}


@pytest.mark.parametrize("name, content, phrases", BAD.values(), ids=BAD.keys())
def test_bad_input(save, name, content, phrases):
    path = save(name, content)
    dump.refused("data", path, *phrases)
    assert dump.run("data", path, 1, 0, 1).stderr == dump.run("data", path).stderr


@pytest.mark.parametrize("name, content, phrase", [
    ("a.ato", samples.ato(version=4), "version 4"),
    ("a.ato", samples.ato(version=6), "version 6"),
    ("a.apt", apt(position_section(unit="feet"), mass_section()), "'feet'"),
    ("a.apt", apt(section("Position", "i", [(1, 2, 3)] * 3), mass_section()), "three real"),
    ("a.RHIT", b"root", "no reconstruction"),
    ("a.rrng", samples.RRNG, "range file"),
    ("a.png", b"x", "extension"),
], ids=range(7))
def test_unsupported(save, name, content, phrase):
    dump.refused("data", save(name, content), phrase, status=dump.UNSUPPORTED)


def test_section_limit(save):
    path = save("a.apt", apt(section("Notes", "c", [(b"x",)]) * 1025))
    dump.refused("data", path, "limit of 1024", status=dump.LIMIT)


def test_what_is_no_file(tmp_path):
    dump.refused("data", tmp_path / "missing.pos", "cannot be opened", status=dump.IO)
    (tmp_path / "folder.pos").mkdir()
    dump.refused("data", tmp_path / "folder.pos", "folder", status=dump.IO)
    os.mkfifo(tmp_path / "pipe.pos")
    dump.refused("data", tmp_path / "pipe.pos", "pipe", status=dump.IO)
