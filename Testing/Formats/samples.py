# SPDX-License-Identifier: GPL-3.0-or-later
"""Small files built from the descriptions of the formats, not by the code under test.

Run with a folder as its argument, it writes them there as seeds for the fuzzers.
"""
import pathlib
import struct
import sys

IONS = [(1.5, -2.25, 3.0, 27.98), (-4.0, 5.5, 6.125, 63.93), (7.75, 8.0, -9.5, 1.01)]

RRNG = """[Ions]
Number=3
Ion1=Fe
Ion2=O
Ion3=Ti
[Ranges]
Number=4
Range1=27.8000 28.2000 Vol:0.01177 Fe:1 Color:FF00FF
Range2=63.8000 64.2000 Vol:0.04060 O:1 Ti:1 Color:FF0000
Range3=28.9000 29.1000 Vol:0.00000 Name:Fm Color:808080
Range4=31.9000 32.1000 Vol:0.04060 Ti:1 O:1 Color:00FF00
"""

RNG = """2 3
Iron
Fe 1.0 0.0 1.0
Oxygen
O 0.0 0.8 1.0
---------- Fe O
. 27.8 28.2 1 0
. 15.9 16.1 0 1
. 71.8 72.2 1 1

--- polyatomic extension
1 1
FeO
FeO 1.0 0.0 0.0
---------- FeO
. 71.8 72.2 1
"""

ENV = """# Surface in m²
Rev_2.0
3 3
Fe 1.0 0.0 1.0
Fe2O 1.0 0.0 0.0
X23 0.2 0.2 0.2
Fe 27.8 28.2 11.77 1.0
Fe2O 63.8 64.2 40.6 1.0
X23 22.9 23.1 0.0 1.0
# Flight length (m)
0.1005
"""

TABLE = "x (nm),y (nm),z (nm),m/z (Da)\n" + "".join(",".join(map(str, i)) + "\n" for i in IONS)


def pos(ions=IONS, order=">"):
    return b"".join(struct.pack(order + "4f", *ion) for ion in ions)


def epos(ions=IONS, order=">"):
    return b"".join(
        struct.pack(order + "9f2I", *ion, 500.5 + i, 4000 + i, 800 + i, i, -i, 70000 + i, i % 3)
        for i, ion in enumerate(ions))


def ato(ions=IONS, version=3, order="<"):
    return struct.pack("<2I", 0, version) + b"".join(
        struct.pack(order + "14f", 10 * x, 10 * y, 10 * z, mass, 7, i, 4.5, 0.25, i, -i, 0.75,
                    0, 0, 0)
        for i, (x, y, z, mass) in enumerate(ions))


def ato_5(ions: list[tuple[float, float, float, float]] = IONS) -> bytes:
    return struct.pack("<2I", 0, 5).ljust(5000, b"\x11") + b"".join(
        struct.pack("<2h2f", round(100 * x), round(100 * y), 10 * z, mass) + b"\x77" * 28
        for x, y, z, mass in ions)


def wide(text, size):
    return text.encode("utf-16-le").ljust(size, b"\0")


def section(name, code, rows, unit="", extra=b"", padding=0, relation=1, count=None, size=None):
    """One APT section. `code` is the struct code of a value; "c" is text."""
    kind = 3 if code in "fd" else 4 if code == "c" else 1 if code.islower() else 2
    record = struct.Struct(f"<{len(rows[0])}{code}")
    data = b"".join(record.pack(*row) for row in rows) + bytes(padding)
    return struct.pack(
        "<4s2i64si3I2i32s2q", b"SEC", 148 + len(extra), 2, wide(name, 64), 1, relation, 1, kind,
        8 * struct.calcsize("<" + code), record.size, wide(unit, 32),
        len(rows) if count is None else count, len(data) if size is None else size) + extra + data


def position_section(ions=IONS, code="f", **options):
    options = {"unit": "nm", "extra": bytes(24), **options}
    return section("Position", code, [ion[:3] for ion in ions], **options)


def mass_section(ions=IONS, **options):
    return section("Mass", "f", [ion[3:] for ion in ions], "da", **options)


def apt(*sections, count=len(IONS)):
    header = struct.pack("<4s2i512s2Q", b"APT", 540, 2, wide("specimen", 512), 0, count)
    return header + b"".join(sections or (position_section(), mass_section()))


def write_seeds(folder):
    flight = section("tof", "h", [(1, 2)] * len(IONS), "ns")
    seeds = {
        "rrng": [RRNG.encode(), RRNG.replace(".", ",").encode("utf-16")],
        "rng": [RNG.encode()],
        "env": [ENV.encode(), ENV.encode("cp1252")],
        "csv": [TABLE.encode(), TABLE.replace(",", ";").replace("nm", "Å").encode("utf-16"),
                b"Title\n# x y z m\nnm nm nm Da\n1 2 3 4\n", b"1 2 3 4.5 6.5 7.5 8.5 9.5\n"],
        "pos": [pos(IONS * 30)],
        "epos": [epos(IONS * 30)],
        "ato": [ato(), ato_5()],
        "apt": [apt(mass_section(), flight, position_section())],
        # Choices for fuzz_nxapm.c: positions and masses; then a range and its nuclide.
        "nxs": [bytes([0, 0, 2, 0, 0, 0, 0, 0, 3, *[64] * 36, 0, 1, 0, 1, 0, 0, 0, 0, *[65] * 12]),
                bytes([2, 0, 1, 1, 0, 3, 0, 27, 29, 0, 3, 0, 1, 2, 0, 3, 0, 26, 0])],
    }
    for extension, contents in seeds.items():
        (folder / extension).mkdir(parents=True, exist_ok=True)
        for number, content in enumerate(contents):
            (folder / extension / f"seed{number}").write_bytes(content)


if __name__ == "__main__":
    write_seeds(pathlib.Path(sys.argv[1]))
