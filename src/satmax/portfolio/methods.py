"""The table of methods. Adding an engine takes one module and one line here."""

import math
from importlib import import_module
from typing import TYPE_CHECKING, Literal, NamedTuple, cast

from satmax.base.errors import MethodError

if TYPE_CHECKING:  # It would load NumPy for `satmax methods`.
    from satmax.problem.problem import Problem
    from satmax.search.engine import Engine
    from satmax.search.task import Task, Turns


class Method(NamedTuple):
    """What the portfolio must know before it loads the engine."""

    name: str
    module: str  # Methods that share a module tell themselves apart by `task.name`.
    family: Literal["portfolio", "approximation", "exact", "anytime"]
    summary: str
    in_teams: bool = False  # Several threads can share its proof.
    loading: float = 5e-7  # The work of setting it up, for each literal.
    is_partial: bool = False  # It gives up on problems that lack its structure. If it runs alone, `auto` then goes on.

    @property
    def engine(self) -> "Engine":
        return cast("Engine", import_module(f"satmax.{self.module}").run)

    def objection(self, problem: "Problem", deadline: float = math.inf) -> str | None:
        from satmax.base.budget import Budget
        from satmax.portfolio.routes import objection

        return objection(self.engine, problem, Budget(deadline))

    def certifies(self, problem: "Problem") -> bool:
        """Whether it writes a proof of its bounds on this problem."""
        return problem.kinds <= self.engine.takes and self.engine.certifies(problem.cnf)

    def run(self, task: "Task") -> "Turns":
        """The engine is imported at its first turn, so that one that is never needed costs nothing."""
        from satmax.portfolio.routes import routed

        yield from routed(self.engine, task)
        if self.is_partial and task.alone and not task.best.closed and not task.limit.expired():
            task.report.notes.append(f"{self.name} does not suit this problem, so auto went on")
            yield from METHODS["auto"].run(task)


def _approximation(name: str, module: str, summary: str) -> Method:
    return Method(name, f"papers.approximation.{module}", "approximation", summary)


_TABLE = [
    Method("auto", "portfolio.auto", "portfolio", "the engines that suit the formula, sharing answers and bounds"),
    Method("decoded", "portfolio.decoded", "portfolio", "auto on the sums that the clauses encode", in_teams=True),
    Method(
        "encoded",
        "portfolio.encoded",
        "portfolio",
        "auto on the clauses that encode tables and parities",
        in_teams=True,
    ),
    Method(
        "symmetric",
        "portfolio.symmetric",
        "portfolio",
        "auto with the symmetries broken",
        in_teams=True,
        is_partial=True,
    ),
    Method("partitioned", "portfolio.partitioned", "portfolio", "auto on groups of soft clauses", is_partial=True),
    Method("one-hot", "portfolio.one_hot", "portfolio", "auto on the rows behind penalties", is_partial=True),
    # Hori and Asano; Xian and Zhu
    _approximation("johnson", "johnson", "every variable true with probability 1/2"),
    _approximation("lp", "lp", "the Goemans-Williamson LP's solution as probabilities"),
    _approximation("lp-best", "lp", "the better of johnson and lp"),
    _approximation("lp-f1", "lp", "the LP's solution through the function f1"),
    _approximation("lp-f2", "lp", "the LP's solution through the function f2"),
    _approximation("lp-f3", "lp", "the LP's solution through the function f3"),
    _approximation("yannakakis", "yannakakis", "probabilities from network flows"),
    _approximation("yannakakis-refined", "yannakakis", "the same with finer classes of variables"),
    _approximation("two-pass", "two_pass", "three quarters of the optimum in linear time"),
    _approximation("non-oblivious", "non_oblivious", "Xian and Zhu's local search"),
    _approximation("non-oblivious-printed", "non_oblivious", "the same, lengths not rescaled"),
    # Vector relaxations
    _approximation("goemans-williamson", "goemans_williamson", "vectors for Max-Cut and Max-2-SAT"),
    _approximation("ono-hirata-asano", "ono_hirata_asano", "vectors for Max-3-SAT, or johnson"),
    _approximation("karloff-zwick", "karloff_zwick", "vectors for Max-3-SAT"),
    _approximation("lewin-livnat-zwick", "lewin_livnat_zwick", "vectors for Max-2-SAT"),
    _approximation("zwick-nae", "zwick_nae", "vectors for not-all-equal 3-SAT"),
    _approximation("hybrid", "hybrid", "vectors for clauses of any length"),
    # Exact algorithms with worst-case bounds
    Method(
        "formula-length",
        "papers.worst_case.formula_length.engine",
        "exact",
        "Alferov's reduce and branch, for sparse formulas",
    ),
    Method(
        "width-reduction",
        "papers.worst_case.width_reduction",
        "exact",
        "Sakai and Tamaki's algorithm, in polynomial space",
    ),
    # The engines of the portfolio
    Method(
        "core-guided", "engines.core_guided", "exact", "OLL on a SAT oracle, for application instances", in_teams=True
    ),
    Method(
        "branch-and-bound",
        "engines.branch_and_bound.engine",
        "exact",
        "for short clauses over few variables",
        in_teams=True,
    ),
    Method(
        "semidefinite",
        "engines.semidefinite",
        "exact",
        "semidefinite branch and bound, for dense graphs",
        in_teams=True,
    ),
    Method("odd-cycle", "engines.odd_cycle", "exact", "branch and cut, for sparse graphs", in_teams=True),
    Method("mip", "engines.mip.engine", "exact", "integer programming by HiGHS"),
    Method(
        "branch-and-cut",
        "engines.branch_and_cut",
        "exact",
        "integer programming with exact bounds, for sums",
        in_teams=True,
        loading=3e-6,
    ),
    Method(
        "lazy-clauses",
        "engines.lazy_clauses",
        "exact",
        "clause learning over the bounds of integers",
        in_teams=True,
        loading=1e-7,
    ),
    Method("lazy-cuts", "engines.lazy_clauses", "exact", "the same, with a linear relaxation and cutting planes"),
    Method("bisection", "engines.bisection", "exact", "SAT calls under a limit on the cost, for schedules"),
    Method("buckets", "engines.buckets", "exact", "bucket elimination, for problems of low width", is_partial=True),
    Method("value-tree", "engines.value_tree", "exact", "branch and bound by dual ascent, for tables", is_partial=True),
    Method(
        "value-search", "engines.value_search", "anytime", "annealing and neighbourhoods, for tables", is_partial=True
    ),
    Method("syndromes", "engines.syndromes", "exact", "branch and bound on failing parities", is_partial=True),
    Method("information-sets", "engines.information_sets", "anytime", "moves within a code", is_partial=True),
    Method("local-search", "engines.local_search.engine", "anytime", "flips guided by dynamic weights", loading=0),
    Method("annealing", "engines.annealing.engine", "anytime", "for Max-Cut, Max-2-SAT and QUBO", loading=2e-7),
    Method(
        "neighbourhoods",
        "engines.neighbourhoods.engine",
        "anytime",
        "moves for schedules, tours and packings",
        loading=1e-7,
    ),
    Method("oracle-search", "engines.oracle_search.engine", "anytime", "short SAT calls around the best assignment"),
]
METHODS = {method.name: method for method in _TABLE}


def find_method(name: str) -> Method:
    if name not in METHODS:
        raise MethodError(f"there is no method {name!r}; choose from {', '.join(METHODS)}")
    return METHODS[name]
