"""Seeded problems with rows and numbers, each built around a planted assignment, and a solution from SciPy's solver."""

import itertools
import random
from functools import partial

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

from soundness.cases import STYLES, WEIGHTS, Case, reweighed
from soundness.structures import Draft
from support.formulas import Problem, row_sum

ROW_STRUCTURES = {}
SIZES = {
    "small": lambda rng: rng.randint(1, 9),
    "medium": lambda rng: rng.randint(10, 400),
    "common factor": lambda rng: 6 * rng.randint(1, 12) + (rng.random() < 0.08),
    "spread": lambda rng: rng.randint(1, 10 ** rng.randint(0, 7)),
    "near ties": lambda rng: rng.randint(1, 9) * 2**36 + rng.randint(0, 2),
    "at the limit": lambda rng: rng.randint(1, 9) * 2**52 + rng.randint(0, 2),
    "beyond 64 bits": lambda rng: rng.randint(1, 9) * 10**40 + rng.choice([0, 1, rng.getrandbits(90)]),
}
_SIZE_STYLES = [*SIZES, "small", "small", "medium", "medium"]
_REFERENCE_SECONDS = 0.25


def structure(generator):
    ROW_STRUCTURES[generator.__name__] = generator
    return generator


class RowDraft(Draft):
    """A number is its lowest digit and its width. Every row and hard clause holds under `planted`."""

    def __init__(self, rng, weigh, size, flawed):
        super().__init__(rng, weigh, flawed)
        self.size, self.rows, self.planted = size, [], []

    def number(self, high, value=None):
        width, value = high.bit_length(), self.rng.randint(0, high) if value is None else value
        self.planted += [bool(value >> place & 1) for place in range(width)]
        number = self.new(width)[0], width
        self.row([(-1, *number)], -high)
        return number

    def flag(self, value):
        return self.number(1, int(value))[0]

    def value(self, number):
        return row_sum([(1, *number)], self.planted)

    def row(self, terms, bound, equal=False):
        self.rows.append((terms, bound, equal))

    def at_least(self, terms, room=0):
        self.row(terms, row_sum(terms, self.planted) - room)

    def equation(self, terms):
        """When flawed, it may be one of its sides, or both as two rows."""
        total = row_sum(terms, self.planted)
        if self.slip(0.3):
            for sign in self.rng.choice([[1], [-1], [1, -1]]):
                self.row([(sign * size, *number) for size, *number in terms], sign * total)
        else:
            self.row(terms, total, True)

    def price(self, number, sign=1):
        """When flawed, a digit's weight may be out of proportion."""
        weight = self.weigh()
        for place in range(number[1]):
            self.clauses.append(([-sign * (number[0] + place)], weight * (2**place + self.slip(0.05)), False))


@structure
def knapsacks(draft):
    items = [draft.number(draft.rng.choice([1, 1, 1, 1 + 4 * draft.flawed])) for _ in range(draft.rng.randint(30, 45))]
    for item in items:
        draft.price(item, -1)
    for _ in range(draft.rng.randint(1, 4)):
        draft.at_least([(draft.size() * (1 if draft.slip(0.1) else -1), *item) for item in items if draft.chance(0.8)])


@structure
def assignment(draft):
    agents, jobs = draft.rng.randint(3, 5), draft.rng.randint(10, 14)
    table = [
        [draft.flag(agent == chosen) for agent in range(agents)] for chosen in draft.rng.choices(range(agents), k=jobs)
    ]
    for job in table:
        draft.equation([(1, variable, 1) for variable in job])
        for variable in job:
            draft.soft([-variable])
    for agent in zip(*table, strict=True):
        draft.at_least([(-draft.size(), variable, 1) for variable in agent], draft.size())


@structure
def partition(draft):
    points = draft.rng.sample(range(15), 15)
    sets = [points[at : at + 3] for at in range(0, 15, 3)]
    sets += [draft.rng.sample(points, draft.rng.randint(1, 5)) for _ in range(55)]
    variables = [draft.flag(index < 5) for index in range(len(sets))]
    for point in points:
        draft.equation(
            [(1, variable, 1) for variable, members in zip(variables, sets, strict=True) if point in members]
        )
    for variable in variables:
        draft.soft([-variable])


