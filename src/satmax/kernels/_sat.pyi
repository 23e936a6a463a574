import numpy as np
from numpy.typing import NDArray

from satmax.base.arrays import Assignment, Indices, Literals
from satmax.base.budget import Budget
from satmax.problem.cnf import Cnf
from satmax.problem.globals import Globals
from satmax.problem.parities import Parities
from satmax.problem.rows import Rows
from satmax.search.proof import Proof

class Oracle:
    """An incremental SAT solver, for one thread at a time."""

    exported_variables: int
    @property
    def variables(self) -> int: ...
    @property
    def eliminated(self) -> int: ...
    @property
    def conflicts(self) -> int: ...
    @property
    def work(self) -> int:
        """Memory accesses so far, roughly. About 5e7 take a second."""

    def take_exports(self) -> list[int]:
        """The short clauses learnt since the last time, over the first `exported_variables`. Each ends with 0."""

    def add_variables(self, count: int, /) -> int:
        """Returns the first of the new variables."""

    def add_clauses(self, literals: list[int], /) -> None:
        """Each clause ends with 0 and repeats no literal."""

    def load(self, cnf: Cnf, first: int, selectors: Literals, budget: Budget, /) -> int:
        """Loads clauses from `first` into a new oracle, and returns where to go on.

        Each soft clause's entry of `selectors` becomes a literal that implies the clause.
        """

    def add_rows(self, rows: Rows, first: int, budget: Budget, /) -> int:
        """Adds rows of a normal form from `first` on, and returns where to go on."""

    def add_parities(self, parities: Parities, /) -> None: ...
    def add_globals(self, constraints: Globals, budget: Budget, /) -> None:
        """After the rows, which have the bounds."""

    def side_of(self, digit: int, /) -> int:
        """The side of the number that has this digit, or -1. Side s ^ 1 is the negative of side s, and side 0 is 0."""

    def add_objective(self, selectors: Literals, weights: Indices, /) -> int:
        """The side of a new integer that is at least the weight of the false selectors, which stays below 2^60."""

    def add_relaxation(self, cnf: Cnf, selectors: Literals, rows: Rows, wholes: Globals, budget: Budget, /) -> bool:
        """After `add_objective`, with what was loaded. A linear program then bounds the cost and guides decisions.

        False if some integers had too many values to get a column for each.
        """

    def share_bounds(self) -> None:
        """From now on, short learnt clauses over the present variables and integers are kept for the next method."""

    def take_bound_clauses(self) -> Indices: ...
    def add_bound_clauses(self, atoms: Indices, /) -> None:
        """From an oracle that was loaded in the same way."""

    def relax(self, budget: Budget, /) -> bool:
        """Solves that program at the root, with cutting planes. False if the budget ends first."""

    def at_least(self, side: int, value: int, /) -> int:
        """The literal for this bound."""

    def lows(self, sides: Indices | list[int], assumed: bool = False) -> Indices:
        """Their bounds at the root or, after `assume_until`, under what was `assumed`."""

    def cost_terms(self) -> tuple[Indices, Indices, int]:
        """After `add_objective`: sides, their positive weights, and a constant, which add up to the cost."""

    def add_sum(self, sides: list[int], /) -> tuple[int, int]:
        """The least value of their sum, and the side of a new integer that is at least its excess over that."""

    def restrict_to(self, before: Indices, offsets: Indices, after: Indices, /) -> int:
        """A literal under which each side `before` plus its offset is at most that `after`. It ends the last."""

    def solve(self, assumptions: Literals, budget: Budget, conflicts: int | None = None) -> bool | None:
        """None if a limit came first. The same call then goes on where this one stopped."""

    def core(self) -> list[int]:
        """After False: assumptions that cannot all hold. Empty if the clauses alone cannot."""

    def model(self) -> Assignment:
        """The last assignment that any call found."""

    def limit_cost(self, selectors: Literals, weights: Indices, allowance: int, ids: list[int] = ...) -> None:
        """From now on the false `selectors` weigh `allowance` at most. What earlier limits taught still holds.

        In a proof, `ids` are the constraints that say so. The oracle has them forgotten when the limit is replaced.
        """

    def assume_until(self, literals: Literals, free: int, /) -> int:
        """Propagates literals until one conflicts or only `free` variables are open, and returns how many."""

    def values(self) -> NDArray[np.int8]:
        """After `assume_until`: 1, -1 or 0 for each variable that is true, false or open."""

    def order_by_activity(self, wanted: bool, /) -> None:
        """Decides by VSIDS, which suits hard calls, or else by VMTF, which suits easy ones."""

    def prefer(self, literals: Literals, /) -> None:
        """Decides these variables next, the last one first."""

    def set_phases(self, values: Assignment, overrides: Literals, held: bool, /) -> None:
        """The values that decisions try. Unless `held`, the search may replace them."""

    def set_proof(self, proof: Proof, /) -> None:
        """Before `load`. It gets all that is learnt, and each core. Whoever adds a clause must have derived it."""

    @property
    def proof(self) -> Proof | None: ...
    def set_witness(self, assignment: Assignment, cost: int, /) -> None:
        """Before `load`. Every clause that is added or learnt, and every core, must keep it (witness.py)."""

    @property
    def witness_cost(self) -> int | None:
        """None if there is no witness."""

    def witness_holds(self, literal: int, /) -> bool: ...
    def extend_witness(self, variable: int, value: bool, /) -> None:
        """A new variable is false in the witness until this says otherwise."""

    def expect_below(self, cutoff: int, /) -> None:
        """What follows may lose the assignments that cost this much, so a witness that does is dropped."""

    def harvest_cores(self, assumptions: Literals, budget: Budget, /) -> list[list[int]]:
        """Disjoint cores that propagation alone reveals."""

    def sweep_cores(self, base: Literals, others: Literals, budget: Budget, /) -> list[list[int]]:
        """The same, but each is a few neighbours among the `others`, with members of `base`, which they may share."""

    def minimise_core(self, core: list[int], budget: Budget, conflicts_each: int, work: int, /) -> list[int]:
        """A subset that is still a core. The last literals are the first to go."""

    def exclusive_groups(self, literals: Literals, budget: Budget, work: int, /) -> list[list[int]]:
        """Disjoint groups of places in `literals`, in each of which at most one literal can be true."""
