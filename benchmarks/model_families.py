"""Seeded models with sums. Each states itself through `new`, `add` and `either`, and returns what to minimise."""

import itertools

FAMILIES = {}


def family(state):
    FAMILIES[state.__name__.replace("_", "-")] = state
    return state


def weighted(rng, low, high, items):
    return sum(rng.randint(low, high) * item for item in items)


def table(solver, rows, columns, high=1):
    return [[solver.new(0, high) for _ in range(columns)] for _ in range(rows)]


@family
def correlated_knapsack(solver, rng):
    items = [(rng.randint(1, 1000), solver.new(0, 1)) for _ in range(300)]
    solver.add(sum(size * taken for size, taken in items) <= sum(size for size, _ in items) // 2)
    return sum(-(size + 100) * taken for size, taken in items)


@family
def ten_knapsacks(solver, rng):
    items, sizes = table(solver, 1, 60)[0], [[rng.randint(1, 1000) for _ in range(60)] for _ in range(10)]
    for row in sizes:
        solver.add(sum(size * item for size, item in zip(row, items, strict=True)) <= sum(row) // 4)
    return sum(-(sum(column) // 10 + rng.randint(0, 500)) * item for item, *column in zip(items, *sizes, strict=True))


@family
def generalised_assignment(solver, rng):
    does = table(solver, 10, 100)
    for job in zip(*does, strict=True):
        solver.add(sum(job) == 1)
    for agent in does:
        solver.add(weighted(rng, 5, 25, agent) <= 120)
    return weighted(rng, 10, 50, itertools.chain(*does))


@family
def crew_pairing(solver, rng):
    legs = [sorted(rng.sample(range(at, at + 25), rng.randint(2, 7))) for at in rng.choices(range(75), k=3000)]
    pairings = [(set(flown), solver.new(0, 1)) for flown in legs + [[leg] for leg in range(100)]]
    for leg in range(100):
        solver.add(sum(chosen for flown, chosen in pairings if leg in flown) == 1)
    return sum((300 + rng.randint(60, 140) * len(flown)) * chosen for flown, chosen in pairings)


@family
def multiple_cover(solver, rng):
    sets = table(solver, 1, 1000)[0]
    for _ in range(200):
        solver.add(sum(rng.sample(sets, 30)) >= rng.randint(1, 3))
    return weighted(rng, 1, 100, sets)


def each_in_one_place(solver, places):
    for item in zip(*places, strict=True):
        solver.add(sum(item) == 1)


@family
def bin_packing(solver, rng):
    sizes, used, holds = [rng.randint(20, 70) for _ in range(40)], table(solver, 1, 22)[0], table(solver, 22, 40)
    each_in_one_place(solver, holds)
    for is_used, items in zip(used, holds, strict=True):
        solver.add(sum(size * item for size, item in zip(sizes, items, strict=True)) <= 100 * is_used)
    return sum(used)


@family
def single_source_plants(solver, rng):
    demands, built, serves = [rng.randint(5, 35) for _ in range(50)], table(solver, 1, 15)[0], table(solver, 15, 50)
    each_in_one_place(solver, serves)
    for is_built, customers in zip(built, serves, strict=True):
        load = sum(demand * served for demand, served in zip(demands, customers, strict=True))
        solver.add(load <= rng.randint(100, 300) * is_built)
    return weighted(rng, 300, 700, built) + weighted(rng, 10, 200, itertools.chain(*serves))


@family
def lot_sizing(solver, rng):
    made, cost = table(solver, 6, 12, 300), 0
    for product in made:
        stock = 0
        for amount in product:
            left, set_up = solver.new(0, 600), solver.new(0, 1)
            solver.add(stock + amount - left == rng.randint(10, 70))
            solver.add(amount <= 300 * set_up)
            stock, cost = left, cost + rng.randint(1, 3) * left + rng.randint(150, 400) * set_up
    for period in zip(*made, strict=True):
        solver.add(sum(period) <= 380)
    return cost


@family
def tour(solver, rng):
    cities = [(complex(rng.randint(0, 999), rng.randint(0, 999)), solver.new(0, 24)) for _ in range(25)]
    roads = {pair: solver.new(0, 1) for pair in itertools.permutations(range(25), 2)}
    for city, end in itertools.product(range(25), (0, 1)):
        solver.add(sum(taken for pair, taken in roads.items() if pair[end] == city) == 1)
    for (start, stop), taken in roads.items():
        if stop:
            solver.add(cities[stop][1] >= cities[start][1] + 1 - 25 * (1 - taken))
    return sum(round(abs(cities[start][0] - cities[stop][0])) * taken for (start, stop), taken in roads.items())


@family
def job_shop(solver, rng):
    end, queues = solver.new(0, 5000), [[] for _ in range(15)]
    for _ in range(15):
        starts, lengths = table(solver, 1, 15, 5000)[0], [rng.randint(1, 99) for _ in range(15)]
        for start, length, after, queue in zip(
            starts, lengths, [*starts[1:], end], rng.sample(queues, 15), strict=True
        ):
            solver.add(start + length <= after)
            for other, other_length in queue:
                solver.either(start + length <= other, other + other_length <= start)
            queue.append((start, length))
    return end


@family
def late_jobs(solver, rng):
    jobs = [(solver.new(rng.randint(0, 150), 1000), rng.randint(5, 50), solver.new(0, 1000)) for _ in range(12)]
    for start, length, lateness in jobs:
        solver.add(start + length - lateness <= rng.randint(50, 250))
    for (one, length, _), (other, other_length, _) in itertools.combinations(jobs, 2):
        solver.either(one + length <= other, other + other_length <= one)
    return weighted(rng, 1, 9, [lateness for _, _, lateness in jobs])


@family
def colouring(solver, rng):
    colours, used = table(solver, 60, 12), table(solver, 1, 12)[0]
    for vertex in colours:
        solver.add(sum(vertex) == 1)
    for one, other in itertools.combinations(colours, 2):
        if rng.random() < 0.25:
            for first, second, is_used in zip(one, other, used, strict=True):
                solver.add(first + second <= is_used)
    return sum(used)


@family
def fair_shares(solver, rng):
    least, gets = solver.new(0, 5000), table(solver, 6, 40)
    for item in zip(*gets, strict=True):
        solver.add(sum(item) <= 1)
    for person in gets:
        solver.add(weighted(rng, 1, 100, person) >= least)
    return -least


@family
def timetable(solver, rng):
    held = table(solver, 80, 20)
    for lesson in held:
        solver.add(sum(lesson) == 1)
    for group in [rng.sample(held, 9) for _ in range(30)]:
        for slot in zip(*group, strict=True):
            solver.add(sum(slot) <= 1)
    for slot in zip(*held, strict=True):
        solver.add(sum(slot) <= 5)
    return sum(rng.choice([0, 1, 1, 3, 5, 5]) * slot for lesson in held for slot in lesson)


@family
def ruler(solver, rng):
    marks = table(solver, 1, 8, 64)[0]
    for mark, following in itertools.pairwise(marks):
        solver.add(mark + 1 <= following)
    for one, other in itertools.combinations([right - left for left, right in itertools.combinations(marks, 2)], 2):
        solver.either(one + 1 <= other, other + 1 <= one)
    return marks[-1]


@family
def market_split(solver, rng):
    takes, misses = table(solver, 1, 22)[0], table(solver, 3, 2, 500)
    for over, under in misses:
        solver.add(weighted(rng, 0, 99, takes) - over + under == 540)
    return sum(itertools.chain(*misses))
