"""From expressions to clauses and rows. A part is defined only in the direction used (Plaisted and Greenbaum 1986)."""

from collections.abc import Hashable, Iterable
from copy import copy
from operator import neg
from typing import Any, cast

from satmax.base.budget import Budget
from satmax.base.errors import InputError
from satmax.modelling.evaluation import Evaluator
from satmax.modelling.expressions import Affine, Atom, Expression, Quantity, division_ranges
from satmax.modelling.pickling import from_the_leaves
from satmax.modelling.posting import add_division, add_product, gains_as_a_number, post, post_negation, value_literal
from satmax.modelling.tables import CostTables, post_rows
from satmax.problem.arithmetic import DEFINITION, ONE, Arithmetic, Form, Pairs, Span, combined, constant
from satmax.problem.decomposition import Decomposer
from satmax.problem.globals import Kind, Operand
from satmax.problem.sum_encodings import ClauseWriter
from satmax.problem.tables import Table

Signed = tuple[Expression, bool]  # An expression that is no negation, and the value wanted of it.

# How a form may err about the sum that it stands for. Some choice of the helpers always makes the two equal.
_UNDER, _EXACT, _OVER = -1, 0, 1
# A disjunction of this few literals and one compound part is written into that part's clauses, and needs no helper.
_LONGEST_DISTRIBUTED = 3
# A conjunction or disjunction of more parts is written out once. From then on, helpers stand for it and its parts.
_LONGEST_REPEATED = 16
# For two operands: the weight of each, and that of their product.
_POLYNOMIALS = {"and": (0, 1), "or": (1, -1), "xor": (1, -2)}
_GLOBALS = {"all different": Kind.ALL_DIFFERENT, "circuit": Kind.CIRCUIT, "resource": Kind.RESOURCE}
_OPPOSITE = (1, -1), (-1, 1)
_PARTIAL = ("element", "quotient", "remainder")


