"""Boolean expressions, integers, and sums of them. Nothing here recurses on depth: a chain may be of any length."""

import math
import operator
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any, Literal, NamedTuple, NoReturn, TypeAlias

import numpy as np

from satmax.base.errors import InputError
from satmax.modelling.array_operations import elementwise
from satmax.problem.exact_numbers import exact_weight
from satmax.problem.weights import WeightLike

Kind: TypeAlias = Literal["variable", "not", "and", "or", "xor", "at least"]
Exact: TypeAlias = int | Fraction
Operand: TypeAlias = "Expression | bool"
Addend: TypeAlias = "Linear | WeightLike"
Atom: TypeAlias = "Expression | Quantity"

_SYMBOLS = {"and": " & ", "or": " | ", "xor": " ^ "}
_new = object.__new__
_DEEPEST_SHOWN = 4
_MOST_SHOWN = 6
# A product has a helper for each pair of digits, and normalising it cannot pause.
_MOST_VALUES = 2**256
# A longer sum is not copied into another, but stands in it as one item.
_LONGEST_COPIED = 16


class Linear:
    """What can be added, multiplied and compared: an expression, which counts as 0 or 1, an integer, or a sum.

    With an array on the other side, an operator gives an array.
    """

    __slots__ = ()
    # Makes a NumPy number or array on the left leave the operator to us.
    __array_priority__ = 1.0

    def __add__(self, other: Addend) -> "Sum":
        return _sum([1], [self], 0)._plus(1, other)

    def __radd__(self, other: Addend) -> "Sum":
        return self + other

    def __sub__(self, other: Addend) -> "Sum":
        return _sum([1], [self], 0)._plus(-1, other)

    def __rsub__(self, other: Addend) -> "Sum":
        return -self + other

    def __neg__(self) -> "Sum":
        return _sum([-1], [self], 0)

    def __mul__(self, factor: Addend) -> Any:
        if type(factor) is int:
            return _sum([factor], [self], 0)
        if isinstance(factor, Linear):
            return _product(self, factor)
        return (
            _each(operator.mul, self, factor) if isinstance(factor, np.ndarray) else _sum([_number(factor)], [self], 0)
        )

    __rmul__ = __mul__

    def __truediv__(self, divisor: WeightLike) -> "Sum":
        if isinstance(divisor, Linear):
            raise TypeError("only a number can divide an expression; multiply the other side instead")
        return _sum([1 / Fraction(_number(divisor))], [self], 0)

    def __pow__(self, exponent: int) -> "Linear":
        if not isinstance(exponent, int | np.integer) or exponent < 1:
            raise TypeError("an exponent must be a whole number, 1 or more")
        return reduce(operator.mul, [self] * exponent)

    @staticmethod
    def _extreme(items: Iterable[Addend], greatest: bool) -> "Linear":
        """For `Array`, which this module imports."""
        return maximum(items) if greatest else minimum(items)

    def __abs__(self) -> "Linear":
        return maximum([self, -self])

    def __ge__(self, other: Addend) -> "Expression":
        return _each(operator.ge, self, other) if isinstance(other, np.ndarray) else _compared(self, other, False)

    def __gt__(self, other: Addend) -> "Expression":
        return _each(operator.gt, self, other) if isinstance(other, np.ndarray) else _compared(self, other, True)

    def __le__(self, other: Addend) -> "Expression":
        return ~self.__gt__(other)

    def __lt__(self, other: Addend) -> "Expression":
        return ~self.__ge__(other)

    def __eq__(self, other: Addend) -> "Expression":  # type: ignore[override]
        if isinstance(self, Expression) and isinstance(other, Expression):
            return self.iff(other)
        if isinstance(other, np.ndarray):
            return _each(operator.eq, self, other)
        if not isinstance(other, Linear | WeightLike | np.bool_):
            return NotImplemented
        # The two sides share their terms, by which the encoder knows an equation.
        weights, atoms, bound = _difference(self, other)
        reaches = Expression("at least", atoms, None, weights, math.ceil(bound))
        return reaches & ~Expression("at least", atoms, None, weights, math.floor(bound) + 1)

    def __ne__(self, other: Addend) -> "Expression":  # type: ignore[override]
        equal = self.__eq__(other)
        return NotImplemented if equal is NotImplemented else ~equal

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
        operands: tuple[Any, ...] = (),  # Expressions, and in "at least" also quantities.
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
        negation: Expression = self._operands[0] if self._kind == "not" else Expression("not", (self,))
        return negation

    def __and__(self, other: Operand) -> "Expression":
        return self._joined("and", other)

    def __or__(self, other: Operand) -> "Expression":
        return self._joined("or", other)

    def __xor__(self, other: Operand) -> "Expression":
        return self._joined("xor", other)

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__

    def _joined(self, kind: Kind, other: Operand) -> "Expression":
        if isinstance(other, np.ndarray):
            return _each(lambda one, item: one._joined(kind, item), self, other)
        return Expression(kind, (self, checked_expression(other)))

    def __repr__(self) -> str:
        return _text(self, 0)


