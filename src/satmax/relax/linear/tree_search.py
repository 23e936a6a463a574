"""Drives the exact branch and cut (cpp/lp/tree.hpp), with restarts and neighbourhoods."""

from collections.abc import Generator
from dataclasses import replace

import numpy as np

from satmax.base.arrays import Floats, Indices
from satmax.base.parameters import LINEAR
from satmax.base.work import spend
from satmax.kernels._tree import Tree
from satmax.relax.linear.integer_model import IntegerModel
from satmax.relax.linear.integer_program import NO_LIMIT, IntegerProgram, Quota, Restriction
from satmax.relax.linear.shared_tree import SharedTree
from satmax.search.allocator import Account
from satmax.search.task import Task, Turns
from satmax.search.witness import require

_TOLERANCE = 1e-6


def search_tree(task: Task, model: IntegerModel) -> Turns:
    """Runs until the board is closed. The caller has declared that it relies on the model."""
    yield from _Search(task, model).run()


def help_with_trees(task: Task) -> Turns:
    """For the further members of a team whose first one runs `search_tree`."""
    while not task.team.is_dismissed and not task.best.closed:
        if (shared := task.team.shared) is None:
            task.wait_for_team()
            yield
        else:
            yield from _Search(task, shared.model).help_with(shared)


class _Search:
    def __init__(self, task: Task, model: IntegerModel) -> None:
        self._task, self._model, self._proof = task, model, model.proof
        self._random = np.random.default_rng(task.seed)
        self._program, self._quota = _with_an_objective(model.program)
        self._effort, self._open_share = LINEAR.most_effort, LINEAR.first_open_share
        self._in_tree, self._in_neighbourhoods = Account(), Account()
        self._nodes = self._root_work = 0

    @property
    def _cutoff(self) -> int:
        return int(min(self._task.best.cutoff, self._model.cutoff))

    def run(self) -> Turns:
        if self._proof is not None:
            whole = self._model.program
            self._task.prove(whole.cost((whole.costs < 0).astype(np.int64)), self._proof.claim())
        part: Restriction | None = self._program.merged().restricted(self._program.low, self._program.high)
        while part is not None and not self._task.best.closed:
            part = yield from self._search(part)
            self._task.team.shared = None

    def help_with(self, shared: SharedTree) -> Turns:
        """Solves the root for cuts of its own, then takes nodes until the team has another tree."""
        task, part = self._task, shared.part
        tree, has_nodes = self._begin(part), True
        with shared.frontier.joined_by(task.member):
            while task.team.shared is shared and not task.best.closed:
                cutoff = self._step(tree, part) if has_nodes else self._cutoff
                if tree.has_branched:
                    if has_nodes := shared.trade(task.member, tree, cutoff):
                        yield from self._explore_if_due(tree, part)
                    else:
                        task.wait_for_team()
                elif tree.finished:
                    task.prove(cutoff)
                    task.wait_for_team()
                if task.turn.expired():
                    yield

    def _search(self, part: Restriction) -> Generator[None, None, Restriction | None]:
        """Returns the smaller program to go on with, if there is one."""
        task, program, tree = self._task, part.program, self._begin(part)
        shared = SharedTree(self._model, part, tree.bound)
        if self._proof is not None:
            self._proof.attach(tree, part, self._program, self._quota)
        while not task.best.closed:
            cutoff = self._step(tree, part)
            has_nodes = shared.trade(task.member, tree, cutoff)
            if shared.frontier.is_finished:
                task.prove(shared.proved, None if self._proof is None else self._proof.claim())
                return None
            if self._quota is None:
                task.prove(shared.proved)
                self._certify_root(tree, program, cutoff)
            # A relaxation shows its worth only once it is solved, which takes up to a pivot for each row.
            is_early = not tree.has_branched and not self._nodes and tree.pivots < len(program.lower)
            task.report.progress = LINEAR.root_share * tree.pivots / len(program.lower) if is_early else None
            if tree.has_branched:
                if (smaller := self._worth_a_restart(tree, part)) is not None:
                    self._nodes += tree.nodes
                    if self._proof is not None:
                        self._proof.fix(smaller)
                    return smaller
                task.team.shared = shared
                yield from self._explore_if_due(tree, part)
            if not has_nodes:
                task.wait_for_team()
            if task.turn.expired():
                yield
        return None

    def _begin(self, part: Restriction) -> Tree:
        tree, self._root_work = self._new_tree(part, LINEAR.cutting_rounds), 0
        self._set_witness(tree, part)
        return tree

    def _step(self, tree: Tree, part: Restriction) -> int:
        """Returns the cutoff that the tree has pruned with."""
        before = tree.work
        cutoff = self._advance(tree, part, before + max(LINEAR.least_work, self._root_work))
        self._task.report.statistics["tree nodes"] = self._nodes + tree.nodes
        self._in_tree.charge(self._effort * (tree.work - before))
        if tree.has_branched:
            self._root_work = self._root_work or tree.work
        return cutoff

    def _worth_a_restart(self, tree: Tree, part: Restriction) -> Restriction | None:
        low, high = tree.root_box()
        share = (
            LINEAR.restarting_share
            if tree.work < LINEAR.young_tree * self._root_work + LINEAR.least_work
            else LINEAR.late_restarting_share
        )
        is_worth = np.count_nonzero(low == high) >= share * len(low) and (low <= high).all()
        return part.within(low, high) if is_worth else None

    def _explore_if_due(self, tree: Tree, part: Restriction) -> Turns:
        low, high = tree.root_box()
        while self._in_neighbourhoods.allowance(self._in_tree) > 0 and not self._task.best.closed:
            if not len(relaxed := tree.relaxed()) or (low > high).any():
                return
            yield from self._explore(part, relaxed, low.copy(), high.copy(), LINEAR.least_work + self._root_work)

    def _certify_root(self, tree: Tree, program: IntegerProgram, cutoff: int) -> None:
        """Until the tree is finished, a proof has only the bound of its root."""
        if self._proof is None:
            return
        known = (self._task.report.bound - program.offset) // program.unit
        if (root := tree.prove_root_above(known)) is not None:
            self._task.prove(min(program.offset + program.unit * root[0], cutoff), self._proof.claim(root[1]))

    def _new_tree(self, part: Restriction, rounds: int) -> Tree:
        spend(600_000 + 300 * len(part.program.values))
        tree = Tree(part.program, int(self._random.integers(2**32)), rounds)
        tree.diving_share = LINEAR.diving_share
        return tree

    def _advance(self, tree: Tree, part: Restriction, work_limit: int) -> int:
        """Returns the cutoff that the tree has pruned with."""
        task, solutions, cutoff = self._task, tree.solutions, self._cutoff
        tree.search(
            part.program.limit_below(cutoff if self._quota is None else self._quota.most + 1), task.turn, work_limit
        )
        if tree.solutions > solutions:
            point = part.whole(tree.best())
            task.offer(self._model.assignment(point))
            cutoff = min(cutoff, self._model.program.cost(point))
            if task.best.cutoff > cutoff:
                raise task.best.blame(task.name, "the integer model has a point that no assignment reaches")
        return cutoff

    def _explore(self, part: Restriction, relaxed: Floats, low: Indices, high: Indices, work: int) -> Turns:
        """Fixes columns on which the relaxation agrees with the best point (RINS: Danna, Rothberg and Le Pape 2005), or
        without one, columns that it makes whole (RENS: Berthold 2014)."""
        task, known = self._task, self._task.best.assignment
        guide = np.rint(relaxed).astype(np.int64) if known is None else self._model.point(known)[part.columns]
        differs = np.abs(relaxed - guide) > _TOLERANCE
        order = np.argsort(self._random_keys(part.program) - differs + 2 * (low == high))
        fixed = order[max(1, round(self._open_share * np.count_nonzero(low < high))) :]
        fixed = fixed[(low[fixed] <= guide[fixed]) & (guide[fixed] <= high[fixed])]
        low[fixed] = high[fixed] = guide[fixed]
        inner = part.within(low, high)
        tree, saved = self._new_tree(inner, LINEAR.cutting_rounds_in_neighbourhoods), task.report.saved
        while not tree.finished and tree.work < work and not task.best.closed:
            self._advance(tree, inner, work)
            if task.turn.expired():
                yield
        self._in_neighbourhoods.charge(tree.work + LINEAR.least_work / 8 + 30 * len(part.program.values))
        self._open_share = min(
            0.9, self._open_share * (LINEAR.open_share_growth if tree.finished else 1 / LINEAR.open_share_growth)
        )
        improved = task.report.saved > saved
        self._effort = LINEAR.most_effort if improved else max(LINEAR.least_effort, self._effort * LINEAR.fading)

    def _random_keys(self, program: IntegerProgram) -> Floats:
        """Below 1 for each column. Half of the time, the columns of a row come together."""
        keys = self._random.random(len(program.low))
        if self._random.random() < 0.5:
            lengths, by_rows = program.lengths, np.ones(len(keys))
            np.minimum.at(
                by_rows,
                program.columns,
                np.repeat(self._random.random(len(lengths)) ** (1 / np.maximum(lengths, 1) ** 0.5), lengths),
            )
            keys = 0.99 * by_rows + 0.01 * keys
        return keys

    def _set_witness(self, tree: Tree, part: Restriction) -> None:
        witness = self._task.best.witness
        if witness is not None and witness.cost < min(self._task.best.cutoff, self._model.cutoff):
            whole = self._model.point(witness.assignment)
            point = whole[part.columns]
            require((part.whole(point) == whole).all() and part.program.holds(point), "the restart of the tree")
            tree.set_witness(point)


def _with_an_objective(program: IntegerProgram) -> tuple[IntegerProgram, Quota | None]:
    """Without costs, the relaxation has no direction. The longest inequality then stands in: its sum is the cost, and
    its end is the quota that a point must meet."""
    lengths = np.where((program.lower == -NO_LIMIT) != (program.upper == NO_LIMIT), program.lengths, 0)
    if program.costs.any() or not lengths.any():
        return program, None
    row = int(lengths.argmax())
    entries, sign = slice(*program.starts[row : row + 2]), 1 if program.lower[row] == -NO_LIMIT else -1
    costs = np.zeros(len(program.low), np.int64)
    costs[program.columns[entries]] = sign * program.values[entries]
    end = 2 * row + (sign > 0) if program.origins is None else int(program.origins[row, int(sign > 0)])
    quota = Quota(int(program.upper[row] if sign > 0 else -program.lower[row]), end)
    return replace(program.keeping(np.arange(len(lengths)) != row), costs=costs, offset=0, unit=1), quota
