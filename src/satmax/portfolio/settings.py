"""The settings of one solve, checked once."""

import math
import numbers
from dataclasses import dataclass, field, fields
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any, TypeAlias, get_args

from satmax.base.budget import Budget
from satmax.base.errors import InputError
from satmax.base.work import Meter
from satmax.portfolio.methods import find_method
from satmax.problem.exact_numbers import exact_weight
from satmax.search.options import Options, Rounding

if TYPE_CHECKING:
    from distributed import Client

    from satmax.problem.weights import WeightLike

Cluster: TypeAlias = "str | Client"

# Engines plan to finish within this much work for each second of the limit, which leaves a slower machine some room.
_WORK_PER_SECOND, _LEAST_EXPECTED = 0.95, 0.1


@dataclass(frozen=True)
class Settings:
    """See `satmax.solve` for the meaning of each."""

    time_limit: float | None = None
    method: str = "auto"
    threads: int | None = None
    seed: int = 0
    memory_limit: int | None = None
    options: Options = field(default_factory=Options)
    cluster: "Cluster | None" = None
    work_limit: float | None = None
    gap: float | None = None
    target: "WeightLike | None" = None

    @classmethod
    def of(cls, time_limit: float | None = None, **given: Any) -> "Settings":
        """From the keywords of `satmax.solve`."""
        options = Options(**{part.name: given.pop(part.name) for part in fields(Options) if part.name in given})
        if unknown := given.keys() - {part.name for part in fields(cls) if part.name != "options"}:
            raise TypeError(f"there is no option {min(unknown)!r}")
        return cls(time_limit, options=options, **given)

    def __post_init__(self) -> None:
        find_method(self.method)
        for name, limit, unit in (
            ("time_limit", self.time_limit, " of seconds"),
            ("work_limit", self.work_limit, ""),
            ("gap", self.gap, ""),
        ):
            if limit is not None and (not isinstance(limit, numbers.Real) or math.isnan(limit) or limit < 0):
                raise InputError(f"{name} must be a number{unit}, 0 or more, not {limit!r}")
        for name, figure in ("gap", self.gap), ("target", self.target):
            try:
                exact_weight(0 if figure is None else figure)
            except InputError:
                raise InputError(f"{name} must be a finite number, not {figure!r:.60}") from None
        check_whole("seed", self.seed, 0)
        for name, count in (
            ("threads", self.threads),
            ("memory_limit", self.memory_limit),
            ("width", self.options.width),
        ):
            if count is not None:
                check_whole(name, count, 1)
        if self.options.rounding not in get_args(Rounding):
            raise InputError(f"rounding must be one of {', '.join(get_args(Rounding))}, not {self.options.rounding!r}")
        if self.cluster is not None:
            check_cluster(self.cluster)

    def budget(self, started: float, flag: bytearray | None = None, spent: float = 0.0, closing: float = 0.0) -> Budget:
        """On a new meter, for a run that began at `started`, has `spent` some work, and needs `closing` seconds."""
        seconds = math.inf if self.time_limit is None else float(self.time_limit)
        budget = Budget(started + seconds - closing, flag, Meter())
        # From the limit as it was given: the time that is really left differs from run to run.
        budget = budget.expecting(max(_WORK_PER_SECOND * seconds - closing - spent, _LEAST_EXPECTED * seconds))
        return budget if self.work_limit is None else budget.within(max(self.work_limit - spent, 0))


def check_whole(name: str, number: object, least: int) -> None:
    if type(number) is not int and (isinstance(number, bool) or not isinstance(number, numbers.Integral)):
        raise InputError(f"{name} must be a whole number, not {number!r}")
    if int(number) < least:
        raise InputError(f"{name} must be at least {least}, not {number}")


def check_cluster(cluster: object) -> None:
    """Refuses what cannot name a cluster, without the second that importing Dask takes."""
    if find_spec("distributed") is None:
        raise InputError("a cluster needs Dask: pip install 'dask[distributed]'")
    # Given no address, Dask would start a cluster of its own, dashboard and all.
    if isinstance(cluster, str) and cluster.strip():
        return
    from distributed import Client

    if not isinstance(cluster, Client) or cluster.asynchronous:
        raise InputError(f"cluster must be a scheduler's address or a synchronous Dask Client, not {cluster!r}")
