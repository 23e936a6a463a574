"""The API page names exactly what is public, with the signatures that the code has."""

import inspect
import re
from pathlib import Path

import pytest

import satmax
from satmax import generate
from satmax.interop.dimod import Sampler
from satmax.interop.pysat import RC2

PAGE = (Path(__file__).resolve().parents[1] / "docs/api.md").read_text()
MADE_BY_USERS = (satmax.Formula, satmax.Model, satmax.Solver, RC2, Sampler)


def first_column(title):
    tables = re.findall(rf"^\| {title} \|.*\n\|[-|]+\n((?:\|.*\n)+)", PAGE, re.M)
    cells = (row.split(" | ")[0] for table in tables for row in table.splitlines())
    return {code for cell in cells for code in re.findall("`(.+?)`", cell)}


def call_form(name, function):
    parameters = inspect.signature(function).parameters.values()
    bare = [parameter.replace(annotation=parameter.empty) for parameter in parameters if parameter.name != "self"]
    return name + str(inspect.Signature(bare)).replace("'", '"')


def entries(name, item):
    yield call_form(name, item) if inspect.isfunction(item) or item in MADE_BY_USERS else name
    if inspect.isclass(item):
        for member in {*vars(item), *inspect.get_annotations(item)}:
            if not member.startswith("_"):
                value = getattr(item, member, None)
                yield call_form(f"{name}.{member}", value) if inspect.isfunction(value) else f"{name}.{member}"


def test_the_page_and_the_code_have_the_same_names_and_signatures():
    pytest.importorskip("cpmpy")
    from satmax.interop.cpmpy import register

    public = {name: getattr(satmax, name) for name in satmax.__all__ if name != "generate"}
    public |= {item.__name__: item for item in (RC2, Sampler, register)}
    public |= {
        name: function
        for name, function in inspect.getmembers(generate, inspect.isfunction)
        if function.__module__ == generate.__name__ and not name.startswith("_")
    }
    blocks = {" ".join(block.split()) for block in re.findall(r"^```py\n(.*?)^```", PAGE, re.M | re.S)}
    assert first_column("Name") | blocks == {entry for name, item in public.items() for entry in entries(name, item)}


def test_every_argument_of_solve_has_a_meaning():
    assert first_column("Argument") == set(inspect.signature(satmax.solve).parameters)
