"""Branch and cut over our own simplex method, in which every bound is checked in exact integers."""

from satmax.base.parameters import LINEAR
from satmax.problem.rows import Rows
from satmax.relax.linear.integer_model import IntegerModel
from satmax.relax.linear.tree_search import help_with_trees, search_tree
from satmax.search.engine import engine
from satmax.search.task import Task, Turns


@engine(Rows, certifies=True, helper=help_with_trees)
def run(task: Task) -> Turns:
    budget, best = task.limit.within(LINEAR.clique_work), task.best
    model = IntegerModel(task.problem, budget, best.ceiling, best.witness, task.open_proof())
    task.rely_on(model.rewrite)
    yield from search_tree(task, model)
