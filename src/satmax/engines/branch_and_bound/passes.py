"""One pass over the tree, which a team shares: whoever is searching hands a branch over when few are waiting."""

from collections.abc import Callable

from satmax.base.arrays import Literals
from satmax.base.budget import Budget
from satmax.base.parameters import TREES
from satmax.kernels._branch_and_bound import Tree
from satmax.search.frontier import Frontier
from satmax.search.task import Task, Turns
from satmax.search.team import Team


class Pass:
    """Its nodes are cubes, each with its share of the tree."""

    def __init__(self, team: Team, target: int, cube: Literals) -> None:
        self.target = target  # It may fall.
        self.done, self.nodes = 0.0, 0
        self.is_whole = True  # No branch was handed over.
        self._team, self.frontier = team, Frontier[tuple[Literals, float]]()
        self.frontier.add((cube, 1.0))

    def work(self, task: Task, tree: Tree, node_limit: Callable[[], Budget]) -> Turns:
        """Yields after each step, until the pass is finished or the team has another."""
        team, frontier, share = self._team, self.frontier, 0.0
        with frontier.joined_by(task.member):
            while not frontier.is_finished and team.shared is self:
                if not frontier.holds(task.member):
                    if (taken := frontier.take(task.member)) is None:
                        task.wait_for_team()
                        yield
                        continue
                    cube, share = taken
                    tree.start(self.target, cube)
                done, nodes = tree.done, tree.nodes
                step = task.turn if team.size == 1 else task.turn.within(TREES.step_work)
                is_exhausted = tree.search(min(self.target, task.best.cutoff), step, node_limit())
                with team.lock:
                    self.done += share * (tree.done - done)
                    self.nodes += tree.nodes - nodes
                if is_exhausted:
                    frontier.close(task.member, tree.bound)
                    continue
                if frontier.waiting < team.size - 1 and len((branch := tree.donate())[0]):
                    self.is_whole = False
                    frontier.add((branch[0], share * branch[1]))
                yield
