"""What a user may choose within a method."""

from dataclasses import dataclass
from typing import Literal, TypeAlias

Rounding: TypeAlias = Literal["greedy", "in-order", "random"]


@dataclass(frozen=True)
class Options:
    """The choices that the papers' methods leave to the user."""

    rounding: Rounding = "greedy"
    polish: bool = False
    prune: bool = True
    width: int | None = None
