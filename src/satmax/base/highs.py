"""A handle on HiGHS that hides no refusal."""

from typing import Any

import numpy as np

from satmax.base.arrays import Floats
from satmax.base.errors import EngineError


def new_highs(costs: Floats, **options: object) -> Any:
    """A silent HiGHS with a column from 0 to 1 for each cost."""
    import highspy

    highs = highspy.Highs()
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        set_option(highs, name, value)
    count, nothing = len(costs), np.zeros(0, np.int32)
    status = highs.addCols(count, costs, np.zeros(count), np.ones(count), 0, nothing, nothing, np.zeros(0))
    accepted(status, "the columns")
    return highs


def accepted(status: Any, what: str) -> None:
    """HiGHS refuses only by what it returns, and would go on to solve another problem."""
    if status.name != "kOk":
        raise EngineError(f"HiGHS refused {what}")


def set_option(highs: Any, name: str, value: object) -> None:
    accepted(highs.setOptionValue(name, value), f"the option {name}={value}")