class Affine(NamedTuple):
    """A sum in whole numbers, without nesting."""

    weights: tuple[int, ...]
    atoms: tuple[Atom, ...]
    constant: int

    def extremes(self) -> tuple[int, int]:
        low = high = self.constant
        for weight, atom in zip(self.weights, self.atoms, strict=True):
            ends = (weight * atom._low, weight * atom._high) if isinstance(atom, Quantity) else (0, weight)
            low, high = low + min(ends), high + max(ends)
        return low, high


class Quantity(Linear):
    """A whole number from `low` to `high`: a variable, the product of two sums, or the greatest of several."""

    __slots__ = ("_high", "_kind", "_low", "_name", "_operands")

    def __init__(
        self,
        kind: Literal["integer", "product", "maximum"],
        low: int,
        high: int,
        operands: tuple[Affine, ...] = (),
        name: Hashable = None,
    ) -> None:
        if high - low >= _MOST_VALUES:
            raise InputError("an integer, a product or a maximum may take at most 2^256 values")
        self._kind, self._low, self._high, self._operands, self._name = kind, low, high, operands, name

    def __repr__(self) -> str:
        return _text(self, 0)


class Sum(Linear):
    """A constant, and weights times atoms or other sums: the first `_count` of two lists.

    Adding to a sum extends its lists in place, once, so `sum()` takes linear time and leaves no chain of objects.
    """

    __slots__ = ("_constant", "_count", "_items", "_may_grow", "_weights")

    def __init__(self, *parts: tuple[Exact, Linear | None]) -> None:
        """From factors and their items, with None for the number 1."""
        self._weights = [factor for factor, item in parts if item is not None]
        self._items = [item for _, item in parts if item is not None]
        self._constant: Exact = sum(factor for factor, item in parts if item is None)
        self._count, self._may_grow = len(self._items), True

    def __add__(self, other: Addend) -> "Sum":
        return self._plus(1, other)

    def __sub__(self, other: Addend) -> "Sum":
        return self._plus(-1, other)

    def _plus(self, sign: int, other: Addend) -> "Sum":
        if type(other) is not Sum and isinstance(other, np.ndarray):
            return _each(lambda one, item: one._plus(sign, item), self, other)
        may_grow, self._may_grow = self._may_grow, False
        if may_grow:
            weights, items, constant = self._weights, self._items, self._constant
        elif self._count <= _LONGEST_COPIED:
            weights, items, constant = self._weights[: self._count], self._items[: self._count], self._constant
        else:
            weights, items, constant = [1], [self], 0
        if type(other) is Sum and other._count == 1 and not other._constant:
            weights.append(sign * other._weights[0])
            items.append(other._items[0])
        elif isinstance(other, Linear):
            weights.append(sign)
            items.append(other)
        else:
            constant += sign * _number(other)
        return _sum(weights, items, constant)

    def flat(self) -> tuple[list[Exact], list[Atom], Exact]:
        """The weights, their atoms, and the constant."""
        weights, constant = self._weights[: self._count], self._constant
        atoms: list[Any] = self._items[: self._count]
        if Sum not in map(type, atoms):
            return weights, atoms, constant
        stack, weights, atoms = list(zip(weights, atoms, strict=True)), [], []
        while stack:  # From the last term to the first.
            factor, item = stack.pop()
            if type(item) is Sum:
                stack += zip([factor * inner for inner in item._weights[: item._count]], item._items, strict=False)
                constant += factor * item._constant
            else:
                weights.append(factor)
                atoms.append(item)
        return weights[::-1], atoms[::-1], constant

    def __reduce__(self) -> tuple[Any, ...]:
        return _sum, self.flat()

    def __setstate__(self, state: tuple[None, dict[str, Any]]) -> None:
        Sum.__init__(self, *state[1]["_parts"])  # As 0.1.0 pickled it.

    def __repr__(self) -> str:
        return _sum_text(*self.flat(), 0)


