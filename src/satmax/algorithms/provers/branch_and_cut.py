"""Branch and cut over our own simplex method, in which every bound is checked in exact integers."""

from satmax.contract.cnf import Cnf
from satmax.contract.task import Task, Turns
from satmax.relax.linear.integer_model import build_model
from satmax.relax.linear.row_model import RowModel
from satmax.relax.linear.tree_search import help_with_trees, search_tree

_CLIQUE_WORK = 0.3


def objection(cnf: Cnf) -> str | None:
    return None


def run(task: Task) -> Turns:
    with task.team.joined_by(task.member):
        yield from help_with_trees(task) if task.member else _lead(task)


def _lead(task: Task) -> Turns:
    budget = task.limit.within(_CLIQUE_WORK)
    if task.cnf.rows is None and task.best.premises is None:
        # One above the cutoff, so that the best assignment has to obey the model, which checks it.
        model, _ = build_model(task.cnf, task.best.cutoff + 1, budget, task.best.witness)
        formulation, proof = model.formulation(model.rows), None
    else:  # A proof has no steps for domains and tables.
        rows = RowModel(task.cnf, budget, task.open_proof())
        formulation, proof = rows.formulation, rows.proof
    task.rely_on(formulation.rewrite)
    yield from search_tree(task, formulation, proof)
