"""Ono, Hirata and Asano's algorithm for Max-3-SAT, as printed: a convex relaxation, then a random hyperplane.

Their ratio of 0.770 rests on Lemma 8, which treats two products of signs from one hyperplane as independent. Without
that lemma, their argument gives 3/4 of Goemans and Williamson's 0.878: see docs/vectors.md. Johnson's assignment is
tried too, since it is strongest on the long clauses, where the hyperplane is weakest.
"""

import itertools
from fractions import Fraction

import numpy as np

from satmax.problem.cnf import Cnf
from satmax.relax.rounding.probabilities import RandomAssignment, round_assignment
from satmax.relax.vectors.clause_vectors import ClauseProgram, members_of, objection, solve_and_round
from satmax.relax.vectors.low_rank import Edges
from satmax.search.engine import engine
from satmax.search.task import Task, Turns

RATIO = Fraction(658, 1000)


@engine(objection=objection)
def run(task: Task) -> Turns:
    task.offer(
        round_assignment(
            task.cnf, RandomAssignment.fair(task.cnf.variables), task.options, task.seed, task.limit
        ).assignment
    )
    yield from solve_and_round(task, problem_q, RATIO if task.kind == "sat" else None)


def problem_q(cnf: Cnf) -> ClauseProgram:
    """Section 3's problem Q, written for the cost, which is all weight less their objective.

    With f the sign of false, a clause of k literals fails by the product of the k factors (1 + f l) / 2. Multiplied
    out, that has a term for each pair among f and the literals, and for k = 3 also 1 + f a b c, which the paper writes
    as (f a + b c)^2 / 2 with the variables in rising order. Each product of two signs then becomes an inner product.
    """
    members, lengths, vertices = members_of(cnf), cnf.lengths, cnf.variables + 1
    shares = cnf.weights / 2.0**lengths
    keys, terms = [], []
    for first, second in itertools.combinations(range(4), 2):
        one, other = members[lengths >= second][:, [first, second]].T.astype(np.int64)
        keys.append((one >> 1) * vertices + (other >> 1))
        terms.append(shares[lengths >= second] * (1 - 2 * ((one ^ other) & 1)))
    pairs, pair_of = np.unique(np.concatenate(keys), return_inverse=True)
    tails, heads = (ends.astype(np.int32) for ends in np.divmod(pairs, vertices))
    edges = Edges(tails, heads, np.bincount(pair_of, np.concatenate(terms)).astype(np.float64))
    long = lengths == 3
    return ClauseProgram(float(shares[~long].sum()), edges, members[long], shares[long] / 2, squared=True)
