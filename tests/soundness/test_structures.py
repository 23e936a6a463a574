"""The generators reach what they are for, and the faults to plant still fit the source."""

import pytest

from satmax.base.budget import Budget
from satmax.engines.branch_and_bound.engine import _is_packing, one_half
from satmax.relax.linear.integer_model import IntegerModel
from satmax.views.normal_form import normalise
from satmax.views.simplify import simplify
from satmax.views.split import split
from satmax.views.techniques import Technique
from soundness.cases import draw
from soundness.planted_faults import FAULTS
from soundness.planting import sources
from soundness.row_structures import draw_rows
from soundness.structures import STRUCTURES
from support.engines import typed


def drawn(name, flawed=False, count=12):
    return [normalise(draw(name, seed, flawed=flawed).formula()).problem.cnf for seed in range(count)]


def model_of(cnf):
    return IntegerModel(typed(cnf), Budget())


@pytest.mark.parametrize("name", [name for name in STRUCTURES if name != "large_graph"])
def test_sizes_are_beyond_enumeration(name):
    sizes = [draw(name, seed, flawed=seed % 2).variables for seed in range(20)]
    assert 30 <= min(sizes) <= max(sizes) <= 300


@pytest.mark.parametrize(
    ("name", "detected"),
    [
        ("one_hot_tables", lambda cnf: model_of(cnf).domains.values.size),
        ("one_hot_tables", lambda cnf: not model_of(cnf).domains.implied),
        ("tables_with_implications", lambda cnf: model_of(cnf).domains.values.size),
        ("binary_codes", lambda cnf: model_of(cnf).encoding.codes.size),
        ("packing", _is_packing),
        ("mirrored", lambda cnf: len(one_half(cnf))),
        ("islands", lambda cnf: len(split(typed(cnf))) - 1),
    ],
)
def test_a_structure_is_detected(name, detected):
    assert sum(bool(detected(cnf)) for cnf in drawn(name)) >= 6


def test_near_misses_are_not():
    assert not any(len(one_half(cnf)) for cnf in drawn("mirrored", flawed=True))
    domains = [
        sum(model_of(cnf).domains.values.size for cnf in drawn("tables_with_implications", flawed))
        for flawed in (False, True)
    ]
    assert domains[0] > domains[1] > 0


def test_every_technique_of_the_preprocessor_fires():
    fired = {
        label for name in STRUCTURES for cnf in drawn(name, count=3) for label in simplify(typed(cnf), Budget()).removed
    }
    fired |= set(simplify(normalise(draw_rows("equations", 1)[0].formula()).problem, Budget()).removed)
    assert fired == {technique.label for technique in Technique.DEFAULT & ~Technique.HARDENING}


def test_each_fault_has_one_place_in_the_source():
    whole = "\n".join(sources().values())
    assert [fault.name for fault in FAULTS if whole.count(fault.right) != 1] == []