def maximum(items: Iterable[Addend]) -> Linear:
    """The greatest of some integers, sums, expressions or numbers."""
    operands, scale = in_whole_numbers(_listed(items, "values"))
    if not operands:
        raise InputError("the greatest or the least of no values is not defined")
    lows, highs = zip(*(operand.extremes() for operand in operands), strict=True)
    return _divided(Quantity("maximum", max(lows), max(highs), operands), scale)


def minimum(items: Iterable[Addend]) -> Linear:
    """The least of some integers, sums, expressions or numbers."""
    return -maximum(-as_sum(item) for item in _listed(items, "values"))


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
    if isinstance(given, Linear):
        raise InputError(
            "a sum or an integer is not a constraint until it is compared, as in (a + b <= 1); mind the parentheses"
        )
    raise InputError(
        f"expected an expression such as a | ~b, not the {type(given).__name__} {given!r:.60}. "
        "Variables come from Model.variable, and a comparison next to & or | needs parentheses"
    )


def as_sum(given: object) -> Sum:
    if isinstance(given, np.ndarray) and given.ndim:
        raise InputError("expected one value, not an array; add it up first, as in array.sum()")
    if not isinstance(given, Linear | WeightLike | np.bool_):
        raise InputError(f"expected a sum such as 3 * a + b, not the {type(given).__name__} {given!r:.60}")
    return (
        given
        if isinstance(given, Sum)
        else _sum([1], [given], 0)
        if isinstance(given, Linear)
        else _sum([], [], _number(given))
    )


def _each(operation: Callable[[Any, Any], Any], one: Linear, array: np.ndarray) -> Any:
    return elementwise(lambda item: operation(one, item), array)


def _sum(weights: list[Exact], items: list[Linear], constant: Exact) -> Sum:
    made = _new(Sum)
    made._weights, made._items, made._count = weights, items, len(items)
    made._constant, made._may_grow = constant, True
    return made


def _difference(one: Linear, other: Addend) -> tuple[tuple[int, ...], tuple[Atom, ...], Exact]:
    """Whole weights and their atoms, which add up to the last value just when the two are equal."""
    weights, atoms, constant = (one if type(one) is Sum and type(other) is int else one - other).flat()
    bound = other - constant if type(one) is Sum and type(other) is int else -constant
    if Fraction not in map(type, weights):
        return tuple(weights), tuple(atoms), bound  # type: ignore[arg-type]
    scale = _scale_of(weights)
    return _scaled(weights, scale), tuple(atoms), bound * scale


def _compared(one: Linear, other: Addend, strictly: bool) -> Expression:
    weights, atoms, bound = _difference(one, other)
    return Expression("at least", atoms, None, weights, math.floor(bound) + 1 if strictly else math.ceil(bound))


