"""Seeded formulas of 30 to 300 variables, with each structure that satmax detects and with near misses of it.

A generator writes into a `Draft`. If `draft.flawed`, it spoils the structure in some places, in the ways that a
detector has to notice.
"""

import itertools

from support.encodings import SMALL_ENCODINGS, Encoder, random_sum, spoil
from support.sparse import regular_clauses
from support.symmetries import symmetric_problem

STRUCTURES = {}


def structure(generator):
    STRUCTURES[generator.__name__] = generator
    return generator


class Draft:
    """Clauses as in `support.formulas.Problem`."""

    def __init__(self, rng, weigh, flawed=False):
        self.rng, self.weigh, self.flawed = rng, weigh, flawed
        self.variables, self.clauses = 0, []

    def new(self, count):
        self.variables += count
        return list(range(self.variables - count + 1, self.variables + 1))

    def some(self, variables, count):
        """Literals of so many distinct variables."""
        return [self.rng.choice([variable, -variable]) for variable in self.rng.sample(variables, count)]

    def chance(self, share):
        return self.rng.random() < share

    def slip(self, share):
        return self.flawed and self.chance(share)

    def hard(self, literals, nae=False):
        self.clauses.append((list(literals), None, nae))

    def soft(self, literals, nae=False, sign=1):
        self.clauses.append((list(literals), sign * self.weigh(), nae))

    def either(self, literals, hard_share, nae=False):
        (self.hard if self.chance(hard_share) else self.soft)(literals, nae)

    def at_most_one(self, literals):
        for first, second in itertools.combinations(literals, 2):
            if not self.slip(0.08):
                self.hard([-first, -second])

    def table(self, scope, fill):
        """Each domain of the scope lists its values, each as the literals that are false when it is taken."""
        for values in itertools.product(*scope):
            if self.chance(fill):
                literals = [literal for value in values for literal in value]
                self.either(literals[self.slip(0.02) and len(literals) > 1 :], 0.04)


def _scopes(draft, domains, count):
    """Pairs and triples of neighbours in the list, so that tables often share two domains."""
    for _ in range(count):
        first = draft.rng.randrange(len(domains))
        yield draft.rng.sample((domains + domains)[first : first + 4], draft.rng.choice([2, 2, 3]))


@structure
def one_hot_tables(draft):
    """Many-valued variables whose values exclude each other, or occur positively nowhere else."""
    rng, domains, exclusive = draft.rng, [], draft.rng.choice([0, 0.5, 1])
    while draft.variables < 34:
        values = draft.new(rng.choice([1, 2, 3, 3, 4]))
        if len(values) == 1:
            domains.append([values, [-values[0]]])
            continue
        if values[0] > 1 and draft.slip(0.15):
            values.append(values[0] - 1)  # Two domains overlap.
        if draft.slip(0.1):
            values[0] = -values[0]
        rng.shuffle(values)
        draft.hard(values)
        if draft.chance(exclusive):
            draft.at_most_one(values)
        if draft.slip(0.5):
            draft.soft([rng.choice(values)])  # A second value can be worth taking.
        domains.append([[-value] for value in values])
    for scope in _scopes(draft, domains, rng.randint(12, 20)):
        draft.table(scope, rng.choice([0.2, 0.6, 0.9]))


@structure
def tables_with_implications(draft):
    """A value occurs with both signs, so its variable is in a domain and is a two-valued domain of its own."""
    domains = [draft.new(draft.rng.randint(2, 4)) for _ in range(15)]
    for values in domains:
        draft.hard(values)
        draft.at_most_one(values)
    for *given, last in _scopes(draft, domains, 13):
        conditions = [[[-value] for value in values] for values in given]
        draft.table([*conditions, [[-value] for value in last]], 0.7)
        draft.table([*conditions, [[draft.rng.choice(last[:2])]]], 0.8)


@structure
def binary_codes(draft):
    """Numbers whose bits always occur together."""
    numbers = []
    while draft.variables < 30:
        bits = draft.new(5 if draft.slip(0.04) else draft.rng.choice([1, 2, 2, 2, 2, 3, 3, 4]))
        numbers.append(list(itertools.product(*([bit, -bit] for bit in bits))))
    for number in numbers:
        draft.table([number], 0.5)
    for first, second, *_ in _scopes(draft, numbers, len(numbers) + 3):
        draft.table([first, second], min(0.7, 20 / len(first) / len(second)))


