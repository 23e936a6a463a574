"""Has other tools write the seeded programs: `python -m support.program_writers TOOL FOLDER COUNT`.

Each runs in a process of its own, since several bring their own copy of one native library.
"""

import math
import sys
from pathlib import Path

from support.programs import random_program

_COMMON = {"maximise", "constant"}
# By module: what its files keep. PuLP and python-mip drop the constant, and python-mip and dimod the direction.
FEATURES = {
    "pulp": {"maximise"},
    "pyomo": _COMMON | {"products", "sets"},
    "mip": {"sets"},
    "ortools": _COMMON,
    "dimod": {"constant", "products"},
    "highspy": _COMMON | {"semi"},
    "pyscipopt": _COMMON | {"products", "sets", "indicators"},
    "gurobipy": _COMMON | {"products", "sets", "indicators", "semi", "lazy", "functions"},
    "docplex": _COMMON | {"products", "sets", "indicators", "semi", "lazy"},
}


def _sum(terms, variables):
    return sum(math.prod((variables[at] for at in term), start=float(size)) for term, size in terms.items())


def _comparisons(row, variables):
    total = _sum(row.terms, variables)
    if row.lower == row.upper:
        return [total == float(row.lower)]
    return [
        *([total >= float(row.lower)] if row.lower is not None else []),
        *([total <= float(row.upper)] if row.upper is not None else []),
    ]


def _ends(low, high, infinity=math.inf):
    return -infinity if low is None else float(low), infinity if high is None else float(high)


def pulp(program, stem):
    import pulp

    model = pulp.LpProblem("plan", pulp.LpMaximize if program.maximises else pulp.LpMinimize)
    variables = [pulp.LpVariable(column.name, column.low, column.high, "Integer") for column in program.columns]
    model += _sum(program.objective, variables)
    for row in program.rows:
        for comparison in _comparisons(row, variables):
            model += comparison
    model.writeLP(f"{stem}.lp")
    model.writeMPS(f"{stem}.mps")
    model.writeMPS(f"{stem}.sense.mps", with_objsense=True)


def pyomo(program, stem):
    import pyomo.environ as pyo

    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(6), domain=pyo.Integers, bounds=lambda _, at: program.columns[at][1:3])
    sense = pyo.maximize if program.maximises else pyo.minimize
    model.goal = pyo.Objective(expr=_sum(program.objective, model.x) + program.constant, sense=sense)
    model.rows = pyo.ConstraintList()
    for row in program.rows:
        lower, upper = (None if end is None else float(end) for end in row[1:3])
        model.rows.add((lower, _sum(row.terms, model.x), upper))
    for order, members in program.sets:
        weights = {member: place + 1 for place, member in enumerate(members)}
        model.ordered = pyo.SOSConstraint(var=model.x, index=members, weights=weights, sos=order)
    for suffix in "lp", "mps":
        model.write(f"{stem}.{suffix}", io_options={"symbolic_solver_labels": True})


def mip(program, stem):
    import mip

    model = mip.Model(solver_name="CBC")
    variables = [
        model.add_var(f"v{at}", *_ends(*column[1:3]), var_type="I") for at, column in enumerate(program.columns)
    ]
    model.objective = _sum(program.objective, variables)
    for row in program.rows:
        for comparison in _comparisons(row, variables):
            model += comparison
    for order, members in program.sets:
        model.add_sos([(variables[member], place + 1) for place, member in enumerate(members)], order)
    model.write(f"{stem}.lp")
    model.write(f"{stem}.mps")


def ortools(program, stem):
    from ortools.linear_solver import pywraplp

    model = pywraplp.Solver.CreateSolver("SAT")
    variables = [model.IntVar(*_ends(*column[1:3]), column.name) for column in program.columns]
    (model.Maximize if program.maximises else model.Minimize)(_sum(program.objective, variables) + program.constant)
    for row in program.rows:
        constraint = model.RowConstraint(*_ends(*row[1:3]))
        for (at,), size in row.terms.items():
            constraint.SetCoefficient(variables[at], float(size))
    Path(f"{stem}.lp").write_text(model.ExportModelAsLpFormat(False))
    Path(f"{stem}.mps").write_text(model.ExportModelAsMpsFormat(False, False))


def dimod(program, stem):
    import dimod

    model = dimod.ConstrainedQuadraticModel()
    variables = [
        dimod.Binary(f"v{at}")
        if column.is_binary
        else dimod.Integer(
            f"v{at}", lower_bound=-(2**52) if column.low is None else column.low, upper_bound=column.high
        )
        for at, column in enumerate(program.columns)
    ]
    model.set_objective(_sum(program.objective, variables) + program.constant)
    for row in program.rows:
        for comparison in _comparisons(row, variables):
            model.add_constraint(comparison, label=f"r{len(model.constraints)}")
    Path(f"{stem}.lp").write_text(dimod.lp.dumps(model))


