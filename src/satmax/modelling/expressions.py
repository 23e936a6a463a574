"""Boolean expressions and weighted sums of them. Nothing here recurses on depth: a chain may be of any length."""

import math
from collections.abc import Hashable, Iterable, Mapping
from fractions import Fraction
from typing import Any, Literal, NoReturn, TypeAlias

import numpy as np

from satmax.base.errors import InputError
from satmax.problem.weights import WeightLike, exact_weight

Kind: TypeAlias = Literal["variable", "not", "and", "or", "xor", "at least"]
Exact: TypeAlias = int | Fraction
Operand: TypeAlias = "Expression | bool"
Addend: TypeAlias = "Linear | WeightLike"

_SYMBOLS = {"and": " & ", "or": " | ", "xor": " ^ "}
_DEEPEST_SHOWN = 4
_MOST_SHOWN = 6


class Linear:
    """What can be added, scaled and compared: an expression, which counts as 0 or 1, or a sum."""

    __slots__ = ()
    # Makes a NumPy number on the left leave the operator to us.
    __array_priority__ = 1.0

    def __add__(self, other: Addend) -> "Sum":
        return Sum((1, self), _part(1, other))

    __radd__ = __add__

    def __sub__(self, other: Addend) -> "Sum":
        return Sum((1, self), _part(-1, other))

    def __rsub__(self, other: Addend) -> "Sum":
        return Sum((-1, self), _part(1, other))

    def __neg__(self) -> "Sum":
        return Sum((-1, self))

    def __mul__(self, factor: WeightLike) -> "Sum":
        if isinstance(factor, Linear):
            raise TypeError("only a number can multiply an expression; for a product of two, write a & b")
        return Sum((_number(factor), self))

    __rmul__ = __mul__

    def __ge__(self, other: Addend) -> "Expression":
        return (self - other).above_zero(strictly=False)

    def __gt__(self, other: Addend) -> "Expression":
        return (self - other).above_zero(strictly=True)

    def __le__(self, other: Addend) -> "Expression":
        return ~(self > other)

    def __lt__(self, other: Addend) -> "Expression":
        return ~(self >= other)

    def __eq__(self, other: Addend) -> "Expression":  # type: ignore[override]
        if isinstance(self, Expression) and isinstance(other, Expression):
            return self.iff(other)
        if not isinstance(other, Linear | WeightLike | np.bool_):
            return NotImplemented
        return (self >= other) & (self <= other)

    def __ne__(self, other: Addend) -> "Expression":  # type: ignore[override]
        equal = self.__eq__(other)
        return ~equal if isinstance(equal, Expression) else NotImplemented

    __hash__ = object.__hash__

    def __bool__(self) -> NoReturn:
        raise TypeError(
            "an expression has no truth value before a solve. Write a & b for `and`, a | b for `or`, ~a for `not`, "
            "a.implies(b) for `if`, all_of and any_of for `all` and `any`, and (1 <= s) & (s <= 2) for 1 <= s <= 2. "
            "After a solve, result[expression] is its value"
        )


class Expression(Linear):
    """A statement about variables, which `Model.variable` starts and operators build on.

    | Write | Holds when |
    |---|---|
    | `~a` | `a` does not |
    | `a & b`, `a ^ b` | both hold; exactly one holds |
    | <code>a &#124; b</code> | at least one holds |
    | `a.implies(b)`, `a.iff(b)` | `b` holds if `a` does; both or neither hold |
    | `3 * a + 2 * b - c <= 4` | the sum is so, with true as 1 and false as 0. Also `<`, `>=`, `>`, `==` and `!=`. |

    Every expression can stand inside any other, and so can `True` and `False`.
    """

    __slots__ = ("_bound", "_kind", "_name", "_operands", "_weights")

    def __init__(
        self,
        kind: Kind,
        operands: "tuple[Expression, ...]" = (),
        name: Hashable = None,
        weights: tuple[int, ...] = (),
        bound: int = 0,
    ) -> None:
        self._kind, self._operands, self._name, self._weights, self._bound = kind, operands, name, weights, bound

    def implies(self, other: Operand) -> "Expression":
        """Holds unless this holds and `other` does not."""
        return ~self | other

    def iff(self, other: Operand) -> "Expression":
        """Holds when both hold or neither does."""
        return ~(self ^ other)

    def __invert__(self) -> "Expression":
        return self._operands[0] if self._kind == "not" else Expression("not", (self,))

    def __and__(self, other: Operand) -> "Expression":
        return Expression("and", (self, checked_expression(other)))

    def __or__(self, other: Operand) -> "Expression":
        return Expression("or", (self, checked_expression(other)))

    def __xor__(self, other: Operand) -> "Expression":
        return Expression("xor", (self, checked_expression(other)))

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__

    def __repr__(self) -> str:
        return _text(self, 0)


