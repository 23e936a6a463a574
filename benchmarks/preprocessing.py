"""Shows how the preprocessor's time grows from 10^5 to 10^6 clauses, and how well it keeps a deadline.

    python benchmarks/preprocessing.py

Linear growth is a ratio of 10. Caches make the larger formula somewhat dearer for each clause.
"""

import random
import time

from satmax.base.budget import Budget
from satmax.generate import random_formula, sparse_formula
from satmax.problem.cnf import HARD_WEIGHT, Cnf
from satmax.views.normal_form import normalise
from satmax.views.simplify import simplify
from satmax.views.split import split

DEADLINE = 0.2


def circuit(clauses):
    """AND and XOR gates over recent signals, with a preferred value for some of them."""
    rng, made, gate = random.Random(0), [], 100
    while len(made) < clauses:
        gate += 1
        a, b = (rng.choice([signal, -signal]) for signal in rng.sample(range(gate - 100, gate), 2))
        if rng.random() < 0.2:
            continue  # A new input.
        conjunction = [[-gate, a], [-gate, b], [gate, -a, -b]]
        parity = [[-gate, a, b], [-gate, -a, -b], [gate, -a, b], [gate, a, -b]]
        made += [(clause, HARD_WEIGHT) for clause in rng.choice([conjunction, conjunction, parity])]
        if rng.random() < 0.2:
            made.append(([rng.choice([gate, -gate])], rng.randint(1, 9)))
    return Cnf.from_lists(gate, made)


def chain(clauses):
    """Each step of unit propagation shortens one long clause and touches one variable that occurs everywhere."""
    count = clauses // 2
    links = [([variable, -variable - 1], HARD_WEIGHT) for variable in range(1, count)]
    spokes = [([-variable, count + 1], 1) for variable in range(1, count)]
    return Cnf.from_lists(count + 1, [([-1], HARD_WEIGHT), *links, *spokes, (range(1, count + 1), 1)])


def islands(clauses):
    """Components of 8 variables and 25 clauses."""
    rng = random.Random(0)
    made = [
        ([rng.choice([1, -1]) * (index // 25 * 8 + variable) for variable in rng.sample(range(1, 9), 2)], 1)
        for index in range(clauses)
    ]
    return Cnf.from_lists(clauses // 25 * 8, made)


FAMILIES = {
    "circuit": circuit,
    "chain": chain,
    "islands": islands,
    "sparse": lambda clauses: normalise(sparse_formula(clauses // 2, 4, [1, 2, 3])).problem.cnf,
    "random, half hard": lambda clauses: (
        normalise(random_formula(clauses // 4, clauses, 3, hard=clauses // 2)).problem.cnf
    ),
    "dense": lambda clauses: normalise(random_formula(2000, clauses, 3, hard=clauses // 2)).problem.cnf,
}


def least_seconds(function, *arguments):
    times = []
    for _ in range(2):
        started = time.process_time()
        function(*arguments)
        times.append(time.process_time() - started)
    return min(times)


def main():
    print(f"{'':18} {'simplify, s':^23} {'split, s':^23} {'clauses':>7} {f'given {DEADLINE} s':>12}")
    print(f"{'family':18}", *[f"{'10^5':>7} {'10^6':>7} {'ratio':>7}"] * 2, f"{'left':>7} {'took':>12}")
    for name, make in FAMILIES.items():
        formulas = make(10**5), make(10**6)
        print(f"{name:18}", end=" ")
        for function, *arguments in (simplify, Budget()), (split,):
            small, large = (least_seconds(function, cnf, *arguments) for cnf in formulas)
            print(f"{small:7.3f} {large:7.3f} {large / small:7.1f}", end=" ")
        left = len(simplify(formulas[0], Budget()).problem.cnf) / len(formulas[0])
        started = time.monotonic()
        simplify(formulas[1], Budget().within(DEADLINE))
        print(f"{left:7.0%} {time.monotonic() - started:12.3f}", flush=True)


if __name__ == "__main__":
    main()
