"""The settings of one solve, checked once."""

import math
import numbers
from dataclasses import dataclass, field
from importlib.util import find_spec
from typing import TYPE_CHECKING, TypeAlias, get_args

from satmax.base.errors import InputError
from satmax.contract.task import Options, Rounding
from satmax.portfolio.methods import find_method

if TYPE_CHECKING:
    from distributed import Client

Cluster: TypeAlias = "str | Client"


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

    def __post_init__(self) -> None:
        find_method(self.method)
        limit = self.time_limit
        if limit is not None and (not isinstance(limit, numbers.Real) or math.isnan(limit) or limit < 0):
            raise InputError(f"time_limit must be a number of seconds, 0 or more, not {limit!r}")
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


def check_whole(name: str, number: object, least: int) -> None:
    if type(number) is not int and (isinstance(number, bool) or not isinstance(number, numbers.Integral)):
        raise InputError(f"{name} must be a whole number, not {number!r}")
    if int(number) < least:
        raise InputError(f"{name} must be at least {least}, not {number}")


def check_cluster(cluster: object) -> None:
    """Refuses what cannot name a cluster, without the second that importing Dask takes."""
    if find_spec("distributed") is None:
        raise InputError("a cluster needs Dask: pip install 'satmax[cluster]'")
    # Given no address, Dask would start a cluster of its own, dashboard and all.
    if isinstance(cluster, str) and cluster.strip():
        return
    from distributed import Client

    if not isinstance(cluster, Client) or cluster.asynchronous:
        raise InputError(f"cluster must be a scheduler's address or a synchronous Dask Client, not {cluster!r}")
