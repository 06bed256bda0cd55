# SPDX-License-Identifier: GPL-3.0-or-later
"""Whether a range can hold its ion, and the dialect that writes charges where counts belong."""
import pytest

import dump


def checked(save, *lines):
    text = "[Ranges]\n" + "".join(f"Range1={line}\n" for line in lines)
    return dump.accepted("masses", save("a.rrng", text))


@pytest.mark.parametrize("line, phrases", [
    ("13.3 13.7 Al:2", ["13.3 to 13.7 Da", "Al2", "charge of 2", "write Al:1"]),
    ("8.9 9.1 Al:3", ["charge of 3"]), ("27.8 28.2 Fe:2", ["write Fe:1"]),
    ("61.2 61.5 W:3", ["write W:1"]), ("62.5 63.5 Al:1", ["cannot hold Al at"]),
    ("50 51 Ti:1 O:1", ["cannot hold TiO at"])])
def test_a_range_that_cannot_hold_its_ion(save, line, phrases):
    (warning,) = checked(save, line)["warnings"]
    assert all(phrase in warning for phrase in phrases)


def test_known_peaks_pass(save):
    peaks = [(3.016, "H:1"), (4.028, "H:2"), (26.982, "Al:2"), (53.963, "Al:2"), (8.994, "Al:1"),
             (18.0, "C:3"), (24.5, "C:4"), (45.988, "W:1"), (21.314, "Ti:1 O:1"), (65.656, "Au:1"),
             (135.02, "U:1 O:2"), (28.977, "Si:1"), (2.014, "Bi:1 Name:D"), (500, "Xx:1"),
             (700, "Name:Fe")]
    for mass, ion in peaks:
        assert not checked(save, f"{mass - 0.05} {mass + 0.05} {ion}")["warnings"], ion
    assert not checked(save, "0.9 1.1 Cu:1", "1.9 2.1 Ni:1", "2.9 3.1 Fe:1")["warnings"]


@pytest.mark.parametrize("line, name, elements", [
    ("42.5 43.5 Vol:0 Al O:1 Color:FF0000", "AlO", {"Al": 1, "O": 1}),
    ("21.3 21.7 Al O:2", "AlO", {"Al": 1, "O": 1}),
    ("58.8 59.2 Al O:2", "AlO2", {"Al": 1, "O": 2}),
    ("34.8 35.2 27Al2 16O:2", "Al2O", {"Al": 2, "O": 1}),
    ("44.8 45.2 Al O H2:1", "AlH2O", {"Al": 1, "O": 1, "H": 2})])
def test_molecules_in_words(save, line, name, elements):
    result = checked(save, line)
    assert [(ion["name"], ion["elements"]) for ion in result["ions"][1:]] == [(name, elements)]
    assert not result["warnings"]


def test_other_loose_words_are_still_refused(save):
    for line in ("1 2 Al Color:FF0000", "1 2 good O:1", "1 2 Al O:x"):
        dump.refused("ranges", save("a.rrng", f"[Ranges]\nRange1={line}\n"), "is not a pair")
