"""Seeded problems that a known group of signed permutations keeps, and near misses of those."""

import itertools

from support.formulas import Problem


def generators_of(rng, most):
    """The number of variables, and permutations as lists by variable, with an idle entry for 0."""
    kind = rng.choice(["rows", "matrix", "rotation", "cube", "random"])
    height = rng.randint(2, 5)
    width = rng.randint(2, max(2, min(6, most // height)))
    cells = list(itertools.product(range(height), range(width)))
    if kind == "cube":
        cells = list(itertools.product((0, 1), repeat=min(most.bit_length() - 1, 4)))
        maps = [lambda cell: cell[1:] + cell[:1], lambda cell: (cell[1], cell[0], *cell[2:])]
        maps.append(lambda cell: (1 - cell[0], *cell[1:]))
    elif kind == "random":
        maps = [dict(zip(cells, rng.sample(cells, len(cells)), strict=True)).get]
    else:
        maps = [lambda cell: ((cell[0] + 1) % height, cell[1])]
        maps += [lambda cell: ({0: 1, 1: 0}.get(cell[0], cell[0]), cell[1])] * (kind != "rotation")
        maps += [lambda cell: (cell[0], (cell[1] + 1) % width)] * (kind != "rows")
    variables = len(cells) + rng.randint(0, 2)
    names = [rng.choice([1, 1, -1]) * name for name in rng.sample(range(1, variables + 1), variables)]
    permutations = []
    for move in maps:
        permutation = list(range(variables + 1))
        for name, cell in zip(names, cells, strict=False):
            permutation[abs(name)] = names[cells.index(move(cell))] * (1 if name > 0 else -1)
        permutations.append(permutation)
    if rng.random() < 0.2:
        permutations.append([-variable for variable in range(variables + 1)])
    return variables, permutations


def orbit(terms, permutations):
    """Of a set of pairs of a coefficient and a literal."""
    found = [frozenset(terms)]
    seen = set(found)
    for member in found:
        for permutation in permutations:
            image = frozenset(
                (size, permutation[abs(literal)] * (1 if literal > 0 else -1)) for size, literal in member
            )
            if image not in seen:
                seen.add(image)
                found.append(image)
    return [sorted(member) for member in found]


def symmetric_problem(rng, most=12, weigh=None, flawed=False, with_rows=False):
    """In a near miss, one constraint is dropped or has another weight, sign, coefficient or bound."""
    (variables, permutations), clauses, rows = generators_of(rng, most), [], []

    def draw(length, heaviest=1):
        chosen = rng.sample(range(1, variables + 1), min(length, variables))
        return orbit([(rng.randint(1, heaviest), rng.choice([1, -1]) * each) for each in chosen], permutations)

    for length in [1, 1, 2, *rng.choices([1, 2, 2, 3, 4], k=rng.randint(1, 3))]:
        weight = None if length > 1 and rng.random() < 0.5 else weigh() if weigh else rng.randint(1, 4)
        clauses += [([literal for _, literal in terms], weight, False) for terms in draw(length)]
    for _ in range(rng.randint(1, 2) * with_rows):
        members = draw(rng.randint(3, 5), rng.choice([1, 3]))
        bound, is_equation = sum(size for size, _ in members[0]) // 2, rng.random() < 0.1
        rows += [([(size, literal, 1) for size, literal in terms], bound, is_equation) for terms in members]
    if flawed and rows and rng.random() < 0.6:
        (first, *terms), bound, is_equation = rows.pop(rng.randrange(len(rows)))
        change = rng.randrange(3)
        first = (first[0] + (change == 0), *first[1:])
        rows.append(([first, *terms], bound + (change == 1), is_equation != (change == 2)))
    elif flawed:
        (first, *rest), weight, _ = clauses.pop(rng.randrange(len(clauses)))
        clauses += rng.choice([[], [([-first, *rest], weight, False)], [([first, *rest], 2 * (weight or 1), False)]])
    rng.shuffle(clauses)
    return Problem(variables, clauses, rows)
