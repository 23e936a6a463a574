"""From expressions to clauses and rows. A part is defined only in the direction used (Plaisted and Greenbaum 1986)."""

from collections.abc import Hashable, Iterable
from copy import copy
from operator import neg
from typing import Any

from satmax.base.errors import InputError
from satmax.modelling.arithmetic import DEFINITION, ONE, Arithmetic, Form, Pairs, Span
from satmax.modelling.evaluation import Evaluator
from satmax.modelling.expressions import Affine, Atom, Expression, Quantity
from satmax.problem.sum_encodings import ClauseWriter

Signed = tuple[Expression, bool]  # An expression that is no negation, and the value wanted of it.

# How a form may err about the sum that it stands for. Some choice of the helpers always makes the two equal.
_UNDER, _EXACT, _OVER = -1, 0, 1
# A disjunction of this few literals and one compound part is written into that part's clauses, and needs no helper.
_LONGEST_DISTRIBUTED = 3
# A conjunction or disjunction of more parts is written out once. From then on, helpers stand for it and its parts.
_LONGEST_REPEATED = 16
# For two operands: the weight of each, and that of their product.
_POLYNOMIALS = {"and": (0, 1), "or": (1, -1), "xor": (1, -2)}


class Encoder:
    """Each clause and row has an owner: a hard constraint's number, or `DEFINITION`.

    Definitions restrict no named variable, apart from keeping an integer within its bounds.
    """

    def __init__(self) -> None:
        self.numbers: dict[Hashable, int] = {}  # Of the named variables. For an integer, that of its lowest digit.
        self.integers: dict[Hashable, Span] = {}
        self.writer = ClauseWriter()
        self.arithmetic = Arithmetic(self.writer)
        self.owners: list[int] = []  # Of the clauses.
        self._helpers: dict[Expression, int] = {}
        self._written_out: set[Expression] = set()
        self._defined: set[int] = set()  # The helper literals that imply their side of the expression.
        self._work: list[tuple[Signed, tuple[int, ...], int]] = []  # What must hold, unless what, and for which owner.
        self._spans: dict[Quantity, Span] = {}
        self._bounded: set[tuple[int, int]] = set()  # The identity of a quantity, and a way in which it cannot err.
        self._quantities: list[tuple[Quantity, int]] = []  # Those still to be bounded.
        self._clash: str | None = None

    def __getstate__(self) -> dict[str, Any]:
        return {**self.__dict__, "_bounded": set()}  # Identities do not last. A definition may be written twice.

    def copy(self) -> "Encoder":
        twin = Encoder()
        twin.__dict__.update({name: copy(part) for name, part in vars(self).items()})
        twin.writer.clauses = self.writer.clauses.copy()
        vars(twin.arithmetic).update(
            {name: copy(part) for name, part in vars(self.arithmetic).items()}, writer=twin.writer
        )
        return twin

    def number(self, name: Hashable) -> int:
        """The Boolean variable of this name."""
        if name not in self.numbers:
            self.numbers[name] = self.writer.new_variables()
        elif name in self.integers:
            raise InputError(f"{name!r:.60} is an integer variable of this model")
        return self.numbers[name]

    def integer(self, name: Hashable, low: int, high: int) -> Span:
        if name not in self.numbers:
            self.integers[name] = self.arithmetic.new_span(low, high)
            self.numbers[name] = self.integers[name].first
        if (span := self.integers.get(name)) is None:
            raise InputError(f"{name!r:.60} is a Boolean variable of this model")
        if (span.low, span.high) != (low, high):
            raise InputError(f"the integer {name!r:.60} of this model goes from {span.low} to {span.high}")
        return span

    def require(self, expression: Expression, owner: int) -> None:
        first_clause, first_row = len(self.owners), len(self.arithmetic.rows)
        node, wanted = _signed(expression, True)
        if node._kind == "at least":
            self._write_row(node, wanted, (), owner)
        else:
            self._work.append(((node, wanted), (), owner))
        try:
            if self._work or self._quantities or self._clash:
                self._finish()
        except InputError:  # None of it may stay in force.
            _drop(self.writer.clauses, self.owners, first_clause, owner)
            _drop(self.arithmetic.rows, self.arithmetic.owners, first_row, owner)
            raise

    def cost(self, affine: Affine) -> tuple[Form, Pairs]:
        """A form and products of pairs that add up to the sum or more."""
        pairs = Pairs(int)
        form = self._form(*affine, _OVER, pairs)
        self._finish()
        return form, pairs

    def helper_values(self, evaluator: Evaluator) -> list[int]:
        """The literals that make the helpers of expressions and quantities say what is so."""
        literals = [helper if evaluator.value(node) else -helper for node, helper in self._helpers.items()]
        return literals + [
            digit for node, span in self._spans.items() for digit in span.literals(evaluator.value(node))
        ]

    def literal(self, expression: Expression) -> int:
        """A literal that implies the expression, and can be true whenever that holds."""
        literal = self._literal(expression, True)
        self._finish()
        return literal

    def clause(self, expression: Expression) -> tuple[list[int], bool]:
        """Like `literal`, but a clause, and whether it is a not-all-equal one. The common shapes need no helper."""
        node, wanted = _signed(expression, True)
        if nae := node._kind == "xor" and all(map(_is_literal, node._operands)):
            parts = [(node._operands[0], True), (node._operands[1], wanted)]
        else:
            parts = self._spread((node, wanted), False)
        clause = [self._literal(*part) for part in parts]
        self._finish()
        return clause, nae

    def _literal(self, expression: Expression, wanted: bool) -> int:
        node, wanted = _signed(expression, wanted)
        sign = 1 if wanted else -1
        if node._kind == "variable":
            return sign * self._variable(node._name)
        if node not in self._helpers:
            self._helpers[node] = self.writer.new_variables()
        literal = sign * self._helpers[node]
        if literal not in self._defined:
            self._defined.add(literal)
            self._work.append(((node, wanted), (-literal,), DEFINITION))
        return literal

    def _variable(self, name: Hashable) -> int:
        try:
            return self.number(name)
        except InputError as error:
            self._clash = error.message
            return self.writer.new_variables()

    def _span(self, node: Quantity, error: int) -> Span:
        if node._kind == "integer":
            try:
                return self.integer(node._name, node._low, node._high)
            except InputError as clash:
                self._clash = clash.message
                return self.arithmetic.new_span(node._low, node._high)
        if node not in self._spans:
            self._spans[node] = self.arithmetic.new_span(node._low, node._high)
        for way in (_EXACT,) if node._kind == "product" else (_UNDER, _OVER) if error == _EXACT else (error,):
            if (id(node), way) not in self._bounded:
                self._bounded.add((id(node), way))
                self._quantities.append((node, way))
        return self._spans[node]

    def _form(
        self,
        weights: Iterable[int],
        atoms: Iterable[Atom],
        constant: int,
        error: int,
        pairs: Pairs | None = None,
        *,
        expand: bool = True,
    ) -> Form:
        """With `expand`, a product is multiplied out. Within another it gets a helper, so that nothing recurses."""
        form, numbers, integers = Form(int, {ONE: constant}), self.numbers, self.integers
        for weight, atom in zip(weights, atoms, strict=True):
            if atom._kind == "variable" and atom._name in numbers and atom._name not in integers:
                form[numbers[atom._name]] += weight
            elif atom._kind == "integer" and (span := integers.get(atom._name)) and span[2:] == (atom._low, atom._high):
                self.arithmetic.add_span(form, span, weight)
            elif not weight:
                continue
            elif not isinstance(atom, Quantity):
                self._add_expression(form, atom, weight, error * (1 if weight > 0 else -1), pairs)
            elif atom._kind == "product" and expand:
                self._add_product(form, atom, weight, pairs)
            else:
                self.arithmetic.add_span(form, self._span(atom, error * (1 if weight > 0 else -1)), weight)
        return form

    def _add_product(self, form: Form, node: Quantity, weight: int, pairs: Pairs | None) -> None:
        one, other = (self._form(*operand, _EXACT, expand=False) for operand in node._operands)
        self.arithmetic.add_product(form, one, other, weight, pairs)

    def _add_expression(self, form: Form, expression: Expression, weight: int, error: int, pairs: Pairs | None) -> None:
        node, wanted = _signed(expression, True)
        if not wanted:
            form[ONE] += weight
            weight, error = -weight, -error
        if (
            pairs is not None
            and node._kind in _POLYNOMIALS
            and len(node._operands) == 2
            and all(map(_is_literal, node._operands))
        ):
            each, both = _POLYNOMIALS[node._kind]
            one, other = (self._form([1], [operand], 0, _EXACT) for operand in node._operands)
            for variable, size in [*one.items(), *other.items()]:
                form[variable] += weight * each * size
            self.arithmetic.add_product(form, one, other, weight * both, pairs)
            return
        for value in (True, False) if error == _EXACT else (error == _UNDER,):
            variable = abs(self._literal(node, value))
        form[variable] += weight

    def _finish(self) -> None:
        done = set()
        while self._work or self._quantities:
            if not self._work:
                self._bound(*self._quantities.pop())
                self.owners += [DEFINITION] * (len(self.writer.clauses) - len(self.owners))
                continue
            (node, wanted), unless, whose = self._work.pop()
            if (key := (id(node), wanted, unless)) not in done:
                done.add(key)
                self._write(node, wanted, unless, whose)
                self.owners += [whose] * (len(self.writer.clauses) - len(self.owners))
        if (clash := self._clash) is not None:  # The expression came from another model.
            self._clash, self._helpers, self._spans, self._bounded = None, {}, {}, set()
            raise InputError(clash)

    def _bound(self, node: Quantity, error: int) -> None:
        """Keeps the helper of a product equal to it, and that of a maximum at least or at most as great."""
        arithmetic, span = self.arithmetic, self._spans[node]
        if node._kind == "product":
            self._add_product(form := Form(int), node, 1, None)
            arithmetic.add_span(form, span, -1)
            arithmetic.require(form, (), DEFINITION, equal=True)
            return
        choices = [0] * len(node._operands)
        if error == _UNDER and len(choices) == 2:
            choices = [first := self.writer.new_variables(), -first]
        elif error == _UNDER:
            choices = [self.writer.new_variables() for _ in choices]
            self.writer.clauses.append(choices)
        for (weights, atoms, constant), choice in zip(node._operands, choices, strict=True):
            form = self._form([-error * weight for weight in weights], atoms, -error * constant, _UNDER)
            arithmetic.add_span(form, span, error)
            arithmetic.require(form, (-choice,) if choice else (), DEFINITION)

    def _write_row(self, node: Expression, wanted: bool, unless: tuple[int, ...], owner: int) -> None:
        weights = node._weights if wanted else map(neg, node._weights)
        form = self._form(weights, node._operands, -node._bound if wanted else node._bound - 1, _UNDER)
        self.arithmetic.require(form, unless, owner)

    def _write(self, node: Expression, wanted: bool, unless: tuple[int, ...], owner: int) -> None:
        if wanted and not unless and (side := _equation(node)) is not None:
            self.arithmetic.require(
                self._form(side._weights, side._operands, -side._bound, _EXACT), (), owner, equal=True
            )
        elif node in self._written_out and unless != (self._helpers.get(node, 0) * (-1 if wanted else 1),):
            self.writer.clauses.append([*unless, self._literal(node, wanted)])
        elif node._kind == ("and" if wanted else "or"):
            self._work += ((part, unless, owner) for part in reversed(self._spread((node, wanted), True, True)))
        elif node._kind == "xor":
            first, second = node._operands
            for value in True, False:
                self.writer.clauses.append(
                    [*unless, self._literal(first, value), self._literal(second, value == wanted)]
                )
        elif node._kind == "at least":
            self._write_row(node, wanted, unless, owner)
        else:
            parts = self._spread((node, wanted), False, True)
            compound = [part for part in parts if part[0]._kind != "variable"]
            # Of two sums, one holds if a helper is true and the other if it is false.
            is_single = len(compound) == 1 or (len(compound) == 2 and compound[-1][0]._kind == "at least")
            if is_single and len(unless) + len(parts) - 1 <= _LONGEST_DISTRIBUTED:
                others = (self._literal(*part) for part in parts if part is not compound[-1])
                self._work.append((compound[-1], (*unless, *others), owner))
            else:
                self.writer.clauses.append([*unless, *(self._literal(*part) for part in parts)])

    def _spread(self, whole: Signed, needs_all: bool, opens_whole: bool = False) -> list[Signed]:
        """The parts of nested conjunctions or, unless it `needs_all`, disjunctions. An equation stays one part."""
        parts, opened, seen, stack = [], [], set(), [whole]
        while stack:
            node, wanted = signed = stack.pop()
            if (id(node), wanted) in seen:
                continue
            seen.add((id(node), wanted))
            is_nested = node._kind == ("and" if wanted == needs_all else "or")
            if is_nested and (
                (opens_whole and signed is whole)
                or not (node in self._written_out or (needs_all and _equation(node) is not None))
            ):
                opened.append(node)
                stack += (_signed(operand, wanted) for operand in reversed(node._operands))
            else:
                parts.append(signed)
        if len(seen) > _LONGEST_REPEATED:
            self._written_out.update(opened)
        return parts


def _signed(expression: Expression, wanted: bool) -> Signed:
    return (expression._operands[0], not wanted) if expression._kind == "not" else (expression, wanted)


def _is_literal(expression: Expression) -> bool:
    return _signed(expression, True)[0]._kind == "variable"


def _equation(node: Expression) -> Expression | None:
    """If the node says that a sum reaches a bound and does not exceed it: the first of those two."""
    if node._kind != "and" or len(node._operands) != 2:
        return None
    reaches, (exceeds, wanted) = node._operands[0], _signed(node._operands[1], True)
    is_same = reaches._kind == exceeds._kind == "at least" and reaches._operands is exceeds._operands
    is_same = is_same and reaches._weights is exceeds._weights
    return reaches if is_same and not wanted and exceeds._bound == reaches._bound + 1 else None


def _drop(items: list[Any], owners: list[int], first: int, owner: int) -> None:
    kept = [(item, whose) for item, whose in zip(items[first:], owners[first:], strict=True) if whose != owner]
    items[first:], owners[first:] = [item for item, _ in kept], [whose for _, whose in kept]