class Encoder:
    """Each clause and row has an owner: a hard constraint's number, or `DEFINITION`.

    Definitions restrict no named variable, apart from keeping an integer within its bounds. A global
    constraint is one too: a literal switches it on. So is a function, which is free where it is not defined.
    """

    def __init__(self) -> None:
        self.numbers: dict[Hashable, int] = {}  # Of the named variables. For an integer, that of its lowest digit.
        self.integers: dict[Hashable, Span] = {}
        self.writer = ClauseWriter()
        self.arithmetic = Arithmetic(self.writer)
        self.owners: list[int] = []  # Of the clauses.
        self.gates: list[int] = []  # Two inputs and the output of each XOR gate, which is a definition.
        self._helpers: dict[Expression, int] = {}
        self._written_out: set[Expression] = set()
        self._defined: set[int] = set()  # The helper literals that imply their side of the expression.
        self._work: list[tuple[Signed, tuple[int, ...], int]] = []  # What must hold, unless what, and for which owner.
        self._spans: dict[Quantity, Span] = {}
        self._operands: dict[Atom, Operand] = {}
        self._bounded: set[tuple[int, int]] = set()  # The identity of a quantity, and a way in which it cannot err.
        self._quantities: list[tuple[Quantity, int]] = []  # Those still to be bounded.
        self._clash: str | None = None
        self._may_be_partial = False  # Whether it can have met a function that is not defined everywhere.
        self._conditions: dict[Atom, Expression] = {}  # For a node with such a function: that all in it are defined.
        self._searched_nodes: set[int] = set()  # The identities of the nodes that were searched for such.
        self._searched: list[Atom] = []  # Their roots, which keep those identities from being used again.
        self.keeps_pairs = True  # Whether a cost stays quadratic in the Booleans, as the engines for graphs need it.
        self.is_undecided = False  # Whether that has made a difference, and no solve has settled it.

    def __getstate__(self) -> dict[str, Any]:
        # Identities do not last. A definition may be written twice.
        return {**self.__dict__, "_bounded": set(), "_searched_nodes": set()}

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
        elif node._kind == "equal":
            self._write_equation(node, wanted, (), owner)
        else:
            self._work.append(((node, wanted), (), owner))
        try:
            if self._work or self._quantities or self._clash or len(self.owners) < len(self.writer.clauses):
                self._finish()
            if self._may_be_partial:
                self._require_defined(expression, owner)
        except InputError:  # None of it may stay in force.
            _drop(self.writer.clauses, self.owners, first_clause, owner)
            _drop(self.arithmetic.rows, self.arithmetic.owners, first_row, owner)
            raise

    def cost(self, affine: Affine) -> tuple[Form, Pairs, list[Table], list[int]]:
        """A form, products of pairs and tables that add up to the sum or more, and literals that imply it is defined.

        Arrays of constants become tables if one has several axes. Otherwise propagators know more about them.
        """
        pairs, tables, weights = Pairs(int), CostTables(self.arithmetic), [*affine.weights]
        atoms, rest = affine.atoms, affine.constant
        arrays = [place for place, atom in enumerate(atoms) if atom._kind == "element" and atom._name is not None]
        if any(atoms[place]._name.ndim > 1 for place in arrays):
            for place in arrays:
                indices = self._exact_forms(atoms[place]._operands[2:])
                if (least := tables.add(atoms[place]._name, weights[place], indices)) is not None:
                    rest, weights[place] = rest + least, 0
        form = self._form(weights, atoms, rest, _OVER, pairs)
        self._finish()
        conditions = {id(each): each for atom in affine.atoms for each in self._definedness(atom)}
        return form, pairs, tables.tables, [*map(self.literal, conditions.values())]

    def decompose(self, budget: Budget | None = None) -> None:
        """Writes the global constraints so far as clauses and rows. After `ReadStopped`, it is of no further use."""
        constraints, self.arithmetic.globals = self.arithmetic.globals, []
        Decomposer(self.arithmetic, budget).add_all(constraints)
        self._finish()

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
        if conditions := self._definedness(expression):
            literal = self._literal(Expression("and", (expression, *conditions)), True)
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
        self._require_defined(expression, DEFINITION)
        return clause, nae

    def _definedness(self, root: Atom) -> list[Expression]:
        """What must hold for the functions in it to be defined: one expression, or none."""
        known = self._conditions
        if self._may_be_partial and id(root) not in self._searched_nodes:
            self._searched.append(root)
            for node in from_the_leaves(root, lambda node: node._parts(), self._searched_nodes):
                own = node._operands[0].atoms if node._kind in _PARTIAL else ()
                inner = (known[part] for part in node._parts() if part in known)
                if parts := tuple({id(each): each for each in (*own, *inner)}.values()):
                    known[node] = cast(Expression, parts[0]) if len(parts) == 1 else Expression("and", parts)
        return [known[root]] if root in known else []

    def _require_defined(self, expression: Expression, owner: int) -> None:
        self._work += ((_signed(each, True), (), owner) for each in self._definedness(expression))
        self._finish()

    def _literal(self, expression: Expression, wanted: bool) -> int:
        node, wanted = _signed(expression, wanted)
        sign = 1 if wanted else -1
        if node._kind == "variable":
            return sign * self._variable(node._name)
        if node._kind == "equal" and (value := self._value_literal(node)):
            return sign * value
        if node._kind == "xor":
            return sign * (self._helpers.get(node) or self._gates(node))
        if node not in self._helpers:
            self._helpers[node] = self.writer.new_variables()
        literal = sign * self._helpers[node]
        if literal not in self._defined:
            self._defined.add(literal)
            self._work.append(((node, wanted), (-literal,), DEFINITION))
        return literal

    def _gates(self, root: Expression) -> int:
        """A chain of `^` gets gates that hold in both directions, so that the solve can recover its parity."""
        helpers, stack = self._helpers, [root]
        while stack:
            while (first := stack[-1]._operands[0])._kind == "xor" and first not in helpers:
                stack.append(first)
            inputs = []
            for operand in (node := stack[-1])._operands:
                part, sign = (operand._operands[0], -1) if operand._kind == "not" else (operand, 1)
                if part._kind == "variable":
                    inputs.append(sign * self._variable(part._name))
                elif part._kind != "xor":
                    self._literal(operand, False)  # Its helper needs both directions too.
                    inputs.append(self._literal(operand, True))
                elif part in helpers:
                    inputs.append(sign * helpers[part])
                else:
                    stack.append(part)
            if len(inputs) == 2 and stack.pop() not in helpers:
                helpers[node] = gate = self.writer.new_variables()
                self.gates += *inputs, gate
        return helpers[root]

    def _value_literal(self, node: Expression) -> int:
        """If the equation says that one number has a value that it can have, the literal for that, and otherwise 0."""
        if len(node._operands) != 1 or not isinstance(quantity := node._operands[0], Quantity) or not node._weights[0]:
            return 0
        value, rest = divmod(node._bound, node._weights[0])
        if rest or not quantity._low <= value <= quantity._high or quantity._low == quantity._high:
            return 0
        if not self.arithmetic.can_hold(quantity._low, quantity._high):
            return 0
        return value_literal(self.arithmetic, self._span(quantity, _EXACT).first, value - quantity._low)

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
        for way in (_EXACT,) if node._kind != "maximum" else (_UNDER, _OVER) if error == _EXACT else (error,):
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
                self._may_be_partial = True
            elif not isinstance(atom, Quantity):
                self._add_expression(form, atom, weight, error * (1 if weight > 0 else -1), pairs)
            elif atom._kind == "product" and expand:
                self._add_product(form, atom, weight, pairs)
            elif (
                atom._kind == "element"
                and atom._name is not None
                and expand
                and not self.arithmetic.can_hold(atom._low, atom._high)
            ):
                self._add_by_values(form, atom, weight)
            else:
                self.arithmetic.add_span(form, self._span(atom, error * (1 if weight > 0 else -1)), weight)
        return form

    def _exact_forms(self, operands: Iterable[Affine]) -> list[Form]:
        return [self._form(*operand, _EXACT) for operand in operands]

    def _add_product(self, form: Form, node: Quantity, weight: int, pairs: Pairs | None) -> None:
        one, other = (self._form(*operand, _EXACT, expand=False) for operand in node._operands)
        is_weighted = pairs is not None and all(gains_as_a_number(self.arithmetic, each, True) for each in (one, other))
        self.is_undecided |= is_weighted and self.keeps_pairs
        add_product(self.arithmetic, form, one, other, weight, pairs, is_weighted and not self.keeps_pairs)

    def _add_by_values(self, form: Form, node: Quantity, weight: int) -> None:
        """For a table of long numbers, such as floats. Its entries become weights, which the solve can round."""
        self._may_be_partial |= bool(node._operands[0].atoms)
        index = self.arithmetic.operand(self._form(*node._operands[1], _EXACT, expand=False))
        (number, sign), (_, offset) = [*self.arithmetic.form_of(index).items()] if index[0] else [(0, 0), (0, index[2])]
        for place in range(node._name.size) if number else [offset] * (0 <= offset < node._name.size):
            if 0 <= (value := sign * (place - offset)) <= self.arithmetic.top(number):
                literal = value_literal(self.arithmetic, number, value) if number else ONE
                form[abs(literal)] += (-weight if literal < 0 else weight) * int(node._name.flat[place])
                form[ONE] += weight * int(node._name.flat[place]) * (literal < 0)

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
            literal = self._literal(node, value) * (1 if value else -1)
        if literal < 0:
            form[ONE] += weight
        form[abs(literal)] += weight if literal > 0 else -weight

    def _finish(self) -> None:
        done = set()
        while self._work or self._quantities:
            if not self._work:
                self._bound(*self._quantities.pop())
                continue
            (node, wanted), unless, whose = self._work.pop()
            if (key := (id(node), wanted, unless)) not in done:
                done.add(key)
                self._write(node, wanted, unless, whose)
        self._own_definitions()
        if (clash := self._clash) is not None:  # The expression came from another model.
            self._clash, self._helpers, self._spans, self._operands, self._bounded = None, {}, {}, {}, set()
            raise InputError(clash)

    def _own_definitions(self) -> None:
        self.owners += [DEFINITION] * (len(self.writer.clauses) - len(self.owners))

    def _add_clause(self, literals: list[int], owner: int) -> None:
        if len(self.owners) < len(self.writer.clauses):
            self._own_definitions()
        self.owners.append(owner)
        self.writer.clauses.append(literals)

    def _bound(self, node: Quantity, error: int) -> None:
        """Keeps the helper of a maximum at least or at most as great as that, and any other equal to its function."""
        arithmetic = self.arithmetic
        arithmetic.add_span(result := Form(int), self._spans[node], 1)
        if node._kind == "product":
            self._add_product(result, node, -1, None)
            arithmetic.equate(result, (), DEFINITION)
        elif node._kind != "maximum":
            self._may_be_partial |= bool(node._operands[0].atoms)
            cells = None if node._name is None else node._name.ravel()
            forms = self._exact_forms(node._operands[1 : None if cells is None else 2])
            if node._kind == "element":
                guard = next((-self._literal(cast(Expression, each), False) for each in node._operands[0].atoms), 0)
                post(arithmetic, Kind.ELEMENT, guard, [result, *forms], cells)
            else:
                ranges = division_ranges(*node._operands[1:]).items()
                parts = (result if kind == node._kind else arithmetic.new_form(*ends) for kind, ends in ranges)
                add_division(arithmetic, *forms, *parts)
        elif error == _UNDER:
            post(arithmetic, Kind.MAXIMUM, 0, [result, *(self._form(*operand, _UNDER) for operand in node._operands)])
        else:
            for operand in node._operands:
                arithmetic.require(combined((1, result), (-1, self._form(*operand, _OVER))), (), DEFINITION)

    def _write_equation(self, node: Expression, wanted: bool, unless: tuple[int, ...], owner: int) -> None:
        arithmetic = self.arithmetic
        if whole := node._weights in _OPPOSITE and self._as_global(node, wanted):
            arithmetic.globals.append((whole[0], self._switch(unless, owner), whole[1], None))
        elif (unless or not wanted) and (literal := self._value_literal(node)):
            self._add_clause([*unless, literal if wanted else -literal], owner)
        elif wanted:
            arithmetic.equate(self._form(node._weights, node._operands, -node._bound, _EXACT), unless, owner)
        else:
            form = self._form(node._weights, node._operands, -node._bound, _EXACT)
            arithmetic.require_any([combined((sign, form), (1, constant(-1))) for sign in (1, -1)], unless, owner)

    def _as_global(self, node: Expression, wanted: bool) -> tuple[Kind, tuple[Operand, ...]] | None:
        """For an equation of two atoms: that two integers differ, or that one is the product of two."""
        (one, other), shift = node._operands, node._bound * node._weights[0]
        if not wanted:
            first, second = self._operand(one), self._operand(other, shift)
            return first and second and (Kind.ALL_DIFFERENT, (first, second))
        if one._kind != "product":
            one, other, shift = other, one, -shift
        if (
            one._kind != "product"
            or (left := one._operands[0]).weights != (1,)
            or (right := one._operands[1]).weights != (1,)
        ):
            return None
        result = self._operand(other, shift)
        first, second = self._operand(left.atoms[0], left.constant), self._operand(right.atoms[0], right.constant)
        return result and first and second and (Kind.PRODUCT, (result, first, second))

    def _operand(self, atom: Atom, shift: int = 0) -> Operand | None:
        """The atom plus the shift, if it is an integer that a global constraint can take as it is."""
        if (known := self._operands.get(atom)) is None:
            if (
                type(atom) is not Quantity
                or atom._high - atom._low < 2
                or not self.arithmetic.can_hold(atom._low, atom._high)
            ):
                return None
            known = self._operands[atom] = self._span(atom, _EXACT)[:3]
        if not shift:
            return known
        return (known[0], known[1], known[2] + shift) if self.arithmetic.can_hold(shift, shift) else None

    def _switch(self, unless: tuple[int, ...], owner: int) -> int:
        """A literal that is true unless one of these is."""
        if len(unless) == 1 and owner == DEFINITION:
            return -unless[0]
        self._add_clause([*unless, switch := self.writer.new_variables()], owner)
        return switch

    def _write_row(self, node: Expression, wanted: bool, unless: tuple[int, ...], owner: int) -> None:
        weights = node._weights if wanted else map(neg, node._weights)
        form = self._form(weights, node._operands, -node._bound if wanted else node._bound - 1, _UNDER)
        self.arithmetic.require(form, unless, owner)

    def _write(self, node: Expression, wanted: bool, unless: tuple[int, ...], owner: int) -> None:
        if node in self._written_out and unless != (self._helpers.get(node, 0) * (-1 if wanted else 1),):
            self._add_clause([*unless, self._literal(node, wanted)], owner)
        elif node._kind == ("and" if wanted else "or"):
            self._work += ((part, unless, owner) for part in reversed(self._spread((node, wanted), True, True)))
        elif node._kind == "xor":
            first, second = node._operands
            for value in True, False:
                self._add_clause([*unless, self._literal(first, value), self._literal(second, value == wanted)], owner)
        elif node._kind == "at least":
            self._write_row(node, wanted, unless, owner)
        elif node._kind == "equal":
            self._write_equation(node, wanted, unless, owner)
        elif node._kind == "table":
            post_rows(
                self.arithmetic, self._switch(unless, owner), self._exact_forms(node._weights), node._name, wanted
            )
        elif node._kind in _GLOBALS:
            forms = self._exact_forms(node._weights)
            (post if wanted else post_negation)(
                self.arithmetic, _GLOBALS[node._kind], self._switch(unless, owner), forms
            )
        else:
            parts = self._spread((node, wanted), False, True)
            compound = [part for part in parts if not self._has_literal(part[0])]
            # Of two sums, one holds if a helper is true and the other if it is false.
            is_single = len(compound) == 1 or (len(compound) == 2 and compound[-1][0]._kind == "at least")
            if is_single and len(unless) + len(parts) - 1 <= _LONGEST_DISTRIBUTED:
                others = (self._literal(*part) for part in parts if part is not compound[-1])
                self._work.append((compound[-1], (*unless, *others), owner))
            else:
                self._add_clause([*unless, *(self._literal(*part) for part in parts)], owner)

    def _has_literal(self, node: Expression) -> bool:
        return node._kind == "variable" or (node._kind == "equal" and bool(self._value_literal(node)))

    def _spread(self, whole: Signed, needs_all: bool, opens_whole: bool = False) -> list[Signed]:
        """The parts of nested conjunctions or, unless it `needs_all`, disjunctions."""
        parts, opened, seen, stack = [], [], set(), [whole]
        while stack:
            node, wanted = signed = stack.pop()
            if (id(node), wanted) in seen:
                continue
            seen.add((id(node), wanted))
            is_nested = node._kind == ("and" if wanted == needs_all else "or")
            if is_nested and ((opens_whole and signed is whole) or node not in self._written_out):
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


def _drop(items: list[Any], owners: list[int], first: int, owner: int) -> None:
    kept = [(item, whose) for item, whose in zip(items[first:], owners[first:], strict=True) if whose != owner]
    items[first:], owners[first:] = [item for item, _ in kept], [whose for _, whose in kept]
