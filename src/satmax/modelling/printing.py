"""Expressions and sums as short text."""

from collections.abc import Sequence
from typing import Any

from satmax.modelling.coefficients import Exact

_SYMBOLS = {"and": " & ", "or": " | ", "xor": " ^ "}
_DEEPEST_SHOWN = 4
_MOST_SHOWN = 6


def text_of(node: Any, depth: int) -> str:
    if node._kind in ("integer", "product", "maximum"):
        if node._kind == "integer" or depth > _DEEPEST_SHOWN:
            return str(node._name) if node._kind == "integer" else "..."
        sums = [
            sum_text(operand.weights, operand.atoms, operand.constant, depth)
            for operand in node._operands[:_MOST_SHOWN]
        ]
        more = ["..."] * (len(node._operands) > _MOST_SHOWN)
        return f"({') * ('.join(sums)})" if node._kind == "product" else f"maximum([{', '.join(sums + more)}])"
    negated = node._kind == "not"
    node = ~node if negated else node
    if node._kind == "variable":
        return f"{'~' * negated}{node._name}"
    if depth > _DEEPEST_SHOWN:
        return "..."
    if node._kind == "at least":
        comparison = f"<= {node._bound - 1}" if negated else f">= {node._bound}"
        text = f"{sum_text(node._weights, node._operands, 0, depth)} {comparison}"
        return f"({text})" if depth else text
    shown = [text_of(operand, depth + 1) for operand in node._operands[:_MOST_SHOWN]]
    text = _SYMBOLS[node._kind].join(shown + ["..."] * (len(node._operands) > _MOST_SHOWN)) or str(node._kind == "and")
    return f"{'~' * negated}({text})" if depth or negated else text


def sum_text(weights: Sequence[Exact], atoms: Sequence[Any], constant: Exact, depth: int) -> str:
    terms = zip(weights[:_MOST_SHOWN], atoms, strict=False)
    shown = [("" if weight == 1 else f"{weight} * ") + text_of(atom, depth + 1) for weight, atom in terms]
    return " + ".join(shown + ["..."] * (len(atoms) > _MOST_SHOWN) + [str(constant)] * bool(constant)) or "0"