def _product(first: Linear, second: Linear) -> Linear:
    if isinstance(first, Expression) and isinstance(second, Expression):
        return first & second
    ((one,), scale), ((other,), other_scale) = in_whole_numbers([first]), in_whole_numbers([second])
    corners = [end * other_end for end in one.extremes() for other_end in other.extremes()]
    low = max(min(corners), 0) if first is second else min(corners)
    return _divided(Quantity("product", low, max(corners), (one, other)), scale * other_scale)


def in_whole_numbers(items: Iterable[Addend]) -> tuple[tuple[Affine, ...], int]:
    """The items times a common scale, and that scale."""
    sums = [as_sum(item).flat() for item in items]
    scale = math.lcm(*(_scale_of([*weights, constant]) for weights, _, constant in sums))
    return tuple(
        Affine(_scaled(weights, scale), tuple(atoms), int(rest * scale)) for weights, atoms, rest in sums
    ), scale


def _scale_of(weights: list[Exact]) -> int:
    return math.lcm(*{weight.denominator for weight in weights})


def _scaled(weights: list[Exact], scale: int) -> tuple[int, ...]:
    return tuple([weight.numerator * (scale // weight.denominator) for weight in weights])


def _divided(quantity: Quantity, scale: int) -> Linear:
    return quantity if scale == 1 else quantity / scale


@lru_cache(maxsize=4096)
def _exact_float(given: float) -> Exact:
    return exact_weight(given)


def _number(given: object) -> Exact:
    if type(given) is int:
        return given
    if type(given) is float:
        return _exact_float(given)
    return int(given) if isinstance(given, bool | np.bool_) else exact_weight(given)


def _listed(items: Any, what: str) -> Iterable[Any]:
    if not isinstance(items, Iterable) or isinstance(items, str | Mapping):
        raise InputError(f"expected {what} such as [a, b] or table.values(), not {type(items).__name__}")
    return items.flat if isinstance(items, np.ndarray) else items


def _checked_many(expressions: Any) -> tuple[Expression, ...]:
    return tuple(map(checked_expression, _listed(expressions, "expressions")))


def _counted(count: object, expressions: Iterable[Operand]) -> Sum:
    if not isinstance(count, int | np.integer):
        raise InputError(f"the count comes first and is a whole number, as in at_most(1, [a, b]); got {count!r:.60}")
    counted = _checked_many(expressions)
    return _sum([1] * len(counted), [*counted], 0)


def _text(node: Atom, depth: int) -> str:
    if isinstance(node, Quantity):
        if node._kind == "integer" or depth > _DEEPEST_SHOWN:
            return str(node._name) if node._kind == "integer" else "..."
        sums = [_sum_text(*operand, depth) for operand in node._operands[:_MOST_SHOWN]]
        more = ["..."] * (len(node._operands) > _MOST_SHOWN)
        return f"({') * ('.join(sums)})" if node._kind == "product" else f"maximum([{', '.join(sums + more)}])"
    negated = node._kind == "not"
    node = ~node if negated else node
    if node._kind == "variable":
        return "~" * negated + str(node._name)
    if depth > _DEEPEST_SHOWN:
        return "..."
    if node._kind == "at least":
        comparison = f"<= {node._bound - 1}" if negated else f">= {node._bound}"
        text = f"{_sum_text(node._weights, node._operands, 0, depth)} {comparison}"
        return f"({text})" if depth else text
    shown = [_text(operand, depth + 1) for operand in node._operands[:_MOST_SHOWN]]
    text = _SYMBOLS[node._kind].join(shown + ["..."] * (len(node._operands) > _MOST_SHOWN)) or str(node._kind == "and")
    return f"{'~' * negated}({text})" if depth or negated else text


def _sum_text(weights: Sequence[Exact], atoms: Sequence[Atom], constant: Exact, depth: int) -> str:
    terms = zip(weights[:_MOST_SHOWN], atoms, strict=False)
    shown = [("" if weight == 1 else f"{weight} * ") + _text(atom, depth + 1) for weight, atom in terms]
    return " + ".join(shown + ["..."] * (len(atoms) > _MOST_SHOWN) + [str(constant)] * bool(constant)) or "0"
