"""MaxSAT, not-all-equal SAT and Max-Cut: the best assignment found and a proved bound, at any time limit."""

from importlib import import_module
from typing import TYPE_CHECKING

from satmax.base.version import VERSION as _VERSION

if TYPE_CHECKING:
    from satmax import generate as generate
    from satmax.api.explain import Explanation as Explanation
    from satmax.api.explain import explain as explain
    from satmax.api.export import write as write
    from satmax.api.max_cut import Cut as Cut
    from satmax.api.max_cut import max_cut as max_cut
    from satmax.api.reading import read as read
    from satmax.api.solve import solve as solve
    from satmax.api.solver import Solver as Solver
    from satmax.base.errors import EngineError as EngineError
    from satmax.base.errors import InputError as InputError
    from satmax.base.errors import InputWarning as InputWarning
    from satmax.base.errors import MethodError as MethodError
    from satmax.batch.journal import BatchRow as BatchRow
    from satmax.batch.solve_batch import solve_batch as solve_batch
    from satmax.modelling.expressions import Expression as Expression
    from satmax.modelling.expressions import all_of as all_of
    from satmax.modelling.expressions import any_of as any_of
    from satmax.modelling.expressions import at_least as at_least
    from satmax.modelling.expressions import at_most as at_most
    from satmax.modelling.expressions import exactly as exactly
    from satmax.modelling.expressions import maximum as maximum
    from satmax.modelling.expressions import minimum as minimum
    from satmax.modelling.model import Model as Model
    from satmax.modelling.model_result import ModelResult as ModelResult
    from satmax.problem.file_result import FileResult as FileResult
    from satmax.problem.formula import Formula as Formula
    from satmax.problem.result import Progress as Progress
    from satmax.problem.result import Result as Result
    from satmax.problem.result import Status as Status
    from satmax.problem.stop_reason import StopReason as StopReason

__version__ = _VERSION

# Names load on first use, so that a command can set its signal handlers before NumPy starts.
_HOMES = {
    "BatchRow": "batch.journal",
    "Cut": "api.max_cut",
    "EngineError": "base.errors",
    "Explanation": "api.explain",
    "Expression": "modelling.expressions",
    "FileResult": "problem.file_result",
    "Formula": "problem.formula",
    "InputError": "base.errors",
    "InputWarning": "base.errors",
    "MethodError": "base.errors",
    "Model": "modelling.model",
    "ModelResult": "modelling.model_result",
    "Progress": "problem.result",
    "Result": "problem.result",
    "Solver": "api.solver",
    "Status": "problem.result",
    "StopReason": "problem.stop_reason",
    "all_of": "modelling.expressions",
    "any_of": "modelling.expressions",
    "at_least": "modelling.expressions",
    "at_most": "modelling.expressions",
    "exactly": "modelling.expressions",
    "explain": "api.explain",
    "max_cut": "api.max_cut",
    "maximum": "modelling.expressions",
    "minimum": "modelling.expressions",
    "read": "api.reading",
    "solve": "api.solve",
    "solve_batch": "batch.solve_batch",
    "write": "api.export",
}
__all__ = sorted(_HOMES)

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "generate":
            return import_module("satmax.generate")
        if name not in _HOMES:
            raise AttributeError(f"module 'satmax' has no attribute {name!r}")
        globals()[name] = found = getattr(import_module(f"satmax.{_HOMES[name]}"), name)
        return found


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
