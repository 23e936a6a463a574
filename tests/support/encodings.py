"""Seeded sums as the clauses that encoders write, and near misses of those."""

import numpy as np
from pysat.card import CardEnc, EncType

from satmax.problem.sum_encodings import ClauseWriter

COUNTERS = ("seqcounter", "sortnetwrk", "cardnetwrk", "totalizer", "mtotalizer", "kmtotalizer")
SMALL_ENCODINGS = (*COUNTERS, "diagram", "adders", "shared gates", "needed directions")
ENCODINGS = (*SMALL_ENCODINGS, "mixed radix")


class Encoder:
    """Writes `sum(weight * literal) <= most`. Helpers are numbered after the first `variables`."""

    def __init__(self, variables):
        self.variables, self.clauses, self._gates = variables, [], {}

    def at_most(self, encoding, terms, most):
        if encoding in COUNTERS:
            literals, kind = [literal for _, literal in terms], getattr(EncType, encoding)
            written = CardEnc.atmost(literals, most, top_id=self.variables, encoding=kind)
            self.variables = max(self.variables, written.nv)
            self.clauses += written.clauses
        elif encoding == "shared gates":
            self.clauses.append([self._node(tuple(sorted(terms, key=lambda term: abs(term[1]))), most)])
        elif encoding == "mixed radix":
            self._sort_by_digits(terms, most)
        else:
            writer = _Adders(self.variables)
            (writer._diagram if encoding == "diagram" else writer._adders)(terms, most, ())
            self.clauses += writer.needed_clauses() if encoding == "needed directions" else writer.clauses
            self.variables = writer.variables

    def _sort_by_digits(self, terms, most):
        """Een and Sorensson 2006, in the bases 3, 2 and 2. A unit clause for each digit keeps it in bounds."""
        carries, digits = [], []
        for base in (3, 2, 2, None):
            own = [literal for weight, literal in terms for _ in range(weight % base if base else weight)]
            wires = self.sorted_wires([*own, *carries])
            if base is None:
                digits.append(([self._equals(wires, count) for count in range(len(wires) + 1)], most))
                break
            counts = [
                [self._equals(wires, count) for count in range(rest, len(wires) + 1, base)] for rest in range(base)
            ]
            digits.append(([-self.both([-one for one in same]) for same in counts], most % base))
            carries, most = wires[base - 1 :: base], most // base
            terms = [(weight // base, literal) for weight, literal in terms]
        tied = []
        for equals, limit in reversed(digits):
            self.clauses.append([-self.both([*tied, -self.both([-one for one in equals[limit + 1 :]])])])
            if limit >= len(equals):
                break
            tied.append(equals[limit])

    def _equals(self, wires, count):
        return self.both([*wires[:count][-1:], *(-wire for wire in wires[count : count + 1])])

    def both(self, literals):
        self.variables += 1
        self.clauses += [[-self.variables, literal] for literal in set(literals)]
        self.clauses.append([self.variables, *{-literal for literal in literals}])
        return self.variables

    def sorted_wires(self, wires):
        """Batcher's merge sort. The true ones come first."""
        if len(wires) < 2:
            return wires
        return self._merged(self.sorted_wires(wires[: len(wires) // 2]), self.sorted_wires(wires[len(wires) // 2 :]))

    def _merged(self, first, second):
        if not first or not second:
            return first + second
        if len(first) == len(second) == 1:
            return [-self.both([-first[0], -second[0]]), self.both(first + second)]
        odd, even = self._merged(first[::2], second[::2]), self._merged(first[1::2], second[1::2])
        pairs = (self._merged(odd[at + 1 : at + 2], even[at : at + 1]) for at in range(len(odd)))
        return odd[:1] + [wire for pair in pairs for wire in pair]

    def _node(self, terms, room):
        """A literal that implies the bound, numbered before its children and written after them, or a constant."""
        if room < 0 or room >= sum(weight for weight, _ in terms):
            return room >= 0
        if (terms, room) not in self._gates:
            self.variables += 1
            node = self._gates[terms, room] = self.variables
            (weight, literal), rest = terms[0], terms[1:]
            for condition, child in ([], self._node(rest, room)), ([-literal], self._node(rest, room - weight)):
                if child is not True:
                    self.clauses.append([-node, *condition, *[child] * (child is not False)])
        return self._gates[terms, room]


class _Adders(ClauseWriter):
    """Tells the clauses of its gates from those of the comparison that follows them."""

    gates_end = 0

    def _add(self, inputs):
        outputs = super()._add(inputs)
        self.gates_end = len(self.clauses)
        return outputs

    def needed_clauses(self):
        """Without the directions of gates on which nothing depends. A gate's output is its last variable."""
        kept = self.clauses[self.gates_end :]
        wanted = {-literal for clause in kept for literal in clause}
        for clause in reversed(self.clauses[: self.gates_end]):
            if (output := max(clause, key=abs)) in wanted:
                kept.insert(0, clause)
                wanted.update(-literal for literal in clause if literal != output)
        return kept


def random_sum(rng, encoding, variables, length):
    """Terms, and a bound that is neither idle nor a clause."""
    heaviest = 1 if encoding in COUNTERS else rng.choice([3, 9] if encoding in ("diagram", "shared gates") else [7, 40])
    terms = [
        (rng.randint(1, heaviest), rng.choice([1, 1, -1]) * variable) for variable in rng.sample(variables, length)
    ]
    total = sum(weight for weight, _ in terms)
    return terms, max(rng.randint(total // 3, total // 2), max(terms)[0], 2)


def encoded(rng, encoding, count, inputs):
    """So many random sums over all the inputs."""
    encoder = Encoder(inputs)
    for _ in range(count):
        encoder.at_most(encoding, *random_sum(rng, encoding, range(1, inputs + 1), inputs))
    return encoder


def best_worth(items, most):
    """The optimum of a knapsack with items (size, worth), by dynamic programming."""
    best = np.zeros(most + 1, np.int64)
    for size, worth in items:
        best[size:] = np.maximum(best[size:], best[:-size] + worth)
    return int(best[most])


def spoil(rng, clauses, variables):
    """Drops, bends, adds or shuffles clauses, so that what looks like a sum is not quite one."""
    clauses = [list(clause) for clause in clauses]
    for _ in range(rng.randint(1, 3)):
        place, fault = rng.randrange(len(clauses)), rng.choice(["drop", "drop", "sign", "widen", "add", "shuffle"])
        stranger = rng.choice([1, -1]) * rng.randint(1, variables)
        if fault == "drop":
            del clauses[place]
        elif fault == "sign":
            clauses[place][rng.randrange(len(clauses[place]))] *= -1
        elif fault == "shuffle":
            rng.shuffle(clauses)
        elif abs(stranger) not in map(abs, clauses[place]):
            clauses.insert(place, [stranger, *(clauses.pop(place) if fault == "widen" else clauses[place][:2])])
    return clauses


def shuffled(rng, clauses, variables):
    """The clauses in another order over renumbered variables, and the new number of each, after an idle entry for 0."""
    numbers = [0, *rng.sample(range(1, variables + 1), variables)]
    renamed = [[numbers[abs(each)] * (1 if each > 0 else -1) for each in rng.sample(c, len(c))] for c in clauses]
    return rng.sample(renamed, len(renamed)), numbers
