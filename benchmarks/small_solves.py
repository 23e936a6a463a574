"""Many small solves, enumerations, and re-solves after one added clause, beside PySAT's RC2.

    python benchmarks/small_solves.py [--quick] [FILE...]

Re-solves run on generated formulas and on each FILE, which RC2 should solve in a second or so. Times are CPU seconds.
"""

import argparse
import random
import threading
import time
from itertools import combinations

from pysat.examples.rc2 import RC2
from pysat.formula import WCNF
from pysat.solvers import Glucose3

import satmax
from satmax.interop.pysat import RC2 as OurRC2
from satmax.problem.pysat_formulas import from_pysat

RC2_SECONDS = 10


def random_clause(rng, variables, length):
    return [rng.choice([variable, -variable]) for variable in rng.sample(range(1, variables + 1), length)]


def random_wcnf(rng, variables, hard, soft, longest_soft=3):
    wcnf = WCNF()
    for _ in range(hard):
        wcnf.append(random_clause(rng, variables, 3))
    for _ in range(soft):
        wcnf.append(random_clause(rng, variables, rng.randint(1, longest_soft)), weight=rng.randint(1, 9))
    return wcnf


def timetable(rng, talks, slots):
    wcnf = WCNF()
    for talk in range(talks):
        choices = range(talk * slots + 1, talk * slots + slots + 1)
        wcnf.extend([list(choices), *([-first, -second] for first, second in combinations(choices, 2))])
        wcnf.append([rng.choice(choices)], weight=rng.randint(1, 5))
    for _ in range(2 * talks):
        first, second = rng.sample(range(talks), 2)
        wcnf.extend([-first * slots - slot, -second * slots - slot] for slot in range(1, slots + 1))
    return wcnf


def auction(rng, bids, goods):
    wcnf, bundles = WCNF(), [set(rng.sample(range(goods), rng.randint(1, 5))) for _ in range(bids)]
    wcnf.extend([-a - 1, -b - 1] for a, b in combinations(range(bids), 2) if bundles[a] & bundles[b])
    for bid, bundle in enumerate(bundles, 1):
        wcnf.append([bid], weight=100 * len(bundle) + rng.randint(0, 99))
    return wcnf


def timed(work, *arguments, **options):
    started = time.process_time()
    outcome = work(*arguments, **options)
    return time.process_time() - started, outcome


def rc2_cost(rc2):
    return None if rc2.compute() is None else rc2.cost


def small_solves(rng):
    formulas = [random_wcnf(rng, size, size, 3 * size) for size in rng.choices(range(3, 10), k=500)]

    def by_rc2(wcnf):
        with RC2(wcnf) as rc2:
            return rc2_cost(rc2)

    # Imports are not what is measured. RC2 changes the formula that it is given, so it comes last.
    satmax.solve(formulas[0]), by_rc2(formulas[0].copy())
    ours, costs = timed(lambda: [satmax.solve(wcnf).cost for wcnf in formulas])
    theirs, expected = timed(lambda: [by_rc2(wcnf) for wcnf in formulas])
    assert costs == expected
    print(f"500 solves of under 10 variables: {ours:.3f} s, {ours / theirs:.2f} times RC2's {theirs:.3f} s")


def enumerations():
    """The 28,657 sets of no two neighbours on a path of 21."""
    for name, weights in ("no soft clauses", []), ("unit weights", [1] * 21), ("weights to 3", [1, 2, 3] * 7):
        wcnf = WCNF()
        wcnf.extend([-variable, -variable - 1] for variable in range(1, 21))
        wcnf.extend([[variable] for variable in range(1, len(weights) + 1)], weights)
        ways = RC2(wcnf.copy()).enumerate(), OurRC2(wcnf).enumerate(), satmax.Solver(wcnf).solutions()
        (theirs, count), *ours = (timed(sum, (1 for _ in way)) for way in ways)
        assert [found for _, found in ours] == [count] * 2
        ratios = f"our RC2 takes {ours[0][0] / theirs:.2f} and solutions() {ours[1][0] / theirs:.2f}"
        print(f"{count:,} solutions, {name}: {ratios} of RC2's {theirs:.1f} s")


def re_solves(name, wcnf, rng, restarts):
    """Half of the new clauses are hard. Every other one fails in the last answer, which then cannot just be kept."""
    solver, whole = satmax.Solver(wcnf, threads=1), from_pysat(wcnf)
    result, steps = solver.solve(), []
    ours, afresh, checker = 0.0, 0.0, Glucose3(wcnf.hard)
    for step in range(100):
        clause, weight = random_clause(rng, wcnf.nv, 3), rng.choice([None, rng.randint(1, 9)])
        if step % 2 and result.model:
            clause = [-result.model[abs(literal) - 1] for literal in clause]
        if weight is None and any(checker.solve([literal]) for literal in clause):
            checker.add_clause(clause)
        else:  # A hard clause that made the formula infeasible would leave nothing to time.
            weight = weight or 1
        add(whole, clause, weight)
        ours += timed(add, solver, clause, weight)[0]
        seconds, result = timed(solver.solve)
        ours += seconds
        steps.append((clause, weight, result.cost))
        if step % (100 // restarts) == 0:
            seconds, fresh = timed(satmax.solve, whole, threads=1)
            afresh += seconds * 100 / restarts
            assert fresh.cost == result.cost
    theirs, done = replay_in_rc2(wcnf, steps)
    peer = f"{theirs / ours:.1f} times as fast as incremental RC2"
    if done < len(steps):
        peer = f"RC2 was stopped after {done} of them, which took {theirs:.3f} s"
    print(f"100 re-solves, {name}: {ours:.3f} s, {afresh / ours:.1f} times as fast as starting again, {peer}")


def add(target, clause, weight):
    target.add_hard(clause) if weight is None else target.add_soft(clause, weight)


def replay_in_rc2(wcnf, steps):
    """The seconds that the re-solves took, and how many were finished."""
    with RC2(wcnf.copy()) as rc2:
        timer, seconds, done = threading.Timer(RC2_SECONDS, rc2.interrupt), 0.0, 0
        timer.start()
        rc2.compute(expect_interrupt=True)
        for clause, weight, cost in steps if timer.is_alive() else ():
            seconds += timed(rc2.add_clause, clause, weight)[0]
            spent, model = timed(rc2.compute, expect_interrupt=True)
            seconds += spent
            if not timer.is_alive() or rc2.interrupted:
                break
            assert cost == (None if model is None else rc2.cost)
            done += 1
        timer.cancel()
    return seconds, done


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("files", nargs="*")
    parser.add_argument("--quick", action="store_true", help="time 10 of the 100 fresh solves, and scale up")
    arguments, rng = parser.parse_args(), random.Random(0)
    small_solves(rng)
    enumerations()
    formulas = {
        "random, 40 variables": random_wcnf(rng, 40, 40, 80, longest_soft=2),
        "random, 200 variables": random_wcnf(rng, 200, 200, 150, longest_soft=2),
        "timetable, 1,000 variables": timetable(rng, 200, 5),
        "auction, 120 bids": auction(rng, 120, 50),
        **{file: WCNF(from_file=file) for file in arguments.files},
    }
    for name, wcnf in formulas.items():
        re_solves(name, wcnf, rng, 10 if arguments.quick else 100)


if __name__ == "__main__":
    main()
