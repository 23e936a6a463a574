from collections.abc import Sequence
from typing import TypeAlias

from satmax.base.arrays import Indices, Literals
from satmax.problem.cnf import Cnf

_Pairs: TypeAlias = Sequence[tuple[int, int]]

class ProofWriter:
    """See cpp/proof/writer.hpp. Terms pair a coefficient with a literal, and multiples with a constraint."""

    spellings: list[str]
    rewriting: int
    offset: int
    last_id: int
    error: int
    def __init__(self, descriptor: int, length: int, /) -> None: ...
    def continue_from(self, parent: ProofWriter, /) -> None: ...
    def adopt(self, cnf: Cnf, names: Indices, /) -> None:
        """From now on, literals and the cost are this formula's. The names are of its variables and selectors."""

    def names_of(self, literals: Literals, /) -> Indices: ...
    def new_variable(self) -> int: ...
    def clause(self, literals: Sequence[int], /) -> int:
        """One whose opposite unit propagation refutes."""

    def clause_of_names(self, names: Sequence[int], /) -> int: ...
    def implication(self, conditions: Sequence[int], consequences: Sequence[int], /) -> int:
        """The same, for all consequences at once. A false condition weighs as much as all of them."""

    def sum(self, multiples: _Pairs, divisor: int = 1) -> int: ...
    def weakened(self, source: int, terms: _Pairs, bound: int, divisor: int = 1) -> int:
        """The terms reach the bound, by dropping or capping terms of the source, and then by division."""

    def define(self, literal: int, terms: _Pairs, bound: int, /) -> tuple[int, int]:
        """A new literal holds just when positive terms reach the bound. Returns that it implies this, and back."""

    def define_parity(self, first: int, second: int, /) -> int:
        """A new variable that is true just when two others differ."""

    def at_most_one(self, literals: Sequence[int], /) -> list[int]:
        """For each k, that at most one of the first k + 1 holds. Each excludes the earlier ones by propagation."""

    def below(self, cutoff: int, /) -> list[tuple[int, int]]:
        """Multiples whose sum keeps the cost below a known one."""

    def define_guard(self, guard: int, target: int, /) -> tuple[int, int]:
        """As `define`, for a cost below the target. In the converse, the guard weighs the target."""

    def forget(self, ids: Sequence[int], /) -> None: ...
    def put(self, text: str, /) -> None: ...
    def put_names(self, names: Indices, /) -> None: ...
    def flush(self) -> int:
        """Returns the length of the file."""

    def seal(self) -> None:
        """Any thread may call this. From then on the file is left alone."""
