"""Keeps a constraint from turning into a plain True or False on its way to a model."""

import sys

from satmax.base.errors import InputError

# Python would call an expression and one of these unequal.
NEVER_NUMBERS = (type(None), str, bytes, list, tuple, set, frozenset, dict, range)


class Mismatch:
    """What `==` or `!=` gives beside one of those. It has Python's truth value, but is no constraint."""

    def __init__(self, other: object, truth: bool = False) -> None:
        self.other, self._truth = other, truth

    def __bool__(self) -> bool:
        return self._truth

    def __invert__(self) -> "Mismatch":
        return Mismatch(self.other, not self._truth)

    def __repr__(self) -> str:
        return f"<comparison with {self.other!r:.60}>"

    def error(self) -> InputError:
        return InputError(
            f"an expression is compared with {self.other!r:.60}, which is no number; "
            "compare with one number or with a NumPy array, or write any_of(x == value for value in values)"
        )


def missing_truth_value() -> Exception:
    """For `__bool__` to raise."""
    # When pandas compares the items of a Series, it takes a TypeError for "unequal".
    if sys._getframe(2).f_globals.get("__name__", "").startswith("pandas."):
        return InputError(
            "pandas would turn these constraints into True and False. Compare the items one by one, as in "
            "`for total in series: model.add_hard(total == 1)`, or use an array from Model.variables"
        )
    return TypeError(
        "an expression has no truth value before a solve. Write a & b for `and`, a | b for `or`, ~a for `not`, "
        "a.implies(b) for `if`, all_of and any_of for `all` and `any`, and (1 <= s) & (s <= 2) for 1 <= s <= 2. "
        "After a solve, result[expression] is its value"
    )