@structure
def schedule(draft):
    rng, horizon, clock, machines = draft.rng, draft.rng.choice([130, 255, 2000]), 0, [[], [], []]
    end = draft.number(horizon, horizon)
    for _ in range(4):
        before = None
        for machine in rng.sample(machines, 3):
            task = draft.number(horizon, clock), rng.randint(1, 9)
            clock += task[1]
            machine.append(task)
            if before:
                draft.row([(1, *task[0]), (-1, *before[0])], before[1])
            before = task
        draft.row([(1, *end), (-1, *before[0])], before[1])
        if draft.slip(0.5):
            draft.price(before[0], rng.choice([1, -1]))
    for first, second in (pair for machine in machines for pair in itertools.combinations(machine, 2)):
        order = draft.flag(True)
        for (early, length), (late, _), way_out in (first, second, -order), (second, first, order):
            draft.row(
                [(1, *late), (-1, *early), (horizon + length - draft.slip(0.1) * rng.randint(0, 30), way_out, 1)],
                length,
            )
    draft.rows = [row for row in draft.rows if row_sum(row[0], draft.planted) >= row[1]]
    draft.price(end)


@structure
def transport(draft):
    sent = [[draft.number(draft.rng.choice([5, 7, 12])) for _ in range(5)] for _ in range(4)]
    for customer in zip(*sent, strict=True):
        draft.equation([(1, *amount) for amount in customer])
    for depot in sent:
        is_open, unit = draft.flag(True), draft.size()
        capacity = unit * (sum(map(draft.value, depot)) + draft.rng.randint(0, 25)) + draft.rng.randrange(unit)
        draft.row([(capacity, is_open, 1), *((-unit, *amount) for amount in depot)], 0)
        draft.clauses.append(([-is_open], 9 * draft.weigh(), False))
        for amount in depot:
            draft.price(amount)


@structure
def equations(draft):
    """Few terms, so that divisors, parities and bounds tell much."""
    numbers = [draft.number(draft.rng.choice([1, 1, 2, 3, 6, 20])) for _ in range(20)]
    for _ in range(draft.rng.randint(5, 14)):
        chosen = draft.rng.sample(numbers, draft.rng.randint(2, 6))
        terms = [
            (draft.rng.choice([1, -1, 2]) * draft.size(), draft.rng.choice([first, -first]), width)
            for first, width in chosen
        ]
        draft.equation(terms) if draft.chance(0.35) else draft.at_least(terms, draft.size() - 1)
    for number in numbers:
        draft.price(number, draft.rng.choice([1, -1]))


@structure
def tangle(draft):
    """Rows that repeat terms and are nearly clauses, among clauses that name the digits of numbers."""
    rng = draft.rng
    numbers = [draft.number(rng.choice([1, 1, 1, 1, 5])) for _ in range(30)]
    variables = range(1, draft.variables + 1)
    for _ in range(rng.randint(8, 25)):
        chosen = rng.choices(numbers + [(rng.choice(variables), 1)] * 3, k=rng.randint(1, 9))
        heavy = draft.size() * rng.choice([1, 5])
        terms = [
            (rng.choice([heavy, heavy, -heavy, draft.size(), 1, 0]), rng.choice([first, -first]), width)
            for first, width in chosen
        ]
        draft.at_least(terms, rng.choice([0, 1, heavy - 1, heavy]))
    for _ in range(70):
        clause = draft.some(variables, rng.randint(1, 3))
        if len(clause) > 1 and draft.chance(0.3) and any(draft.planted[abs(at) - 1] == (at > 0) for at in clause):
            draft.hard(clause)
        else:
            draft.soft(clause, sign=-1 if draft.slip(0.1) else 1)


@structure
def selection(draft):
    items = [draft.flag(index < 4) for index in range(30)]
    draft.equation([(1, item, 1) for item in items])
    for pair in itertools.combinations(items, 2):
        if draft.chance(0.25):
            draft.soft([-item for item in pair], sign=draft.rng.choice([1, 1, -1]))
    for item in items:
        draft.soft([item])


@structure
def ratchet(draft):
    """Cycles of wide numbers, whose bounds creep once a switch closes one."""
    rng = draft.rng
    numbers = [draft.number(rng.choice([2**14, 10**5])) for _ in range(4)]
    for one, other in itertools.permutations(numbers, 2):
        switch = draft.flag(draft.value(one) > draft.value(other))
        draft.row([(1, *one), (-1, *other), (2**17, -switch, 1)], 1)
        draft.soft([switch])


@structure
def archipelago(draft):
    for generator in draft.rng.sample([equations, partition, transport, selection], 2):
        generator(draft)


