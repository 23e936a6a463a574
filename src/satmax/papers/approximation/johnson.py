"""Johnson's algorithm (1974), as in Hori and Asano's section 3: every variable is true with probability 1/2."""

from satmax.relax.rounding.probabilities import RandomAssignment, fair_guarantee, objection, round_and_offer
from satmax.search.engine import engine
from satmax.search.task import Task, Turns


@engine(objection=objection)
def run(task: Task) -> Turns:
    round_and_offer(task, RandomAssignment.fair(task.cnf.variables), fair_guarantee(task.cnf, task.kind))
    yield
