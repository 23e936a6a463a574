"""Bounds on a whole Max-Cut problem of any size, proved early and then at growing intervals."""

import math
from collections.abc import Generator

import numpy as np

from satmax.base.arrays import starts_of
from satmax.base.parameters import VECTORS
from satmax.base.work import spend
from satmax.problem.cnf import Cnf
from satmax.relax.vectors.cut_bound import CutBound
from satmax.relax.vectors.landscape import Landscape
from satmax.search.task import Task, Turns, counted

_WORK_TO_LOAD = 1.2e-6  # For each clause, and twice for each variable.
_TOLERATED_WORK = 0.02
_PIECE_OPERATIONS_PER_UNIT = 1e10  # Variables times the square of a piece's size.


def too_late_to_start(task: Task) -> bool:
    """Building the graph cannot be paused. If it would overrun the time limit, this offers a random assignment."""
    if task.limit.remaining() + _TOLERATED_WORK >= _WORK_TO_LOAD * (len(task.cnf) + 2 * task.cnf.variables):
        return False
    task.offer(np.random.default_rng(task.seed).random(task.cnf.variables) < 0.5)
    return True


def bound_root(
    task: Task, landscape: Landscape, root: CutBound, patience: float, random: np.random.Generator
) -> Generator[None, None, bool]:
    """Proves the plain bound and tightens it. False if the certificate is, or becomes, too large."""
    # On a large graph it pays to know beforehand whether the vectors could be certified.
    fits = (
        task.alone
        or root.relaxation.vertices < VECTORS.largest_piece
        or (yield from root.proof_work()) < task.work_left
    )
    if fits:
        yield from root.relax(VECTORS.first_sweeps)
        yield from root.offer_roundings(VECTORS.first_roundings if task.alone else 1)
        fits = yield from _prove_root(task, landscape, root)
    if fits:
        return (yield from _tighten_root(task, landscape, root, patience))
    yield from prove_by_pieces(task, random)
    return False


def _prove_root(task: Task, landscape: Landscape, root: CutBound) -> Generator[None, None, bool]:
    """Proves what the vectors allow as they stand. False if the factor is too large for the memory or the time."""
    fits = yield from root.certify(VECTORS.share_for_proof * task.work_left + _TOLERATED_WORK)
    task.prove(landscape.cost_bound(root.energy))
    return fits


def _tighten_root(task: Task, landscape: Landscape, root: CutBound, patience: float) -> Generator[None, None, bool]:
    """Adds inequalities for as long as `CutBound.tighten` goes on and the certificate stays affordable."""
    going, fits, called = True, True, False

    def round_of_tightening() -> Turns:
        nonlocal going
        going = yield from root.tighten(patience)
        task.report.statistics["rounds"] = root.rounds

    def proof() -> Turns:
        nonlocal fits
        if not root.closed:
            yield from root.settle()
            yield from root.offer_roundings(VECTORS.root_roundings if task.alone else 1)
            fits = yield from _prove_root(task, landscape, root)

    spent = since = proof_work = 0.0
    while going and fits:
        work = yield from counted(round_of_tightening())
        spent, since = spent + work, since + work
        # Settling takes as long as several rounds, and a first proof is taken to need as much again.
        expected = max(proof_work, 8 * work)
        due = since > max(VECTORS.first_interval * expected, VECTORS.interval_share * spent)
        last = not called and since > expected / 4 and task.work_left < VECTORS.last_call * expected
        if due or last or not going:
            proof_work, since, called = (yield from counted(proof())), 0.0, last
    task.prove(landscape.cost_bound(root.energy))
    return fits


def prove_by_pieces(task: Task, random: np.random.Generator) -> Turns:
    """For a formula whose certificate is too large: adds up the bounds of pieces, without the clauses between them."""
    cnf, total = task.cnf, 0
    affordable = math.sqrt(min(task.work_left, 1e6) * _PIECE_OPERATIONS_PER_UNIT / cnf.variables)
    for piece in _pieces(cnf, int(min(max(affordable, VECTORS.smallest_piece), VECTORS.largest_piece))):
        landscape = Landscape(piece, random, task.limit)
        bound = CutBound(task, landscape, landscape.root, random)
        yield from bound.relax(VECTORS.first_sweeps)
        yield from bound.certify()
        total += landscape.cost_bound(bound.energy)
        task.prove(total)


def _pieces(cnf: Cnf, size: int) -> Generator[Cnf, None, None]:
    """The soft clauses within runs of at most `size` variables, in an order that keeps neighbours close."""
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    spend(200_000_000 + 200 * len(cnf))  # Mostly the loading of SciPy.
    soft = cnf.select(~cnf.hard)
    # Three literals of each clause, of which a shorter one repeats its last.
    rows = soft.literals[soft.starts[:-1, None] + np.minimum(np.arange(3), soft.lengths[:, None] - 1)]
    ends = np.abs(rows) - 1
    links = np.repeat(ends[:, 0], 2), ends[:, 1:].ravel()
    graph = csr_array((np.ones(2 * len(ends), np.bool_), links), shape=(cnf.variables,) * 2)
    size = math.ceil(cnf.variables / math.ceil(cnf.variables / size))
    runs, numbers = np.divmod(np.argsort(reverse_cuthill_mckee(graph))[ends], size)
    renamed = (np.sign(rows) * (numbers + 1)).astype(np.int32)
    inside = np.flatnonzero(np.ptp(runs, axis=1) == 0)
    inside = inside[np.argsort(runs[inside, 0], kind="stable")]
    all_lengths = soft.lengths
    for chosen in np.split(inside, np.flatnonzero(np.diff(runs[inside, 0])) + 1):
        lengths = all_lengths[chosen]
        yield Cnf(size, renamed[chosen][np.arange(3) < lengths[:, None]], starts_of(lengths), soft.weights[chosen])
