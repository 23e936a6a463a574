"""The modules in which 0.1.0 defined its public names. Its pickles name them, and so may an editor's imports."""

import sys
from importlib import import_module
from importlib.machinery import ModuleSpec
from types import ModuleType

_MOVED = {
    "satmax.batch.solving": "satmax.batch.solve_batch",
    "satmax.clauses": "satmax.problem.clauses",
    "satmax.cuts": "satmax.api.max_cut",
    "satmax.errors": "satmax.base.errors",
    "satmax.explanation": "satmax.api.explain",
    "satmax.formula": "satmax.problem.formula",
    "satmax.incremental": "satmax.api",
    "satmax.incremental.solver": "satmax.api.solver",
    "satmax.modelling.result": "satmax.modelling.model_result",
    "satmax.modelling.sums": "satmax.problem.sum_encodings",
    "satmax.budget": "satmax.base.budget",
    "satmax.result": "satmax.problem.result",
    "satmax.solving": "satmax.api.solve",
}


class FormerHomes:
    """A finder and loader for `sys.meta_path`. It gives the present module under its former name."""

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        # Deriving from importlib.abc.Loader would add its imports to every start.
        return ModuleSpec(name, self) if name in _MOVED else None  # type: ignore[arg-type]

    def create_module(self, spec: ModuleSpec) -> None:
        return None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(_MOVED[module.__name__])