@structure
def packing(draft):
    """Cliques of conflicts between wanted items."""
    items = draft.new(draft.rng.choice([30, 45, 70]))
    items = [-item if draft.slip(0.2) else item for item in items]
    for _ in range(draft.rng.randint(len(items) // 2, 2 * len(items))):
        draft.at_most_one(draft.rng.sample(items, draft.rng.choice([2, 2, 3, 4, 6])))
    for item in items:
        draft.soft([-item if draft.slip(0.05) else item])
        if draft.slip(0.6):  # A conflict that can be worth its price.
            draft.soft([-item, -draft.rng.choice([other for other in items if other != item])])
    if draft.slip(0.5):  # One conflict makes up most of the optimum, so it nearly reaches the cutoff.
        first, second = draft.new(2)
        total = sum(weight or 0 for _, weight, _ in draft.clauses)
        draft.clauses += [([-first, -second], total, False), ([first], 3 * total, False), ([second], 3 * total, False)]
        draft.at_most_one([first, *draft.rng.sample(items, 2)])


@structure
def covering(draft):
    sets = draft.new(draft.rng.choice([30, 45, 70]))
    longest = draft.rng.choice([2, 3, 6])
    for _ in range(2 * len(sets)):
        row = draft.rng.sample(sets, draft.rng.randint(2, longest))
        draft.either([-member if draft.slip(0.05) else member for member in row], 0.9 if draft.flawed else 1)
    for member in sets:
        draft.soft([-member])


@structure
def circuit(draft):
    """Gates, which elimination looks for, and cycles of implications, which make literals equal."""
    rng, wires = draft.rng, draft.new(draft.rng.randint(14, 24))
    for _ in range(rng.choice([30, 90, 220])):
        inputs, (output,) = draft.some(wires, rng.choice([2, 2, 3])), draft.new(1)
        if draft.chance(0.6):
            clauses = [[output, *(-wire for wire in inputs)], *([-output, wire] for wire in inputs)]
        elif draft.chance(0.6):
            clauses = [[a * inputs[0], b * inputs[1], -a * b * output] for a in (1, -1) for b in (1, -1)]
        else:
            ring = [inputs[0], output, *draft.new(rng.randint(0, 1))]
            clauses = [[-before, after] for before, after in itertools.pairwise([*ring, ring[0]])]
        for clause in clauses:
            if not draft.slip(0.05):
                draft.either(clause, 0.95 if draft.flawed else 1)
        wires.append(output)
    for _ in range(rng.randint(20, 45)):
        draft.soft(draft.some(wires, rng.choice([1, 1, 2])))


@structure
def capacities(draft):
    """Sequential counters (Sinz 2005) over wanted items: groups that only propagation shows, and overlapping cores."""
    items = draft.new(draft.rng.randint(18, 28))
    for _ in range(draft.rng.randint(4, 7)):
        most, before = draft.rng.choice([1, 1, 2, 3, 4]), None
        for item in draft.rng.sample(items, draft.rng.randint(5, 10)):
            counts = draft.new(most)
            clauses = [[-item, counts[0]]]
            if before:
                clauses += [[-old, new] for old, new in zip(before, counts, strict=True)]
                clauses += [[-item, -old, new] for old, new in zip(before, counts[1:], strict=False)]
                clauses.append([-item, -before[-1]])
            for clause in clauses:
                if not draft.slip(0.02):
                    draft.hard(clause)
            before = counts
    for item in items + draft.rng.sample(items, 3):
        draft.soft([item])


@structure
def hard_core(draft):
    """Hard 3-SAT near the threshold around a hidden solution, for thousands of conflicts."""
    variables = draft.new(draft.rng.choice([60, 140, 190]))
    hidden = set(draft.some(variables, len(variables)))
    while len(draft.clauses) < 4.2 * len(variables):
        clause = draft.some(variables, 3)
        # Hiding the solution's mirror image too keeps the signs from giving it away.
        if 0 < len(hidden.intersection(clause)) < 3 or draft.slip(0.05):
            draft.hard(clause)
    for literal in draft.some(variables, 25):
        draft.soft([literal])


def _add_edges(draft, edges):
    """A flawed graph has a field, or edges that must be cut or kept."""
    negative_share, hard_share = draft.rng.choice([0, 0.5]), draft.rng.choice([0, 0.05])
    for first, second in edges:
        if draft.slip(hard_share):
            draft.hard([first, draft.rng.choice([second, -second])], nae=True)
        else:
            draft.soft([first, second], nae=True, sign=-1 if draft.chance(negative_share) else 1)
        if draft.slip(0.04):
            draft.soft(draft.some([first, second], 1))


@structure
def lattice(draft):
    """A torus, whose even degrees make every cut even if the weights are odd."""
    shape = draft.rng.choice([(5, 7), (7, 9), (11, 13), (3, 3, 5), (3, 4, 5)])
    cells = list(itertools.product(*map(range, shape)))
    vertex = dict(zip(cells, draft.new(len(cells)), strict=True))
    moves = [
        (cell, (*cell[:at], (cell[at] + 1) % size, *cell[at + 1 :])) for cell in cells for at, size in enumerate(shape)
    ]
    _add_edges(draft, [(vertex[start], vertex[end]) for start, end in moves if not draft.slip(0.02)])


@structure
def clusters(draft):
    """Dense blocks that meet at single vertices, with vertices of low degree around them."""
    rng, vertices, edges = draft.rng, draft.new(1), []
    for _ in range(rng.choice([4, 5, 14])):
        block = [*rng.sample(vertices, min(len(vertices), 1 + draft.slip(0.3))), *draft.new(rng.randint(5, 9))]
        edges += [pair for pair in itertools.combinations(block, 2) if draft.chance(0.75)]
        for vertex in draft.new(3):
            edges += [(vertex, other) for other in rng.sample(block, rng.choice([1, 2, 3, 3]))]
        vertices += block
    _add_edges(draft, edges)


@structure
def dense_graph(draft):
    """The graph engines have to branch."""
    vertices, density = draft.new(draft.rng.randint(30, 38)), draft.rng.choice([0.15, 0.25, 0.5])
    _add_edges(draft, [pair for pair in itertools.combinations(vertices, 2) if draft.chance(density)])


@structure
def mirrored(draft):
    """Each clause is followed by its mirror image, so that half of the search can be left out."""
    variables = draft.new(draft.rng.randint(30, 36))
    for _ in range(draft.rng.randint(90, 130)):
        draft.either(draft.some(variables, draft.rng.choice([2, 3, 3, 4])), 0.05)
        literals, weight, _ = draft.clauses[-1]
        draft.clauses.append(([-literal for literal in literals], weight, False))
    if draft.flawed:
        in_weight = draft.chance(0.5)
        for at in draft.rng.sample(range(len(draft.clauses)), 8):
            (first, *rest), weight, _ = draft.clauses[at]
            draft.clauses[at] = (
                ([first, *rest], weight and 2 * weight, False) if in_weight else ([-first, *rest], weight, False)
            )


@structure
def triangles(draft):
    """Not-all-equal clauses of three literals, which make a graph, among a few shorter ones."""
    variables = draft.new(draft.rng.randint(30, 36))
    for _ in range(draft.rng.randint(70, 130)):
        draft.either(draft.some(variables, 3), 0.01 * draft.flawed, nae=not draft.slip(0.01))
    for _ in range(draft.rng.choice([0, 12])):
        draft.either(draft.some(variables, draft.rng.choice([1, 2])), 0.1)


@structure
def pairs(draft):
    """Max-2-SAT, full of chains and triangles."""
    variables, hard_share = draft.new(draft.rng.choice([30, 40, 66])), draft.rng.choice([0, 0, 0.15])
    for _ in range(draft.rng.randint(150, 240)):
        length = 3 if draft.slip(0.02) else draft.rng.choice([1, 2, 2, 2, 2, 2])
        draft.either(draft.some(variables, length), hard_share * (length > 1))


@structure
def short_clauses(draft):
    """Each size takes another width of the bit sets in branch and bound."""
    count, density = draft.rng.choice([(30, 8), (36, 7), (70, 3.5), (135, 2.5), (280, 2)])
    variables, hard_share = draft.new(count), draft.rng.choice([0, 0.1])
    lengths = [1, 2, 2, 3, 3, 3, 3] + [4, 5, 9] * draft.flawed
    for _ in range(int(count * density)):
        length = draft.rng.choice(lengths)
        draft.either(draft.some(variables, length), hard_share * (length > 1), nae=length > 1 and draft.slip(0.1))


@structure
def rare_variables(draft):
    """Variables with few occurrences, on which the reduction rules fire."""
    rng, count = draft.rng, len(draft.new(draft.rng.choice([40, 60, 110])))
    degrees, lengths = rng.choice([(2, 3, 4), (3, 4, 5), (4, 5, 6)]), rng.choice([(1, 2, 2, 3), (2,), (1, 2, 3, 4)])
    for clause in regular_clauses(rng, count, degrees, lengths, rng.choice([0, 0.5])):
        draft.either(clause, 0.3 * draft.flawed * (len(clause) > 1))


@structure
def edge_cover(draft):
    """Every variable is a (2,1)-singleton, so matching solves the formula."""
    rng, count = draft.rng, len(draft.new(draft.rng.randint(30, 70)))
    for clause in regular_clauses(rng, count, (3, 3, 3, 4) if draft.flawed else (3,), (3, 3, 4), 1):
        draft.either(clause, 0.3 * (len(clause) > 1))


@structure
def look_alikes(draft):
    """Clauses that are equal, differ in one sign, contain each other or share a literal."""
    rng, variables = draft.rng, draft.new(draft.rng.randint(30, 45))
    for _ in range(55):
        first, second, *rest = draft.some(variables, rng.choice([3, 3, 4, 5]))
        draft.either([first, *rest], 0.3)
        variants = [[first, *rest], [-first, *rest], [first, second, *rest], [-first, second, *rest], [-rest[0]]]
        for clause in rng.sample(variants, 2):
            draft.either([-literal if draft.slip(0.15) else literal for literal in clause], 0.2 * (len(clause) > 1))
    for shared in draft.some(variables, 8):
        (own,) = draft.new(1)
        for _ in range(rng.randint(2, 4)):
            draft.either([own, *draft.some(variables, 1)] + [shared] * (not draft.slip(0.2)), 0.2)
        for _ in range(rng.randint(1, 2)):
            draft.either([-own, *draft.some(variables, rng.randint(0, 1))], 0.1)


@structure
def encoded_sums(draft):
    rng, variables = draft.rng, draft.new(draft.rng.randint(12, 20))
    encoder = Encoder(draft.variables)
    while encoder.variables < 130:
        encoding = rng.choice(SMALL_ENCODINGS)
        encoder.at_most(encoding, *random_sum(rng, encoding, variables, rng.randint(6, 9)))
    draft.new(encoder.variables - draft.variables)
    for clause in spoil(rng, encoder.clauses, encoder.variables) if draft.flawed else encoder.clauses:
        draft.hard(clause)
    for literal in draft.some(variables, len(variables) - 1) + draft.some(range(1, draft.variables), 2 * draft.flawed):
        draft.soft([literal])


@structure
def islands(draft):
    """Independent parts, too large to enumerate or too many to solve apart."""
    rng = draft.rng
    count, size = rng.choice([(2, 34), (3, 18), (5, 12), (40, 6)])
    for number in range(count):
        variables = draft.new(size)
        for _ in range(5 * size):
            draft.either(draft.some(variables, rng.choice([2, 2, 3])), 0.04)
        if number and draft.slip(0.4):
            draft.either([*draft.some(variables, 1), variables[0] - 1], 0.5)


@structure
def rewards(draft):
    """What the normal form rewrites: negative weights, repeats, tautologies, empty and not-all-equal clauses."""
    rng, variables = draft.rng, draft.new(draft.rng.randint(30, 40))
    for _ in range(rng.randint(70, 100)):
        literals = draft.some(variables, rng.choice([1, 2, 2, 3, 3, 7]))
        if draft.slip(0.2):
            literals = rng.choice([[], literals + literals[:1], [*literals, -literals[0]]])
        draft.soft(literals, nae=draft.chance(0.3), sign=rng.choice([1, 1, 1, -1, -1, 0]))
    for _ in range(8):
        draft.hard(draft.some(variables, 3), nae=draft.chance(0.5))
    draft.new(rng.choice([0, 200]))  # Variables that occur nowhere.


@structure
def pigeons(draft):
    """More pigeons than holes: refutations and cores that take thousands of conflicts, but one linear program."""
    holes, hard_share = draft.rng.choice([6, 7, 8]), draft.rng.choice([0.3, 0.8, 1])
    rows = [draft.new(holes) for _ in range(holes + 1)]
    for row in rows:
        draft.either(row, hard_share)
        draft.soft([-draft.rng.choice(row)])
    for column in zip(*rows, strict=True):
        draft.at_most_one(column)


@structure
def contradictions(draft):
    """Hard clauses that fail in each of the ways that some step has to notice, or that just hold."""
    rng, variables = draft.rng, draft.new(draft.rng.randint(30, 50))
    for _ in range(3 * len(variables)):
        draft.soft(draft.some(variables, rng.choice([1, 2, 2])))
    ring = draft.some(variables, rng.randint(3, 6))
    chain = [[-before, after] for before, after in itertools.pairwise(ring)]
    clauses = rng.choice(
        [
            [[]],
            [[ring[0]], *chain, [-ring[-1]]],
            [*chain, [-ring[-1], -ring[0]], *([-a, -b] for a, b in chain), [ring[-1], ring[0]]],
            [list(signed) for signed in itertools.product(*([literal, -literal] for literal in ring[:3]))],
        ]
    )
    for clause in clauses[draft.flawed :]:
        draft.hard(clause)


@structure
def hubs(draft):
    """Clauses too long, and variables too frequent, for the rules to look at in full."""
    rng, variables = draft.rng, draft.new(draft.rng.choice([50, 150]))
    for hub in draft.some(draft.new(2), 2):
        for _ in range(rng.choice([40, 140])):
            draft.either([hub, *draft.some(variables, 2)], 0.3)
            draft.either([-hub, *draft.some(variables, 1 + draft.chance(0.9))], 0.3)
    wanted = draft.some(variables, len(variables))
    for literal in wanted:
        draft.either([literal], 0.1 * draft.flawed)
    for own in draft.new(6):
        long = [-literal for literal in rng.sample(wanted, len(wanted) - 10)]
        clauses = [[own, *long], [own, long[0], long[1]], [-own, *long[rng.choice([2, -1]) :]]]
        for clause in rng.sample(clauses, 3):
            draft.either(clause, 0.7)


@structure
def large_graph(draft):
    """The one exception in size, because only above 400 vertices is the certificate's factorisation sparse."""
    vertices = draft.new(draft.rng.randint(440, 480))
    edges = [(vertex, vertices[at - step]) for at, vertex in enumerate(vertices) for step in (1, 2, 7)]
    _add_edges(draft, edges + [(vertices[0], other) for other in vertices[10:300] if draft.flawed])


@structure
def symmetric(draft):
    while draft.variables < 30:
        problem = symmetric_problem(draft.rng, 24, draft.weigh, draft.flawed)
        numbers = [0, *draft.new(problem.variables)]
        for literals, weight, nae in problem.clauses:
            draft.clauses.append(([numbers[abs(each)] * (1 if each > 0 else -1) for each in literals], weight, nae))


@structure
def repeated_gates(draft):
    """Samples that a rule should fit, many of them equal, with one direction of each gate."""
    rng, features = draft.rng, draft.new(12)
    samples = [draft.some(features, rng.randint(1, 3)) for _ in range(9)]
    for feature in features:
        draft.soft(draft.some([feature], 1))
    for _ in range(16):
        *gates, error = draft.new(3)
        for gate, sample in zip(gates, rng.sample(samples[:4] if draft.chance(0.7) else samples, 2), strict=True):
            for literal in sample[draft.slip(0.1) :]:
                draft.either([-gate, literal], 0.85 if draft.flawed else 1)
        draft.hard([*gates, error])
        draft.soft([-error])
        if draft.slip(0.2):
            draft.soft([rng.choice([error, -gates[0]])])
