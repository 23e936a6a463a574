"""Branch and cut with odd-cycle inequalities, for Max-Cut on sparse graphs (Barahona and Mahjoub 1986).

The graph is reduced, and each biconnected component gets a search of its own. Nodes are bounded by the proximal
method, with the simplex method for the last digits.
"""

import math
from collections import deque
from collections.abc import Generator, Iterator

import numpy as np

from satmax.base.arrays import Assignment, Indices, Mask
from satmax.base.budget import Budget
from satmax.base.parameters import CYCLES
from satmax.base.work import spend
from satmax.relax.linear.cycle_cuts import CycleCutter
from satmax.relax.linear.cycle_proof import CycleProof
from satmax.relax.linear.program import Certificate, Inequalities, LinearProgram
from satmax.relax.linear.proximal import ProximalProgram
from satmax.search.board import Rewrite
from satmax.search.engine import engine
from satmax.search.frontier import Frontier
from satmax.search.task import Task, Turns
from satmax.search.witness import require
from satmax.views.graph_reduction import Graph, GraphReduction, blocks
from satmax.views.quadratic import CutProblem, as_cut_problem, quadratic_objection


@engine(objection=quadratic_objection, certifies=lambda cnf: cnf.longest <= 2)
def run(task: Task) -> Turns:
    problem = as_cut_problem(task.cnf)
    yield from _pause(task)
    task.report.statistics.update(nodes=0, rounds=0)
    graph = Graph(problem.vertices, problem.tails, problem.heads, problem.weights)
    if (proof := task.open_proof()) is not None:
        yield from _certify_root(task, problem, graph, CycleProof(proof, task.cnf, problem))
        return
    parts = _Parts(task, graph, problem.witness_sides(task.best.witness))
    task.rely_on(parts.rewrite(problem))
    adopted = None
    yield from _pause(task)
    for _ in parts.split():
        yield from _pause(task)
    while True:
        if (known := task.best.assignment) is not None and known is not adopted:
            parts.consider(problem.sides(adopted := known))
        unfinished = parts.advance(problem.cut_to_beat(task.best.cutoff))
        if not unfinished or task.turn.expired() or len(parts.searches) <= CYCLES.few_parts:
            # Until a node is closed, there is no telling how far the proof is.
            task.report.progress = min((search.progress for search, _ in parts.searches), default=1.0) or None
            if (sides := parts.improvement()) is not None:
                task.offer(problem.assignment(sides))
            task.prove(problem.bound_from_cut(parts.limit))
        if not unfinished or task.best.closed:
            return
        yield from _pause(task)


def _certify_root(task: Task, problem: CutProblem, graph: Graph, proof: CycleProof) -> Turns:
    """A proof has steps only for the root, on the graph as it is. Each claim spells out all the cycles in use."""
    search, due = ComponentSearch(task, graph, None, is_certified=True), 0.0
    while len(graph.weights) and not task.best.closed:
        is_open = search.advance(problem.cut_to_beat(task.best.cutoff))
        if not is_open or search.steps >= due:
            due = search.steps * CYCLES.claim_spacing
            task.offer(problem.assignment(graph.forest(search.crossing, np.arange(len(graph.weights)))[1]))
            if (claimed := proof.claim_above(task.best.bound, search.root)) is not None:
                task.prove(*claimed)
        if not is_open:
            return
        yield from _pause(task)


def _pause(task: Task) -> Turns:
    if task.turn.expired():
        yield