def diamonds(seed):
    """One bound of a wide number reaches a row by two ways, so a conflict asks for it twice, and not equally."""
    rng = random.Random(f"diamonds {seed}")
    draft = RowDraft(rng, lambda: 1, partial(SIZES["medium"], rng), False)
    flags = [(draft.size() * rng.choice([1, 1, 30]), draft.flag(draft.chance(0.6)), 1) for _ in range(14)]
    supply = row_sum(flags, draft.planted)
    root, *branches = (draft.number(2**18, supply) for _ in range(3))
    draft.at_least([*flags, (-1, *root)])
    for branch in branches:
        draft.at_least([(1, *root), (-1, *branch)])
    draft.at_least([(1, *branch) for branch in branches])
    planted = np.array(draft.planted)
    return Case(f"diamonds {seed}", Problem(draft.variables, [], draft.rows), planted, planted, False)


def draw_rows(name, seed, weights="small", sizes="small", flawed=False):
    """The problem and its planted assignment."""
    rng = random.Random(f"{name} {seed}")
    ROW_STRUCTURES[name](draft := RowDraft(rng, partial(WEIGHTS[weights], rng), partial(SIZES[sizes], rng), flawed))
    return Problem(draft.variables, reweighed(draft.clauses, weights, rng), draft.rows), np.array(draft.planted)


def make_row_case(seed):
    rng, names = random.Random(f"rows {seed}"), list(ROW_STRUCTURES)
    name, flawed = names[seed % len(names)], seed // len(names) % 2 == 1
    weights, sizes = rng.choice([style for style in STYLES if style != "heavy for hard"]), rng.choice(_SIZE_STYLES)
    problem, planted = draw_rows(name, seed, weights, sizes, flawed)
    if sum(abs(weight or 0) for _, weight, _ in problem.clauses) * 100 >= 2**64 and weights != "at the limit":
        problem, planted = draw_rows(name, seed, weights := "medium", sizes, flawed)
    case = Case(
        f"seed {seed}: {'flawed ' * flawed}{name}, {weights} weights, {sizes} sizes", problem, planted, planted, False
    )
    if (found := _by_scipy(problem)) is not None and problem.cost(found) is not None:
        case.learn(found)
    if rng.random() < 0.12 and weights != "decimal":
        _make_cost_a_row(case)
    return case


def _make_cost_a_row(case):
    """Then nothing is left to minimise, and few assignments are feasible."""
    terms = [
        (-weight, -literals[0], 1) for literals, weight, _ in case.problem.clauses if weight and len(literals) == 1
    ]
    hard = [clause for clause in case.problem.clauses if clause[1] is None]
    case.problem = Problem(
        case.problem.variables, hard, [*case.problem.rows, (terms, row_sum(terms, case.witness), False)]
    )
    case.poor, case.label = case.witness, f"{case.label}, as a question of feasibility"


def _by_scipy(problem):
    """In floating point, digit by digit. What it returns need not be feasible."""
    rows, costs = list(problem.rows), [0.0] * problem.variables
    for literals, weight, _ in problem.clauses:
        terms = [(1, literal, 1) for literal in literals]
        if weight is not None:
            costs.append(float(weight))
        if weight is None or weight > 0:
            rows.append((terms + [(1, len(costs), 1)] * (weight is not None), 1, False))
        else:
            rows += [([(1, -literal, 1), (1, -len(costs), 1)], 1, False) for literal in literals]
    matrix, lower = np.zeros((len(rows), len(costs))), np.array([float(bound) for _, bound, _ in rows])
    for index, (terms, _, _) in enumerate(rows):
        for size, literal, width in terms:
            sizes = float(size) * 2.0 ** np.arange(width)
            matrix[index, abs(literal) - 1 : abs(literal) - 1 + width] += sizes * np.sign(literal)
            lower[index] -= sizes.sum() * (literal < 0)
    scales = np.maximum(np.abs(matrix).max(axis=1) / 1e4, 1)
    upper = np.where([equal for _, _, equal in rows], lower, np.inf)
    found = milp(
        np.array(costs) / max(max(map(abs, costs)) / 1e6, 1),
        constraints=LinearConstraint(matrix / scales[:, None], lower / scales, upper / scales),
        integrality=1,
        bounds=Bounds(0, 1),
        options={"time_limit": _REFERENCE_SECONDS, "mip_rel_gap": 0},
    )
    return None if found.x is None else found.x[: problem.variables] > 0.5
