# SPDX-License-Identifier: GPL-3.0-or-later
"""pyccapt's calibrated files, laid out with h5py as pandas lays out a table."""
import pickle

import h5py
import numpy as np
import pytest

import dump

X, Y, Z, MASS, RAW, OTHER = np.random.default_rng(1).integers(1, 560, (6, 1000)) / 8
IONS = np.column_stack([X, Y, Z, MASS])
AXES = {"x (nm)": X, "y (nm)": Y, "z (nm)": Z}
COUNTS = {"delta_p": np.arange(1000, dtype="u4"), "multi": np.ones(1000, "u4")}


def write(path, *blocks, **storage):
    with h5py.File(path, "w") as file:
        file["df/axis0"] = np.bytes_([name for block in blocks for name in block])
        for number, block in enumerate(blocks):
            file[f"df/block{number}_items"] = np.bytes_(list(block))
            file.create_dataset(f"df/block{number}_values",
                                data=np.column_stack(list(block.values())), **storage)
    return path


@pytest.fixture
def path(save):
    return save("a.h5", b"")


@pytest.mark.parametrize("blocks", [
    [{**AXES, "mc (Da)": MASS, "mc_uc (Da)": RAW, "x_det (cm)": OTHER}, COUNTS],
    [COUNTS, {"mc (Da)": RAW, "high-voltage (V)": OTHER, **AXES, "mc_c (Da)": MASS}],
    [{"Z(nm)": Z, "X(nm)": X}, COUNTS, {"MC(Da)": np.float32(MASS), "Y(nm)": np.float32(Y)}],
], ids=["current", "older", "scattered"])
@pytest.mark.parametrize("storage", [{}, {"compression": "gzip"}], ids=str)
def test_columns_are_found_by_name(path, blocks, storage):
    result = dump.data(write(path, *blocks, **storage))
    dump.assert_rows(result, IONS)
    assert result["format"] == "pyccapt" and not result["warnings"]
    dump.assert_rows(dump.data(path, 500, 70, 7), IONS[500:990:7])
    assert dump.accepted("claim", path)


def test_centimetres_that_are_nanometres(path):
    result = dump.data(write(path, {"x (cm)": X, "y (cm)": Y, "z (cm)": Z, "mc (Da)": MASS,
                                    "x_det (cm)": OTHER}))
    dump.assert_rows(result, IONS)
    assert "read as nm" in result["warnings"][0]


def test_masses_that_were_never_calibrated(path):
    write(path, {**AXES, "mc_c (Da)": 0 * MASS, "mc (Da)": MASS})
    dump.refused("data", path, "all 0", "Columns")
    dump.assert_rows(dump.data(path, environment={"APTF_COLUMNS": "x,y,z,mc"}), IONS)
    dump.refused("data", path, "by name", status=dump.ARGUMENT,
                 environment={"APTF_COLUMNS": "1,2,3,5"})


def test_pickled_columns_are_passed_over_or_refused(path):
    write(path, {**AXES, "mc (Da)": MASS}, {"element": OTHER})
    with h5py.File(path, "r+") as file:
        del file["df/block1_values"]
        pickled = file.create_dataset("df/block1_values", (1,), h5py.vlen_dtype("u1"))
        pickled[0] = np.frombuffer(pickle.dumps([["Al"]] * 1000), "u1")
    dump.assert_rows(dump.data(path), IONS)
    dump.refused("data", path, "block1_values is not a list or table of numbers",
                 environment={"APTF_COLUMNS": "x,y,z,element"})


def test_other_tables(path):
    write(path, {"mc": MASS, "mc_low": RAW, "mc_up": OTHER})
    dump.refused("data", path, "without x, y, z and mc", status=dump.UNSUPPORTED)
    assert not dump.accepted("claim", path)
    dump.refused("data", write(path, AXES, {"mc": MASS[1:]}), "block1_values", "a row for each")
    with h5py.File(path, "w") as file:
        file["temperature"] = IONS
    assert not dump.accepted("claim", path)


def test_each_axis_has_its_own_unit(path):
    columns = {"x (cm)": X * 1e-7, "y (cm)": Y * 1e-7, "z (nm)": Z, "mc (Da)": MASS}
    result = dump.data(write(path, columns))
    np.testing.assert_allclose(result["rows"], IONS, rtol=1e-6)
    assert not result["warnings"]
    write(path, {**columns, "x (cm)": X, "y (cm)": Y})
    dump.refused("data", path, "labelled cm", "Columns", "x,y,z,mc", status=dump.UNSUPPORTED)
    result = dump.data(path, environment={"APTF_COLUMNS": "x,y,z,mc"})
    dump.assert_rows(result, IONS)
    assert "read as nm" in result["warnings"][0]
