"""The table of methods. Adding an engine takes one module and one line here."""

from importlib import import_module
from typing import TYPE_CHECKING, Literal, NamedTuple, cast

from satmax.base.errors import MethodError

if TYPE_CHECKING:  # It would load NumPy for `satmax methods`.
    from satmax.contract.cnf import Cnf
    from satmax.contract.task import Engine, Task, Turns


class Method(NamedTuple):
    name: str
    module: str  # Within `algorithms`. Methods that share a module tell themselves apart by `task.name`.
    family: Literal["portfolio", "approximation", "exact", "anytime"]
    summary: str

    @property
    def engine(self) -> "Engine":
        package = "portfolio" if self.family == "portfolio" else "algorithms"
        return cast("Engine", import_module(f"satmax.{package}.{self.module}"))

    @property
    def takes_rows(self) -> bool:
        return self.name in _TAKING_ROWS

    def objection(self, cnf: "Cnf") -> str | None:
        if cnf.rows is None or self.takes_rows:
            return self.engine.objection(cnf)
        from satmax.portfolio.on_clauses import encoded

        # One hard clause shows most objections, and spares the encoding.
        return self.engine.objection(cnf.clause_part.assuming([1])) or self.engine.objection(encoded(cnf))

    def certifies(self, cnf: "Cnf") -> bool:
        """Whether it writes a proof of its bounds on this formula."""
        if self.name == "odd-cycle" and cnf.longest > 2:
            return False
        return self.name in _CERTIFIED and (cnf.rows is None or self.takes_rows)

    def run(self, task: "Task") -> "Turns":
        if task.best.premises is not None and not self.certifies(task.cnf):
            from satmax.portfolio.uncertified import run_uncertified

            return run_uncertified(task, self.run)
        if task.cnf.rows is None or self.takes_rows:
            return self.engine.run(task)
        from satmax.portfolio.on_clauses import run_on_clauses

        return run_on_clauses(task, self.engine.run)


_TABLE = [
    Method("auto", "auto", "portfolio", "the engines that suit the formula, sharing answers and bounds"),
    Method("decoded", "decoded", "portfolio", "auto on the sums that the clauses encode"),
    # Hori and Asano; Xian and Zhu
    Method("johnson", "approximation.johnson", "approximation", "every variable true with probability 1/2"),
    Method("lp", "approximation.lp", "approximation", "the Goemans-Williamson LP's solution as probabilities"),
    Method("lp-best", "approximation.lp", "approximation", "the better of johnson and lp"),
    Method("lp-f1", "approximation.lp", "approximation", "the LP's solution through the function f1"),
    Method("lp-f2", "approximation.lp", "approximation", "the LP's solution through the function f2"),
    Method("lp-f3", "approximation.lp", "approximation", "the LP's solution through the function f3"),
    Method("yannakakis", "approximation.yannakakis", "approximation", "probabilities from network flows"),
    Method(
        "yannakakis-refined", "approximation.yannakakis", "approximation", "the same with finer classes of variables"
    ),
    Method("two-pass", "approximation.two_pass", "approximation", "three quarters of the optimum in linear time"),
    Method("non-oblivious", "approximation.non_oblivious", "approximation", "Xian and Zhu's local search"),
    Method("non-oblivious-printed", "approximation.non_oblivious", "approximation", "the same, lengths not rescaled"),
    # Vector relaxations
    Method(
        "goemans-williamson", "approximation.goemans_williamson", "approximation", "vectors for Max-Cut and Max-2-SAT"
    ),
    Method("ono-hirata-asano", "approximation.ono_hirata_asano", "approximation", "vectors for Max-3-SAT, or johnson"),
    Method("karloff-zwick", "approximation.karloff_zwick", "approximation", "vectors for Max-3-SAT"),
    Method("lewin-livnat-zwick", "approximation.lewin_livnat_zwick", "approximation", "vectors for Max-2-SAT"),
    Method("zwick-nae", "approximation.zwick_nae", "approximation", "vectors for not-all-equal 3-SAT"),
    Method("hybrid", "approximation.hybrid", "approximation", "vectors for clauses of any length"),
    # Exact algorithms with worst-case bounds
    Method(
        "formula-length",
        "worst_case.formula_length.engine",
        "exact",
        "Alferov's reduce and branch, for sparse formulas",
    ),
    Method(
        "width-reduction", "worst_case.width_reduction", "exact", "Sakai and Tamaki's algorithm, in polynomial space"
    ),
    # The engines of the portfolio
    Method("core-guided", "provers.core_guided", "exact", "OLL on a SAT oracle, for application instances"),
    Method("branch-and-bound", "provers.branch_and_bound.engine", "exact", "for short clauses over few variables"),
    Method("semidefinite", "provers.semidefinite", "exact", "semidefinite branch and bound, for dense graphs"),
    Method("odd-cycle", "provers.odd_cycle", "exact", "branch and cut, for sparse graphs"),
    Method("mip", "provers.mip.engine", "exact", "integer programming by HiGHS"),
    Method("branch-and-cut", "provers.branch_and_cut", "exact", "integer programming with exact bounds, for sums"),
    Method("bisection", "provers.bisection", "exact", "SAT calls under a limit on the cost, for schedules"),
    Method("local-search", "anytime.local_search.engine", "anytime", "flips guided by dynamic weights"),
    Method("annealing", "anytime.annealing.engine", "anytime", "for Max-Cut, Max-2-SAT and QUBO"),
    Method("oracle-search", "anytime.oracle_search.engine", "anytime", "short SAT calls around the best assignment"),
]
# Any other method gets the clauses that encode the rows.
_TAKING_ROWS = ("auto", "decoded", "core-guided", "mip", "branch-and-cut", "bisection", "local-search", "oracle-search")
_CERTIFIED = ("auto", "core-guided", "bisection", "branch-and-bound", "branch-and-cut", "odd-cycle")
METHODS = {method.name: method for method in _TABLE}


def find_method(name: str) -> Method:
    if name not in METHODS:
        raise MethodError(f"there is no method {name!r}; choose from {', '.join(METHODS)}")
    return METHODS[name]
