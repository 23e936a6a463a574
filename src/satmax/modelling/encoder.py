"""From expressions to clauses. A subexpression is defined only in the direction used (Plaisted and Greenbaum 1986)."""

from collections.abc import Hashable
from copy import copy

from satmax.modelling.expressions import Expression
from satmax.problem.sum_encodings import ClauseWriter

Signed = tuple[Expression, bool]  # An expression that is no negation, and the value wanted of it.

DEFINITION = -1
# A disjunction of this few literals and one compound part is written into that part's clauses, and needs no helper.
_LONGEST_DISTRIBUTED = 3


class Encoder:
    """Each clause has an owner: a hard constraint's number, or `DEFINITION`. Definitions restrict no named variable."""

    def __init__(self) -> None:
        self.numbers: dict[Hashable, int] = {}  # Of the named variables.
        self.writer = ClauseWriter()
        self.owners: list[int] = []
        self._helpers: dict[Expression, int] = {}
        self._defined: set[int] = set()  # The helper literals that imply their side of the expression.
        self._work: list[tuple[Signed, tuple[int, ...], int]] = []  # What must hold, unless what, and for which owner.

    def copy(self) -> "Encoder":
        twin = Encoder()
        twin.__dict__.update({name: copy(part) for name, part in self.__dict__.items()})
        twin.writer.clauses = self.writer.clauses.copy()
        return twin

    def number(self, name: Hashable) -> int:
        if name not in self.numbers:
            self.numbers[name] = self.writer.new_variables()
        return self.numbers[name]

    def require(self, expression: Expression, owner: int) -> None:
        self._work.append((_signed(expression, True), (), owner))
        self._finish()

    def literal(self, expression: Expression) -> int:
        """A literal that implies the expression, and can be true whenever that holds."""
        literal = self._literal(expression, True)
        self._finish()
        return literal

    def clause(self, expression: Expression) -> tuple[list[int], bool]:
        """Like `literal`, but a clause, and whether it is a not-all-equal one. The common shapes need no helper."""
        node, wanted = _signed(expression, True)
        if nae := node._kind == "xor" and all(_signed(part, True)[0]._kind == "variable" for part in node._operands):
            parts = [(node._operands[0], True), (node._operands[1], wanted)]
        else:
            parts = _alternatives((node, wanted))
        clause = [self._literal(*part) for part in parts]
        self._finish()
        return clause, nae

    def _literal(self, expression: Expression, wanted: bool) -> int:
        node, wanted = _signed(expression, wanted)
        sign = 1 if wanted else -1
        if node._kind == "variable":
            return sign * self.number(node._name)
        if node not in self._helpers:
            self._helpers[node] = self.writer.new_variables()
        literal = sign * self._helpers[node]
        if literal not in self._defined:
            self._defined.add(literal)
            self._work.append(((node, wanted), (-literal,), DEFINITION))
        return literal

    def _finish(self) -> None:
        done = set()
        while self._work:
            (node, wanted), unless, owner = self._work.pop()
            if (key := (id(node), wanted, unless)) not in done:
                done.add(key)
                self._write(node, wanted, unless, owner)
                self.owners += [owner] * (len(self.writer.clauses) - len(self.owners))

    def _write(self, node: Expression, wanted: bool, unless: tuple[int, ...], owner: int) -> None:
        if node._kind == ("and" if wanted else "or"):
            self._work += ((_signed(operand, wanted), unless, owner) for operand in reversed(node._operands))
        elif node._kind == "xor":
            first, second = node._operands
            for value in True, False:
                self.writer.clauses.append(
                    [*unless, self._literal(first, value), self._literal(second, value == wanted)]
                )
        elif node._kind == "at least":
            weights = node._weights if wanted else [-weight for weight in node._weights]
            bound = (node._bound if wanted else 1 - node._bound) - sum(weight for weight in weights if weight < 0)
            terms = zip(weights, node._operands, strict=True)
            self.writer.at_least(
                [(abs(weight), self._literal(term, weight > 0)) for weight, term in terms], bound, unless
            )
        else:
            parts = _alternatives((node, wanted))
            compound = [part for part in parts if part[0]._kind != "variable"]
            if len(compound) == 1 and len(unless) + len(parts) - 1 <= _LONGEST_DISTRIBUTED:
                others = (self._literal(*part) for part in parts if part is not compound[0])
                self._work.append((compound[0], (*unless, *others), owner))
            else:
                self.writer.clauses.append([*unless, *(self._literal(*part) for part in parts)])


def _signed(expression: Expression, wanted: bool) -> Signed:
    return (expression._operands[0], not wanted) if expression._kind == "not" else (expression, wanted)


def _alternatives(whole: Signed) -> list[Signed]:
    """The parts, none of them a disjunction, of which one must be as wanted."""
    parts, seen, stack = [], set(), [whole]
    while stack:
        node, wanted = stack.pop()
        if (id(node), wanted) in seen:
            continue
        seen.add((id(node), wanted))
        if node._kind == ("or" if wanted else "and"):
            stack += (_signed(operand, wanted) for operand in reversed(node._operands))
        else:
            parts.append((node, wanted))
    return parts
