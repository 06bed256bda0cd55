# SPDX-License-Identifier: GPL-3.0-or-later
"""Delimited text."""
import numpy as np
import pytest

import dump
from samples import IONS, TABLE


def rows(pattern, scale=1):
    return "".join(pattern.format(x=x * scale, y=y * scale, z=z * scale, m=m, i=i) + "\n"
                   for i, (x, y, z, m) in enumerate(IONS))


PLAIN = rows("{x},{y},{z},{m}")
IN_ANGSTROM = rows("{x},{y},{z},{m}", 10)
FORMS = {
    "no header": PLAIN,
    "blanks and exponents": rows("  {x:.18e}   {y:E} {z:+}\t{m}"),
    "tabs": TABLE.replace(",", "\t"),
    "aligning tabs": rows("{x}\t\t{y}\t{z}\t\t{m}"),
    "blanks with units": TABLE.replace(",", " "),
    "comma and blank": TABLE.replace(",", ", "),
    "decimal commas": TABLE.replace(",", ";").replace(".", ","),
    "decimal commas and blanks": PLAIN.replace(",", " ").replace(".", ","),
    "quoted decimal commas": '"x","y","z","m"\n' + rows('"{x}"|"{y}"|"{z}"|"{m}"')
    .replace(".", ",").replace("|", ","),
    "capitals": TABLE.upper(),
    "any order": "Mass-to-Charge Ratio (Da),Z,name,x_det,Y,pos_x\n"
    + rows('{m},{z},"Fe, 2",9,{y},{x}'),
    "text cell with blanks": "group\tx\ty\tz\tmass\n" + rows("Cluster {i}\t{x}\t{y}\t{z}\t{m}"),
    "pandas index": ",x,y,z,mc (Da),mass\n" + rows("{i},{x},{y},{z},{m},0"),
    "comment header": "# made today\n# m x y z\n" + rows("{m},{x},{y},{z}") + "# end\n",
    "trailing separators": TABLE.replace("\n", ",,\n"),
    "separator hint": "sep=;\n" + TABLE.replace(",", ";"),
    "angstrom": "x (Å),y [Å],z/\u212b,m/z\n" + IN_ANGSTROM,
    "angstrom spelled": "x_angstrom,Y in Ångström,z (A),m/q\n" + IN_ANGSTROM,
    "row of units": "x,y,z,m\nÅ,Å,Å,Da\n-------\n" + IN_ANGSTROM,
    "typographic minus": TABLE.replace("-", "\u2212"),
    "full-width": TABLE.replace("(", "\uff08").replace("5", "\uff15"),
    "markdown": "```\n" + TABLE + "```\n",
}


@pytest.mark.parametrize("text", FORMS.values(), ids=FORMS.keys())
def test_forms(save, text):
    result = dump.data(save("a.csv", text))
    dump.assert_rows(result, IONS)
    assert not result["warnings"]


def test_saved_forms(save, as_saved):
    result = dump.data(save("a.TXT", as_saved("x (Å),y (Å),z (Å),m/z\n" + IN_ANGSTROM)))
    dump.assert_rows(result, IONS)
    assert not result["warnings"]


@pytest.mark.parametrize("text, phrase", [
    ("a,b,c,d\n" + PLAIN, "first four columns"),
    (rows("{x} {y} {z} {m} 7"), "first four columns"),
    ("x,y,z,value\n" + PLAIN, "fourth was taken"),
    ("From the Ångström laboratory\nx,y,z,m\n" + PLAIN, "read as nm"),
    ("n p e m v x y z\r" + rows("{i} 50 2 {m} 4000 {x} {y} {z}", 10), "atomlist"),
], ids=range(5))
def test_guesses_are_reported(save, text, phrase):
    result = dump.data(save("a.dat", text))
    dump.assert_rows(result, IONS)
    assert phrase in result["warnings"][0]


def test_missing_coordinates_are_counted(save):
    missing = "".join(f"{x},1,1,1\n" for x in ["NaN", "", "-inf", "#N/A", "#DIV/0!", "1e999"])
    result = dump.data(save("a.csv", "x,y,z,m\n" + missing + PLAIN))
    assert result["count"] == 9
    dump.assert_rows(result, IONS)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_pieces_of_a_table_longer_than_the_buffer(save, encoding):
    ions = np.random.default_rng(1).uniform(-50, 50, (3000, 4))
    text = "".join("\t".join(map(repr, ion)) + "\r\n" for ion in ions.tolist())
    path = save("a.tsv", text.encode(encoding))
    dump.assert_rows(dump.data(path), ions)
    result = dump.data(path, 1000, 200, 7, save("a.rrng", "[Ranges]\nRange1=0 99 Fe:1"))
    dump.assert_rows(result, ions[1000:2400:7])
    assert result["ions"].tolist() == (ions[1000:2400:7, 3] >= 0).tolist()


@pytest.mark.parametrize("text, phrases", [
    ("x,y,z,m\n\n", ["no row of numbers"]),
    ("u v w\n1 2 3\n4 5 6\n", ["line 2", "3 columns"]),
    ("1 2 3\n4 5 6 7\n", ["line 2"]),
    (TABLE + "1,2", ["line 5", "cut off"]),
    (TABLE + "1,2,3,", ["line 5", "mass value"]),
    (TABLE + "1,2,three,4\n", ["line 5", "z value 'three'"]),
    ("x,y,z,m\n1,two,three,four\n" + PLAIN, ["line 2", "'two'"]),
    ("x,y,z,m\n" + PLAIN.replace(".", ","), ["line 2", "decimal commas"]),
    (PLAIN.replace(".", ","), ["line 1", "both columns and decimals"]),
    ("1.5;2;3;4\n1,234;2;3;4\n", ["line 2", "'1,234' is ambiguous"]),
    (rows("{i} {x} {y} {z} {m}"), ["counts the rows"]),
    ("x,y,z,x,m\n1,2,3,4,5\n", ["line 1", "2 columns could be x"]),
    ("x,y,z,a,b\n1,2,3,4,5\n", ["line 1", "m/z"]),
    ("m/z,a,b,c\n" + PLAIN, ["line 1", "name all four"]),
    ("x (cm),y (cm),z (cm),m\n" + PLAIN, ["line 1", "unit of x"]),
    ("x (nm),y (Å),z,m\n" + PLAIN, ["line 1", "different units"]),
    (TABLE + "\0\0\0\0", ["line 5", "zero byte"]),
], ids=range(17))
def test_bad_input_is_refused_for_any_piece(save, text, phrases):
    path = save("a.xyz", text)
    dump.refused("data", path, *phrases)
    assert dump.run("data", path, 0, 1, 1).stderr == dump.run("data", path).stderr
