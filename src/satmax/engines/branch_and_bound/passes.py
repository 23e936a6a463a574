"""One pass over the tree, which a team shares: whoever is searching hands a branch over when none is in stock."""

from collections.abc import Callable

from satmax.base.arrays import Literals
from satmax.base.budget import Budget
from satmax.kernels._branch_and_bound import Tree
from satmax.search.task import Task, Turns
from satmax.search.team import Team

_STEP_WORK = 0.01  # Between two looks at the stock.


class Pass:
    """Each assignment below `proved` lies in a cube that is in stock or being searched."""

    def __init__(self, team: Team, target: int, cube: Literals) -> None:
        self.target = self.proved = target  # The target may fall.
        self.done, self.nodes = 0.0, 0
        self.is_whole = True  # No branch was handed over.
        self._team, self._stock, self._open = team, [(cube, 1.0)], 1

    @property
    def is_finished(self) -> bool:
        return not self._open

    def work(self, task: Task, tree: Tree, node_limit: Callable[[], Budget]) -> Turns:
        """Yields after each step, until the pass is finished or the team has another."""
        while not self.is_finished and self._team.shared is self:
            with self._team.lock:
                taken = self._stock.pop() if self._stock else None
            if taken is None:
                task.wait_for_team()
                yield
                continue
            try:
                yield from self._search(task, tree, node_limit, *taken)
            except BaseException:
                with self._team.lock:
                    self._stock.append(taken)
                raise

    def _search(self, task: Task, tree: Tree, node_limit: Callable[[], Budget], cube: Literals, share: float) -> Turns:
        team = self._team
        tree.start(self.target, cube)
        while team.shared is self:
            done, nodes = tree.done, tree.nodes
            step = task.turn if team.size == 1 else task.turn.within(_STEP_WORK)
            is_exhausted = tree.search(min(self.target, task.best.cutoff), step, node_limit())
            with team.lock:
                self.done += share * (tree.done - done)
                self.nodes += tree.nodes - nodes
                if is_exhausted:
                    self.proved = min(self.proved, tree.bound)
                    self._open -= 1
                    return
                if len(self._stock) < team.size - 1 and len((gift := tree.donate())[0]):
                    self._stock.append((gift[0], share * gift[1]))
                    self._open, self.is_whole = self._open + 1, False
            yield
