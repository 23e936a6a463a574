"""Integer programming: the linear relaxation for a first bound and fixings, then HiGHS's branch and cut in a worker."""

from satmax.algorithms.provers.mip.branch_and_cut import branch_and_cut
from satmax.algorithms.provers.mip.root_relaxation import Root, solve_root
from satmax.base.budget import Budget
from satmax.contract.cnf import Cnf
from satmax.contract.task import Task, Turns
from satmax.oracle.blocking import complete
from satmax.workers.remote import run_remotely

# Building a larger model would hold up the turn, so the worker does that too.
_MOST_LITERALS_IN_PROCESS = 100_000


def objection(cnf: Cnf) -> str | None:
    return None


def run(task: Task) -> Turns:
    root = None
    if len(task.cnf.literals) <= _MOST_LITERALS_IN_PROCESS:
        root = yield from solve_root(task)
    if not task.best.closed:
        yield from run_remotely(task, _work, root)


def _work(task: Task, root: Root | None) -> None:
    root = root or complete(solve_root(task), Budget())
    assert root is not None, "a budget without an end never expires"
    branch_and_cut(task, root)
