"""Branch and cut over our own simplex method, in which every bound is checked in exact integers."""

from satmax.problem.rows import Rows
from satmax.relax.linear.integer_model import build_model
from satmax.relax.linear.row_model import RowModel
from satmax.relax.linear.tree_search import help_with_trees, search_tree
from satmax.search.engine import engine
from satmax.search.task import Task, Turns

_CLIQUE_WORK = 0.3


@engine(Rows, certifies=True, helper=help_with_trees)
def run(task: Task) -> Turns:
    budget = task.limit.within(_CLIQUE_WORK)
    if not task.problem.blocks and task.best.premises is None:
        # One above the cutoff, so that the best assignment has to obey the model, which checks it.
        model, _ = build_model(task.cnf, task.best.cutoff + 1, budget, task.best.witness)
        formulation, proof = model.formulation(model.rows), None
    else:  # A proof has no steps for domains and tables.
        rows = RowModel(task.problem, budget, task.open_proof())
        formulation, proof = rows.formulation, rows.proof
    task.rely_on(formulation.rewrite)
    yield from search_tree(task, formulation, proof)
