"""RC2 and CP-SAT behind the MaxSAT Evaluation protocol, for race.py.

python benchmarks/peers.py {rc2,cpsat} FILE SECONDS
"""

import os
import signal
import sys
import time

STARTED = time.monotonic()


def answer(status, model, variables):
    """No `o` line: before its proof, CP-SAT's objective can count a clause that holds."""
    true = {literal for literal in model if literal > 0}
    print(f"s {status}\nv " + "".join("01"[variable in true] for variable in range(1, variables + 1)))


def rc2(formula, seconds):
    """With the options of its competition entries: at-most-one detection, exhaustion, minimisation, strata."""
    from pysat.examples.rc2 import RC2, RC2Stratified

    kind = RC2Stratified if len(set(formula.wght)) > 1 else RC2
    solver = kind(formula, solver="g3", adapt=True, exhaust=True, minz=True)
    if (model := solver.compute()) is None:
        print("s UNSATISFIABLE")
    else:
        answer("OPTIMUM FOUND", model, formula.nv)


def cpsat(formula, seconds):
    """With eight workers, which its portfolio needs, on the one processor that the race allows."""
    from ortools.sat.python import cp_model

    model = cp_model.CpModel()
    variables = [model.new_bool_var("") for _ in range(formula.nv)]

    def literals(clause):
        return [variables[literal - 1] if literal > 0 else ~variables[-literal - 1] for literal in clause]

    for clause in formula.hard:
        model.add_bool_or(literals(clause))
    failures = []
    for clause in formula.soft:
        failures.append(~literals(clause)[0] if len(clause) == 1 else model.new_bool_var(""))
        if len(clause) != 1:
            model.add_bool_or([*literals(clause), failures[-1]])
    model.minimize(cp_model.LinearExpr.weighted_sum(failures, formula.wght))
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 8
    solver.parameters.max_time_in_seconds = max(0.0, seconds - (time.monotonic() - STARTED))
    signal.signal(signal.SIGTERM, signal.SIG_IGN)  # It stops by itself, and then prints.
    status = solver.solve(model)
    if status == cp_model.INFEASIBLE:
        print("s UNSATISFIABLE")
    elif status in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        true = [number for number, variable in enumerate(variables, 1) if solver.value(variable)]
        words = "OPTIMUM FOUND" if status == cp_model.OPTIMAL else "SATISFIABLE"
        answer(words, true, formula.nv)


if __name__ == "__main__":
    from pysat.formula import WCNF

    name, path, limit = sys.argv[1:]
    {"rc2": rc2, "cpsat": cpsat}[name](WCNF(from_file=path), float(limit))
    sys.stdout.flush()
    os._exit(0)  # Freeing the solver is no part of the answer.