def highspy(program, stem):
    import highspy

    model, kinds = highspy.Highs(), highspy.HighsVarType
    model.silent()
    for at, column in enumerate(program.columns):
        kind = kinds.kSemiInteger if column.is_semi else kinds.kInteger
        model.addVariable(*_ends(*column[1:3]), float(program.objective[at,]), kind, column.name)
    for row in program.rows:
        model.addRow(*_ends(*row[1:3]), len(row.terms), [at for (at,) in row.terms], [*map(float, row.terms.values())])
    model.changeObjectiveOffset(program.constant)
    model.changeObjectiveSense(highspy.ObjSense.kMaximize if program.maximises else highspy.ObjSense.kMinimize)
    model.writeModel(f"{stem}.lp")
    model.writeModel(f"{stem}.mps")


def pyscipopt(program, stem):
    import pyscipopt

    model = pyscipopt.Model()
    variables = [
        model.addVar(column.name, "B" if column.is_binary else "I", *column[1:3]) for column in program.columns
    ]
    objective = _sum(program.objective, variables) + program.constant
    if objective.degree() > 1:  # SCIP takes a linear objective only, so a continuous variable stands for it.
        stand_in = model.addVar("goal", lb=None)
        model.addCons(stand_in <= objective if program.maximises else stand_in >= objective)
        objective = stand_in
    model.setObjective(objective, "maximize" if program.maximises else "minimize")
    for row in program.rows:
        if row.indicator:
            for side in row._replace(lower=None), row._replace(upper=None):
                for comparison in _comparisons(side, variables) if side.lower != side.upper else ():
                    model.addConsIndicator(comparison, variables[row.indicator[0]], bool(row.indicator[1]))
        else:
            ends = (None if end is None else float(end) for end in row[1:3])
            model.addCons(pyscipopt.scip.ExprCons(_sum(row.terms, variables), *ends))
    for order, members in program.sets:
        (model.addConsSOS1 if order == 1 else model.addConsSOS2)([variables[at] for at in members], [1, 2, 3, 4])
    model.writeProblem(f"{stem}.lp")
    model.writeProblem(f"{stem}.mps")


def gurobipy(program, stem):
    import gurobipy

    model = gurobipy.Model()
    variables = [
        model.addVar(*_ends(*column[1:3]), 0, "B" if column.is_binary else "IN"[column.is_semi], column.name)
        for column in program.columns
    ]
    model.setObjective(_sum(program.objective, variables) + program.constant, -1 if program.maximises else 1)
    for row in program.rows:
        if None not in row[1:3] and row.lower != row.upper:
            model.addRange(_sum(row.terms, variables), *_ends(*row[1:3]))
        elif row.indicator:
            model.addGenConstrIndicator(variables[row.indicator[0]], row.indicator[1], *_comparisons(row, variables))
        else:
            constraint = model.addConstr(*_comparisons(row, variables))
            if row.is_lazy:
                constraint.Lazy = 2
    for order, members in program.sets:
        model.addSOS(order, [variables[at] for at in members])
    for name, result, operands in program.functions:
        of = [variables[at] for at in operands]
        getattr(model, f"addGenConstr{name.title()}")(variables[result], of[0] if name == "abs" else of)
    model.write(f"{stem}.lp")
    model.write(f"{stem}.mps")


def docplex(program, stem):
    from docplex.mp.model import Model

    model = Model()
    variables = [
        model.binary_var(column.name)
        if column.is_binary
        else (model.semiinteger_var if column.is_semi else model.integer_var)(*_ends(*column[1:3], 1e20), column.name)
        for column in program.columns
    ]
    model.set_objective("max" if program.maximises else "min", _sum(program.objective, variables) + program.constant)
    for row in program.rows:
        if None not in row[1:3] and row.lower != row.upper:
            model.add_range(float(row.lower), _sum(row.terms, variables), float(row.upper))
        elif row.indicator:
            model.add_indicator(variables[row.indicator[0]], *_comparisons(row, variables), row.indicator[1])
        else:
            (model.add_lazy_constraint if row.is_lazy else model.add)(*_comparisons(row, variables))
    for order, members in program.sets:
        model.add_sos([variables[at] for at in members], order)
    model.export_as_lp(f"{stem}.lp")
    model.get_cplex().write(f"{stem}.cplex.lp")
    if not program.maximises:  # CPLEX would negate the objective.
        model.export_as_mps(f"{stem}.mps")


if __name__ == "__main__":
    tool, folder, count = sys.argv[1:]
    for seed in range(int(count)):
        globals()[tool](random_program(seed, FEATURES[tool]), Path(folder, str(seed)))
