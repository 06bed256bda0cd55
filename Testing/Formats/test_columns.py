# SPDX-License-Identifier: GPL-3.0-or-later
"""Which column of a text table is which, and which tables hold ions at all."""
import numpy as np
import pytest

import dump

RANDOM = np.random.default_rng(1)
X, Y = RANDOM.uniform(-20, 20, (2, 200)).round(3)
Z = RANDOM.uniform(0, 70, 200).round(3)
MASS = (RANDOM.choice([13.49, 26.98, 62.93], 200) + RANDOM.normal(0, 0.03, 200)).round(3)
RAW = (MASS * RANDOM.uniform(0.95, 1.05, 200)).round(3)
SPECIES = RANDOM.integers(1, 4, 200)
IONS = np.column_stack([X, Y, Z, MASS])


def text(header, *columns, separator=";"):
    rows = [separator.join(map(str, row)) for row in zip(*columns)]
    return "\n".join([header, *rows] if header else rows) + "\n"


def chosen(columns):
    return {"environment": {"APTF_COLUMNS": columns}}


@pytest.mark.parametrize("right, other", [
    ("mc_c (Da)", "mc (Da)"), ("mc (Da)", "mc_uc (Da)"), ("Calibrated mass", "m/z"),
    ("m/z corrected [Da]", "m/z"), ("mass", "raw m/z"), ("mass", "mass error (Da)"),
    ("MASS_CORR", "mass_raw"), ("mc_c", "mc_old")])
def test_the_calibrated_mass_is_read_wherever_it_stands(save, right, other):
    for content in (text(f"x;y;z;{right};{other}", X, Y, Z, MASS, RAW),
                    text(f"{other};x;y;z;{right}", RAW, X, Y, Z, MASS)):
        result = dump.data(save("a.csv", content))
        dump.assert_rows(result, IONS)
        assert not result["warnings"]


@pytest.mark.parametrize("header, phrase", [
    ("x;y;z;mc_uc (Da);t", "uncalibrated"), ("x (cm);y (cm);z (cm);mc (Da);x_det (cm)", "as nm")])
def test_doubtful_names_are_reported(save, header, phrase):
    result = dump.data(save("a.csv", text(header, X, Y, Z, MASS, RAW)))
    dump.assert_rows(result, IONS)
    assert phrase in result["warnings"][0]


UNCLEAR = {
    "unknown variant": (text("x;y;z;mc;mc_new", X, Y, Z, RAW, MASS), "2 columns could be the mass",
                        "x,y,z,mc_new"),
    "second mass": (text("x;y;z;mass;mass 2", X, Y, Z, RAW, MASS), "could be the mass", "1 2 3 5"),
    "corrected axis": (text("x;y;z;z_corr;m", X, Y, RAW, Z, MASS), "could be z", "X; Y; Z_CORR; 5"),
    "never calibrated": (text("x;y;z;mc_c (Da);mc (Da)", X, Y, Z, 0 * Z, MASS), "all 0",
                         "x,y,z,mc"),
    "species first": (text("", SPECIES, X, Y, Z, MASS), "whole numbers", "2,3,4,5"),
    "symbol first": (text("", ["Al"] * 200, X, Y, Z, MASS), "'Al'", "2,3,4,5"),
    "mass first": (text("", MASS, X, Y, Z), "peaks", "2,3,4,1"),
    "mass first, z before x": (text("", MASS, Z, Y, X), "negative", "4,3,2,1"),
    "xyz": (text("200\n", SPECIES, X, Y, Z, MASS, separator="\t"), "XYZ file", "2,3,4,5"),
    "no mass by name": (text("Run 7\nx;y;z;a;b", X, Y, Z, RAW, MASS), "no column", "x,y,z,b"),
}


@pytest.mark.parametrize("content, cause, columns", UNCLEAR.values(), ids=UNCLEAR.keys())
def test_unclear_tables_are_refused_until_the_columns_are_given(save, content, cause, columns):
    path = save("a.txt", content)
    dump.refused("data", path, cause, "Columns")
    result = dump.data(path, **chosen(columns))
    dump.assert_rows(result, IONS)
    assert not result["warnings"]


def test_an_xyz_file_is_refused_even_if_its_depths_could_be_masses(save):
    path = save("a.txt", "2\n\n1\t1.5\t2.5\t27\n2\t0.5\t1.5\t63\n")
    dump.refused("data", path, "line 3", "XYZ file")
    dump.assert_rows(dump.data(save("b.txt", text("200", X, Y, Z, MASS))), IONS)


@pytest.mark.parametrize("columns", ["east, north, down, Größe", "2,3,4,1", "east (Å),3,down,1"])
def test_chosen_columns_keep_their_units(save, as_saved, columns):
    content = text("Größe;east (Å);north (Å);down (Å)", MASS, *(10 * IONS[:, :3].T).round(2))
    dump.assert_rows(dump.data(save("a.csv", as_saved(content)), **chosen(columns)), IONS)


@pytest.mark.parametrize("columns, phrase, status", [
    ("1,2,3", "four different", dump.ARGUMENT), ("1,2,3,4,5", "four different", dump.ARGUMENT),
    ("0,1,2,3", "from 1", dump.ARGUMENT), ("1,2,3,3", "four different", dump.ARGUMENT),
    ("1,2,3,9", "no column '9'", dump.FORMAT), ("x,y,z,tof", "no column 'tof'", dump.FORMAT),
    ("x,y,z,1", "both x and the mass", dump.FORMAT)])
def test_wrong_choices(save, columns, phrase, status):
    path = save("a.csv", text("x;y;z;m", X, Y, Z, MASS))
    dump.refused("data", path, phrase, status=status, **chosen(columns))


def test_binary_files_have_no_columns(save):
    path = save("a.pos", IONS.astype(">f4").tobytes())
    dump.refused("data", path, "no columns", status=dump.ARGUMENT, **chosen("1,2,3,4"))


CLAIMS = {
    "named": (text("x;y;z;m/z", X, Y, Z, RAW), True),
    "named and damaged": (text("x;y;z;m/z", X, Y, Z, MASS) + "1;2", True),
    "mass": (text("x;y;z;mass", X, Y, Z, MASS), True),
    "bare": (text("", X, Y, Z, MASS), True),
    "bare with a title": (text("My tip", X, Y, Z, MASS), True),
    "stars": (text("x;y;z;mass", X, Y, Z, Z), False),
    "field": (text("x;y;z;temperature", X, Y, Z, MASS), False),
    "other names": (text("a;b;c;d", X, Y, Z, MASS), False),
    "four random columns": (text("", X, Y, Z, Z[::-1]), False),
    "counts": (text("", SPECIES, SPECIES, SPECIES, SPECIES), False),
    "wide": (text("", X, Y, Z, MASS, RAW), False),
    "points": (text("x;y;z", X, Y, Z), False),
    "molecule": ("2\nwater\nO 0.0 0.0 0.1\nH 0.0 0.8 0.5\n", False),
    "prose": ("Dear reader,\n", False),
    "empty": ("", False),
}


@pytest.mark.parametrize("content, is_claimed", CLAIMS.values(), ids=CLAIMS.keys())
def test_only_tables_of_ions_are_claimed(save, content, is_claimed):
    assert dump.accepted("claim", save("a.dat", content)) is is_claimed


def test_our_own_extensions_are_claimed_so_that_damage_is_explained(save):
    assert dump.accepted("claim", save("a.pos", b"x"))
    assert not dump.accepted("claim", save("a.h5", b"x"))
    assert not dump.accepted("claim", save("a.png", b"x"))
