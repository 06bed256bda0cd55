# SPDX-License-Identifier: GPL-3.0-or-later
"""NeXus NXapm, from files laid out with h5py as the application definition describes them."""
import h5py
import numpy as np
import pytest

import dump
import samples

POSITIONS = "entry1/atom_probe/reconstruction/reconstructed_positions"
MASSES = "entry1/atom_probe/mass_to_charge_conversion/mass_to_charge"
PEAKS = "entry1/atom_probe/ranging/peak_identification"
IONS = np.random.default_rng(1).integers(1, 560, (1000, 4)) / 8


@pytest.fixture
def path(save):
    return save("a.NXS", b"")


def write(path, ions=IONS, kind="<f4", unit="nm", **storage):
    with h5py.File(path, "w") as file:
        file["entry1/definition"] = "NXapm"
        file.create_dataset(POSITIONS, data=ions[:, :3].astype(kind), **storage)
        file.create_dataset(MASSES, data=ions[:, 3].astype(kind), **storage)
        file[POSITIONS].attrs["units"] = unit
        file[MASSES].attrs["units"] = np.bytes_("Da")


def add_ion(path, number, name, hashes, bounds):
    with h5py.File(path, "r+") as file:
        group = file.create_group(f"{PEAKS}/ion{number}")
        group["name"] = name
        group["nuclide_hash"] = np.array(hashes + [0] * (32 - len(hashes)), "u2")
        group["mass_to_charge_range"] = np.array(bounds, "f4")


@pytest.mark.parametrize("options", [{}, {"kind": ">f8"}, {"compression": "gzip"}], ids=str)
def test_pieces(path, options):
    write(path, **options)
    dump.assert_rows(dump.data(path), IONS)
    dump.assert_rows(dump.data(path, 500, 70, 7), IONS[500:990:7])


def test_angstrom_nan_and_other_group_names(path):
    ions = IONS * [10, 10, 10, 1]
    ions[0, 1] = np.nan
    write(path, ions, unit="Å")
    with h5py.File(path, "r+") as file:
        file.move("entry1/atom_probe", "entry1/measurement")
        file.copy("entry1", "entry10")
        file.move("entry1", "entry2")
        file["entry2/loop"] = file["entry2"]
    result = dump.data(path)
    dump.assert_rows(result, IONS[1:])
    assert "2 reconstructions, of which /entry2/" in result["warnings"][0]


def test_ranges(path, save):
    write(path)
    beside = save("a.rrng", samples.RRNG)
    dump.refused("ranges", path, "no NXapm ranges", status=dump.NOT_FOUND)
    assert dump.accepted("find", path) == str(beside)

    any_isotope = 255 * 256
    add_ion(path, 0, "unknown", [], [[0, 0.001]])
    add_ion(path, 1, "Fe ++", [26 + any_isotope], [[27, 28], [29, 29.5]])
    add_ion(path, 2, "O Ti +", [8, 22], [[63, 64]])
    add_ion(path, 3, "56Fe +", [26 + 30 * 256], [[55, 56]])
    add_ion(path, 10, "odd peak", [], [[40, 41]])
    result = dump.ranges(path)
    assert result["ranges"] == [(27, 28, "Fe"), (29, 29.5, "Fe"), (63, 64, "TiO"), (55, 56, "Fe"),
                                (40, 41, "odd peak")]
    assert [i["elements"] for i in result["ions"]] == [{}, {"Fe": 1}, {"Ti": 1, "O": 1}, {}]
    assert dump.accepted("find", path) == str(path)
    in_oxide = (IONS[:, 3] >= 63) & (IONS[:, 3] <= 64)
    assert ((dump.data(path, 0, -1, 1, path)["ions"] == 2) == in_oxide).all()

    add_ion(path, 11, "bad", [200], [[1, 2]])
    dump.refused("ranges", path, "ion11/nuclide_hash", "no element")


def test_the_settings_of_a_charge_analysis_are_no_ion(path):
    write(path)
    add_ion(path, 1, "Fe ++", [26], [[27, 28]])
    plain = dump.ranges(path)
    with h5py.File(path, "r+") as file:
        for group in ("charge_state_analysis/config", "some_later_analysis"):
            file[f"{PEAKS}/ion1/{group}/mass_to_charge_range"] = [[20.0, 30.0]]
        file[f"{PEAKS}/ion1/some_later_analysis/nuclide_hash"] = [8]
    assert dump.ranges(path) == plain and not plain["warnings"]
    assert dump.accepted("claim", path.rename(path.with_suffix(".h5")))


@pytest.mark.parametrize("name, replacement, phrase", [
    (POSITIONS, None, "no NXapm reconstruction"),
    (MASSES, None, "no dataset mass_to_charge"),
    (POSITIONS, {"data": IONS}, "three columns"),
    (MASSES, {"data": IONS[1:, 3]}, "each of the 1000"),
    (MASSES, {"data": "text"}, "numbers"),
    (POSITIONS, {"shape": (10 ** 10, 3), "dtype": "f4"}, "claims more"),
    (POSITIONS, {"shape": (10 ** 10, 3), "dtype": "f4", "compression": "gzip"}, "claims more"),
], ids=range(7))
def test_bad_datasets(path, name, replacement, phrase):
    write(path)
    with h5py.File(path, "r+") as file:
        del file[name]
        if replacement:
            file.create_dataset(name, **replacement)
    dump.refused("data", path, phrase)


@pytest.mark.parametrize("way", ["link", "soft link to link", "storage", "virtual"])
def test_other_files_are_not_read(path, save, way):
    other = save("other.nxs", b"")
    write(other)
    write(path)
    with h5py.File(path, "r+") as file:
        del file[MASSES]
        file["outside"] = h5py.ExternalLink(str(other), "/")
        if way == "link":
            file[MASSES] = h5py.ExternalLink(str(other), MASSES)
        elif way == "soft link to link":
            file[MASSES] = h5py.SoftLink("/outside/" + MASSES)
        elif way == "storage":
            file.create_dataset(MASSES, (1000,), "f4", external=[(str(other), 0, 4000)])
        else:
            layout = h5py.VirtualLayout((1000,), "f4")
            layout[:] = h5py.VirtualSource(str(other), MASSES, (1000,))
            file.create_virtual_dataset(MASSES, layout)
    dump.refused("data", path, "other files are not followed")


def test_damaged_chunk_refuses_every_piece(path):
    write(path)
    with h5py.File(path, "r+") as file:
        del file[MASSES]
        masses = file.create_dataset(MASSES, data=IONS[:, 3], chunks=(10,), compression="gzip")
        masses.id.write_direct_chunk((990,), b"this is not deflated")
    dump.refused("data", path, "masses are damaged")
    assert dump.run("data", path, 0, 1, 1).returncode == dump.FORMAT


def test_other_bad_files(path, save):
    write(path, unit="feet")
    dump.refused("data", path, "'feet'", status=dump.UNSUPPORTED)
    dump.refused("data", save("cut.h5", path.read_bytes()[:-100]), "cut off")
    dump.refused("data", save("a.pos", path.read_bytes()), "HDF5")
    dump.refused("data", save("a.hdf5", samples.pos()), "signature")
    with h5py.File(path, "w") as file:
        file["dld/x"] = [1.0, 2.0]
    dump.refused("data", path, "raw detector events", status=dump.UNSUPPORTED)
