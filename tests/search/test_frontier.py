import math
import random

import pytest

from satmax.search.allocator import Account, least_due
from satmax.search.frontier import Frontier


@pytest.mark.parametrize("has_keys", [False, True])
def test_the_bound_is_the_least_of_all_leaves_whoever_leaves_with_a_node(has_keys):
    for seed in range(50):
        rng, frontier, waiting, held, closed = random.Random(seed), Frontier(), {0: 0}, {}, [math.inf]
        frontier.add(0, 0)
        for node in range(1, 200):
            member, step = rng.randrange(3), rng.choice(["branch", "branch", "close", "leave"])
            if member not in held:
                if (taken := frontier.take(member)) is not None:
                    held[member] = taken, waiting.pop(taken)
                assert taken is not None or (not waiting and frontier.is_short)
            elif step == "branch":
                waiting[node] = held[member][1] + rng.randrange(5)
                frontier.add(
                    node, waiting[node], key=rng.random() if has_keys else None, depth_first=rng.random() < 0.3
                )
            elif step == "close":
                closed.append(held.pop(member)[1] + 30)
                frontier.close(member, closed[-1])
            else:
                with frontier.joined_by(member):
                    frontier.report(10**6, member)
                waiting.update([held.pop(member)])
            assert frontier.bound == min([*closed, *waiting.values(), *(bound for _, bound in held.values())])
            assert frontier.is_finished == (not waiting and not held)


def test_work_is_shared_by_weight_and_bonus_however_long_the_steps_are():
    rng, accounts = random.Random(0), [Account(weight=1), Account(weight=3), Account(weight=2, bonus=2)]
    used = dict.fromkeys(accounts, 0.0)
    for _ in range(5000):
        (account := least_due(accounts)).charge(work := rng.random() * (10 if account is accounts[0] else 1))
        used[account] += work
    assert [work / sum(used.values()) for work in used.values()] == pytest.approx([0.1, 0.3, 0.6], abs=0.01)