class Sum(Linear):
    """Factors times expressions, sums, or None for the number 1. It stays a tree, so that `sum()` takes linear time."""

    __slots__ = ("_parts",)

    def __init__(self, *parts: tuple[Exact, Linear | None]) -> None:
        self._parts = parts

    def terms(self) -> tuple[list[tuple[Exact, Expression]], Exact]:
        """The weighted expressions, and the constant."""
        terms, stack = [], list(reversed(self._parts))
        constant: Exact = 0
        while stack:
            factor, part = stack.pop()
            if isinstance(part, Sum):
                stack += ((factor * inner, item) for inner, item in reversed(part._parts))
            elif isinstance(part, Expression):
                terms.append((factor, part))
            else:
                constant += factor
        return terms, constant

    def above_zero(self, strictly: bool) -> Expression:
        terms, constant = self.terms()
        scale = math.lcm(*{weight.denominator for weight, _ in terms})
        bound = math.floor(-constant * scale) + 1 if strictly else math.ceil(-constant * scale)
        weights = tuple(int(weight * scale) for weight, _ in terms)
        return Expression("at least", tuple(term for _, term in terms), weights=weights, bound=bound)

    def __repr__(self) -> str:
        terms, constant = self.terms()
        return _sum_text(terms, 0) + (f" + {constant}" if constant else "")


def all_of(expressions: Iterable[Operand]) -> Expression:
    """Holds when every one of the expressions does."""
    return Expression("and", _checked_many(expressions))


def any_of(expressions: Iterable[Operand]) -> Expression:
    """Holds when at least one of the expressions does."""
    return Expression("or", _checked_many(expressions))


def at_least(count: int, expressions: Iterable[Operand]) -> Expression:
    """Holds when `count` or more of the expressions do."""
    return _counted(count, expressions) >= count


def at_most(count: int, expressions: Iterable[Operand]) -> Expression:
    """Holds when `count` or fewer of the expressions do."""
    return _counted(count, expressions) <= count


def exactly(count: int, expressions: Iterable[Operand]) -> Expression:
    """Holds when just `count` of the expressions do."""
    return _counted(count, expressions) == count


def checked_expression(given: object) -> Expression:
    if isinstance(given, Expression):
        return given
    if isinstance(given, bool | np.bool_):
        return Expression("and" if given else "or")
    if isinstance(given, Sum):
        raise InputError("a sum is not a constraint until it is compared, as in (a + b <= 1); mind the parentheses")
    raise InputError(
        f"expected an expression such as a | ~b, not the {type(given).__name__} {given!r:.60}. "
        "Variables come from Model.variable, and a comparison next to & or | needs parentheses"
    )


def evaluate(expression: Expression, values: Mapping[Hashable, bool], known: dict[Expression, bool]) -> bool:
    """The value under the variables' `values`. `known` remembers inner values from one call to the next."""
    stack = [expression]
    while stack:
        node = stack.pop()
        if node in known:
            continue
        if missing := [operand for operand in node._operands if operand not in known]:
            stack += (node, *missing)
            continue
        inner = [known[operand] for operand in node._operands]
        match node._kind:
            case "variable":
                known[node] = values[node._name]
            case "not":
                known[node] = not inner[0]
            case "and":
                known[node] = all(inner)
            case "or":
                known[node] = any(inner)
            case "xor":
                known[node] = inner[0] != inner[1]
            case "at least":
                known[node] = sum(map(int.__mul__, node._weights, inner)) >= node._bound
    return known[expression]


def _number(given: object) -> Exact:
    return int(given) if isinstance(given, bool | np.bool_) else exact_weight(given)


def _part(sign: int, addend: Addend) -> tuple[Exact, Linear | None]:
    return (sign, addend) if isinstance(addend, Linear) else (sign * _number(addend), None)


def _checked_many(expressions: Any) -> tuple[Expression, ...]:
    if not isinstance(expressions, Iterable) or isinstance(expressions, str | Mapping):
        raise InputError(f"expected expressions such as [a, b] or table.values(), not {type(expressions).__name__}")
    return tuple(map(checked_expression, expressions))


def _counted(count: object, expressions: Iterable[Operand]) -> Sum:
    if not isinstance(count, int | np.integer):
        raise InputError(f"the count comes first and is a whole number, as in at_most(1, [a, b]); got {count!r:.60}")
    return Sum(*((1, expression) for expression in _checked_many(expressions)))


def _text(node: Expression, depth: int) -> str:
    negated = node._kind == "not"
    node = ~node if negated else node
    if node._kind == "variable":
        return "~" * negated + str(node._name)
    if depth > _DEEPEST_SHOWN:
        return "..."
    if node._kind == "at least":
        comparison = f"<= {node._bound - 1}" if negated else f">= {node._bound}"
        text = f"{_sum_text(list(zip(node._weights, node._operands, strict=True)), depth)} {comparison}"
        return f"({text})" if depth else text
    shown = [_text(operand, depth + 1) for operand in node._operands[:_MOST_SHOWN]]
    text = _SYMBOLS[node._kind].join(shown + ["..."] * (len(node._operands) > _MOST_SHOWN)) or str(node._kind == "and")
    return f"{'~' * negated}({text})" if depth or negated else text


def _sum_text(terms: list[tuple[Exact, Expression]], depth: int) -> str:
    shown = [("" if weight == 1 else f"{weight} * ") + _text(term, depth + 1) for weight, term in terms[:_MOST_SHOWN]]
    return " + ".join(shown + ["..."] * (len(terms) > _MOST_SHOWN)) or "0"