class _Parts:
    """A reduced graph, and searches of its biconnected components that take steps in turn."""

    def __init__(self, task: Task, graph: Graph, witness: Mask | None = None) -> None:
        self.searches: list[tuple[ComponentSearch, Indices]] = []
        self._task, self._grain = task, graph.grain()
        self._reduction = GraphReduction(graph, task.limit, witness)
        self._witness = None if witness is None else self._reduction.graph.crossing(witness)
        self._waiting: deque[ComponentSearch] = deque()
        self._limit = self._reduction.gained  # In the reduced graph's units.
        self._improved = True

    @property
    def limit(self) -> int:
        """No cut is heavier."""
        return self._limit // (self._grain * self._reduction.scale) * self._grain

    @property
    def steps(self) -> int:
        """How many every unfinished search has made."""
        return self._waiting[0].steps

    def rewrite(self, problem: CutProblem) -> Rewrite:
        """The reduced graph, as a form of the formula whose graph this is. It does not keep the searches alive."""
        reduction, grain = self._reduction, self._grain

        def price(assignment: Assignment) -> int:
            return problem.bound_from_cut(reduction.cut(problem.sides(assignment)) // (grain * reduction.scale) * grain)

        return Rewrite("the reduced graph", price)

    def split(self) -> Iterator[None]:
        """Must be run to its end before anything else."""
        for block, edges in blocks(self._reduction.graph):
            search = ComponentSearch(self._task, block, None if self._witness is None else self._witness[edges])
            self.searches.append((search, edges))
            self._waiting.append(search)
            self._limit += search.limit
            yield

    def advance(self, wanted: int) -> bool:
        """Makes one step, given that a cut lighter than `wanted` is of no use. Returns whether there are more."""
        if self._waiting and self.limit >= wanted:
            search = self._waiting.popleft()
            others, cut = self._limit - search.limit, search.cut
            if search.advance(-(-wanted // self._grain) * self._grain * self._reduction.scale - others):
                self._waiting.append(search)
            self._limit = others + search.limit
            self._improved |= search.cut > cut
        return bool(self._waiting) and self.limit >= wanted

    def consider(self, sides: Mask) -> None:
        crossing = self._reduction.graph.crossing(sides)
        for search, edges in self.searches:
            search.consider(crossing[edges])
        self._improved = True

    def improvement(self) -> Mask | None:
        """The sides of the best cut, unless it is the same as at the last call."""
        if not self._improved:
            return None
        self._improved, graph = False, self._reduction.graph
        to_cut = np.zeros(len(graph.weights), np.bool_)
        for search, edges in self.searches:
            to_cut[edges] = search.crossing
        return self._reduction.restore(graph.forest(to_cut, np.arange(len(to_cut)))[1])


class ComponentSearch:
    """Best-first search in one component. No cut is heavier than `limit`, and `crossing` is one of weight `cut`."""

    def __init__(self, task: Task, graph: Graph, witness: Mask | None, is_certified: bool = False) -> None:
        """If it `is_certified`, it only bounds the root, and so `limit` means nothing once that is done."""
        self.graph, self._witness, self._is_certified = graph, witness, is_certified
        self.root = ProximalProgram(-graph.weights.astype(np.float64), Inequalities.none(), witness)
        self.crossing, self.cut = np.zeros(len(graph.weights), np.bool_), 0
        self.progress, self.steps = 0.0, 0
        self._task, self._grain = task, 1 if is_certified else graph.grain()
        self.limit = self._floor(int(graph.weights[graph.weights > 0].sum()))
        self._wanted = 0
        self._next_neighbourhood: float = CYCLES.neighbourhood_period
        # Each node has its share of the tree. Bounds are on minus the cut, so the heaviest cuts come first.
        self._frontier = Frontier[tuple[ProximalProgram, float, float]]()
        self._walk = self._search()

    def advance(self, wanted: int) -> bool:
        """Makes one step, given that a cut lighter than `wanted` is of no use. Returns whether there are more."""
        self._wanted = max(self._wanted, wanted)
        self.steps += 1
        bound = next(self._walk, None)
        if bound is not None:
            self._frontier.report(bound)
        self.limit = min(self.limit, self._floor(max(self._target - 1, -self._frontier.bound)))
        if self._witness is not None:
            require(self.graph.weights @ self._witness <= self.limit, "the bound of a biconnected component")
        return bound is not None and self.limit >= self._target

    def consider(self, crossing: Mask) -> None:
        self.crossing = self.graph.recombined(self.crossing, crossing)
        self.cut = int(self.graph.weights @ self.crossing)

    @property
    def _target(self) -> int:
        """The lightest cut that is still sought."""
        return -self._floor(-max(self.cut + 1, self._wanted))

    def _floor(self, cut: float) -> int:
        return math.floor(cut) // self._grain * self._grain

    def _search(self) -> Iterator[float]:
        """Yields the bound of the node in hand."""
        self._cutter = CycleCutter(self.graph, self._task.seed, self._task.team)
        self._random = np.random.default_rng(self._task.seed)
        frontier = self._frontier
        frontier.add((self.root, -self.limit, 1.0), -self.limit)
        while (node := frontier.take()) is not None:
            program, given, share = node
            bound = yield from self._bound(program, given, at_root=program is self.root)
            self._task.report.statistics["nodes"] += 1
            if bound is None or self._is_certified:
                self.progress += share
                continue
            program.drop(program.duals == 0)
            is_crowded = frontier.waiting * (len(program.rows.columns) + 2 * len(program.costs)) > CYCLES.most_stored
            for child in self._branch(program):
                frontier.add((child, bound, share / 2), bound, depth_first=is_crowded)
            yield bound

    def _bound(self, program: ProximalProgram, bound: float, at_root: bool) -> Generator[float, None, float | None]:
        """Cuts and fixes until that stops paying. Returns the node's bound, or None if it holds nothing sought."""
        rounds, share = CYCLES.root_patience if at_root else CYCLES.node_patience
        history: list[float] = []
        if -bound < self._target or not self._propagate(program):
            return None
        while True:
            self._cutter.tighten(program, self._task.limit)
            self._task.report.statistics["rounds"] += 1
            if self._task.turn.expired():
                yield bound
            certificate = program.certificate()
            history.append(max([float(certificate.bound), *history[-1:]]))
            gap = 1 - self._target - history[-1]
            stalled = len(history) > rounds and history[-1] - history[-1 - rounds] <= share * gap
            if stalled or (at_root and len(history) % CYCLES.rounding_period == 1):
                self.round_point(program)
            if self._cutter.rounds >= self._next_neighbourhood:
                before = self.cut
                yield from (bound for _ in self.search_neighbourhood(program))
                fruitless = self._cutter.rounds * CYCLES.neighbourhood_backoff * (self.cut == before)
                self._next_neighbourhood = self._cutter.rounds + max(CYCLES.neighbourhood_period, fruitless)
            if stalled and 0 < -self._target - certificate.bound < CYCLES.simplex_gap * np.abs(program.costs).sum():
                certificate = yield from self._finish_by_simplex(program, bound)
            # Rounding to a double cannot carry the bound past a whole number, and only those are compared with it.
            bound = max(bound, float(certificate.bound))
            if -bound < self._target:
                return None
            has_fixed = not self._is_certified and np.any(program.fix(certificate, -self._target))
            if has_fixed and not self._propagate(program):
                return None
            if stalled:
                return bound
            yield bound

    def _finish_by_simplex(self, program: ProximalProgram, bound: float) -> Generator[float, None, Certificate]:
        """Cuts at exact vertices while that finds anything, and leaves the result in the program."""
        exact = LinearProgram(program.costs, program.rows)
        exact.confine(program.low, program.high)
        for _ in range(CYCLES.simplex_rounds):
            while not exact.solve(self._task.turn):
                yield bound
            program.rows, program.point, program.duals = exact.rows, exact.point, np.maximum(exact.duals, 0)
            self.round_point(program)
            cuts = self._cutter.separate(exact.rows, exact.point, self._task.limit)
            if not len(cuts.lower) or -program.certificate().bound < self._target:
                break
            exact.drop(exact.rows.slack(exact.point) > CYCLES.slack_dropped)
            program.check_cuts(cuts)
            exact.add(cuts)
            yield bound
        return program.certificate()

    def _propagate(self, program: ProximalProgram) -> bool:
        """Fixes every edge that closes a cycle of fixed edges. Returns whether the node holds several cuts."""
        graph, fixed = self.graph, np.flatnonzero(program.low == program.high)
        components, sides = graph.forest(program.low, fixed)
        crossing, decided = graph.crossing(sides), components[graph.tails] == components[graph.heads]
        contradicted = (crossing[fixed] != program.low[fixed]).any()
        if program.witness is not None and program.witness_cost() is not None:
            require(not contradicted and (program.witness == crossing)[decided].all(), "a cycle of fixed edges")
        if contradicted:
            return False
        if decided.all():
            self.consider(crossing)
            return False
        program.low, program.high = decided & crossing, ~decided | crossing
        return True

    def _branch(self, program: ProximalProgram) -> Iterator[ProximalProgram]:
        """Splits on an undecided edge that is heavy and far from both ends. The likelier child comes last."""
        point = program.point
        scores = np.minimum(point, 1 - point) * np.abs(program.costs)
        edge = int(np.argmax(np.where(program.low == program.high, -1, scores)))
        for cut in (point[edge] < 0.5, point[edge] >= 0.5):
            child = program.copy()
            child.low, child.high = program.low.copy(), program.high.copy()
            child.low[edge] = child.high[edge] = cut
            yield child

    def round_point(self, program: ProximalProgram) -> None:
        """Follows the point along a spanning tree of its surest edges, then moves vertices while that gains."""
        graph = self.graph
        sides = graph.forest(program.point > 0.5, np.argsort(-np.abs(program.point - 0.5)))[1]
        self.consider(graph.crossing(_climb(graph, sides, self._random, self._task.limit)))

    def search_neighbourhood(self, program: ProximalProgram) -> Iterator[None]:
        """Contracts the edges on which the point and the best cut agree, and searches briefly what is left.

        This is RINS (Danna, Rothberg and Le Pape 2005). It settles ties, which leave the point fractional.
        """
        graph, crossing = self.graph, self.crossing
        agreed = np.abs(program.point - crossing) < self._random.choice(CYCLES.agreements)
        groups = graph.forest(crossing, np.flatnonzero(agreed))[0]
        names, groups = np.unique(groups, return_inverse=True)
        if len(names) > CYCLES.neighbourhood_share * graph.vertices:
            return
        # A cut of this graph says which groups change sides, and weighs what that gains.
        changes = np.where(crossing, -graph.weights, graph.weights)
        parts = _Parts(self._task, Graph.merging(len(names), groups[graph.tails], groups[graph.heads], changes))
        yield from parts.split()
        while parts.advance(1) and parts.steps < CYCLES.neighbourhood_steps:
            yield
        if (moves := parts.improvement()) is not None:
            self.consider(crossing ^ graph.crossing(moves[groups]))


def _climb(graph: Graph, sides: Mask, random: np.random.Generator, limit: Budget) -> Mask:
    """Moves sets of vertices that share no edge and lose nothing, a few times over."""
    tails, heads = graph.tails, graph.heads
    for _ in range(CYCLES.climbs):
        if limit.expired():
            break
        spend(40_000 + 25 * len(tails))
        changes = np.where(graph.crossing(sides), -graph.weights, graph.weights)
        gains = np.bincount(tails, changes, graph.vertices) + np.bincount(heads, changes, graph.vertices)
        moving, ranks = gains >= 0, gains + random.random(graph.vertices)
        moving[np.where(ranks[tails] < ranks[heads], tails, heads)] = False
        sides = sides ^ moving
    return sides
