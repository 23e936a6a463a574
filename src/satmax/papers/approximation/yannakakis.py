"""Yannakakis's algorithm (1994) and its refinement (Asano, Hori, Ono and Hirata 1996). The stages are in flows.py."""

from satmax.relax.rounding import flows
from satmax.relax.rounding.probabilities import budget_before_rounding, objection, round_and_offer
from satmax.search.engine import engine
from satmax.search.task import Task, Turns


@engine(objection=objection)
def run(task: Task) -> Turns:
    variant = flows.REFINED if task.name == "yannakakis-refined" else flows.ORIGINAL
    chances, finished = flows.classify(task.cnf, variant, budget_before_rounding(task))
    round_and_offer(task, chances, flows.guarantee(task.cnf, task.kind, variant) if finished else None)
    yield
