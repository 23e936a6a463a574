"""The table of methods. Adding an engine takes one module and one line here."""

from importlib import import_module
from typing import TYPE_CHECKING, Literal, NamedTuple, cast

from satmax.base.errors import MethodError

if TYPE_CHECKING:  # It would load NumPy for `satmax methods`.
    from satmax.contract.task import Engine


class Method(NamedTuple):
    name: str
    module: str  # Methods that share a module tell themselves apart by `task.name`.
    family: Literal["portfolio", "approximation", "exact", "anytime"]
    summary: str

    @property
    def engine(self) -> "Engine":
        return cast("Engine", import_module(f"satmax.{self.module}"))


_TABLE = [
    Method("auto", "portfolio.auto", "portfolio", "the engines that suit the formula, sharing answers and bounds"),
    # Hori and Asano; Xian and Zhu
    Method("johnson", "algorithms.approximation.johnson", "approximation", "every variable true with probability 1/2"),
    Method(
        "lp", "algorithms.approximation.lp", "approximation", "the Goemans-Williamson LP's solution as probabilities"
    ),
    Method("lp-best", "algorithms.approximation.lp", "approximation", "the better of johnson and lp"),
    Method("lp-f1", "algorithms.approximation.lp", "approximation", "the LP's solution through the function f1"),
    Method("lp-f2", "algorithms.approximation.lp", "approximation", "the LP's solution through the function f2"),
    Method("lp-f3", "algorithms.approximation.lp", "approximation", "the LP's solution through the function f3"),
    Method("yannakakis", "algorithms.approximation.yannakakis", "approximation", "probabilities from network flows"),
    Method(
        "yannakakis-refined",
        "algorithms.approximation.yannakakis",
        "approximation",
        "the same with finer classes of variables",
    ),
    Method("non-oblivious", "algorithms.approximation.non_oblivious", "approximation", "Xian and Zhu's local search"),
    # Vector relaxations
    Method(
        "goemans-williamson",
        "algorithms.approximation.goemans_williamson",
        "approximation",
        "vectors for Max-Cut and Max-2-SAT",
    ),
    Method(
        "ono-hirata-asano",
        "algorithms.approximation.ono_hirata_asano",
        "approximation",
        "vectors for Max-3-SAT, as printed",
    ),
    Method("karloff-zwick", "algorithms.approximation.karloff_zwick", "approximation", "vectors for Max-3-SAT"),
    # Exact algorithms with worst-case bounds
    Method(
        "formula-length",
        "algorithms.worst_case.formula_length.engine",
        "exact",
        "Alferov's reduce and branch, for sparse formulas",
    ),
    Method(
        "width-reduction",
        "algorithms.worst_case.width_reduction",
        "exact",
        "Sakai and Tamaki's algorithm, in polynomial space",
    ),
    # The engines of the portfolio
    Method("core-guided", "algorithms.provers.core_guided", "exact", "OLL on a SAT oracle, for application instances"),
    Method(
        "branch-and-bound",
        "algorithms.provers.branch_and_bound.engine",
        "exact",
        "for short clauses over few variables",
    ),
    Method(
        "semidefinite", "algorithms.provers.semidefinite", "exact", "semidefinite branch and bound, for dense graphs"
    ),
    Method("odd-cycle", "algorithms.provers.odd_cycle", "exact", "branch and cut, for sparse graphs"),
    Method("mip", "algorithms.provers.mip.engine", "exact", "integer programming, for covering and packing"),
    Method("local-search", "algorithms.anytime.local_search", "anytime", "flips guided by dynamic clause weights"),
    Method("annealing", "algorithms.anytime.annealing.engine", "anytime", "for Max-Cut, Max-2-SAT and QUBO"),
    Method(
        "oracle-search",
        "algorithms.anytime.oracle_search.engine",
        "anytime",
        "short SAT calls around the best assignment",
    ),
]
METHODS = {method.name: method for method in _TABLE}


def find_method(name: str) -> Method:
    if name not in METHODS:
        raise MethodError(f"there is no method {name!r}; choose from {', '.join(METHODS)}")
    return METHODS[name]
