"""Every tuned number of the search, with its reason. They decide speed and memory, and not what holds.

Code reads a parameter where it uses it, so tests and tuning scripts can set any of them by `changed`. That holds for
this process alone. Work is in units of the work clock (work.py), unless a group says otherwise.
"""

from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager


@contextmanager
def changed(values: Mapping[str, object]) -> Iterator[None]:
    """Within the block, names such as "CORES.hard_call" have these values."""
    with ExitStack() as restoring:
        for path, value in values.items():
            group, name = globals()[path.partition(".")[0]], path.partition(".")[2]
            restoring.callback(setattr, group, name, getattr(group, name))
            setattr(group, name, value)
        yield


class AUTO:
    """The stages of the default method."""

    preprocessing_share: float = 0.055  # Of the time limit. Each later stage gets half, so all stay below a tenth.
    longest_preprocessing: float = 30.0  # For a solve with no limit.
    preprocessing_work_per_literal: float = 2e-7  # Measured on random formulas, the slowest case.
    recovery_work_per_literal: float = 1.5e-8  # For seeing that there are no parities. Finding some saves far more.
    most_parts: int = 32  # Each has engines of its own. The smallest components share the last.
    most_literals_in_a_team: int = 8_000_000  # Each member holds the formula.
    copies_later: float = 0.1  # Work in which the first member settles easy formulas alone.
    longest_wait_for_an_answer: float = 0.15  # Of the time left, before the engine that is sure to find one starts.
    hardened_share: float = 0.2  # Heavy soft clauses often stand for hard ones. With so many hardened, a stage ends.
    most_stages: int = 3  # Each one loses what the engines have learnt.
    most_enumerated: int = 32  # Variables. Up to here, pruned enumeration may end before a thread starts.
    enumeration_checks: int = 100_000  # Of clauses, which add up to a fraction of a millisecond.


class PLAN:
    """Which engines start, and when. Delays and set-ups are in work."""

    few_variables: int = 400  # Up to here a tree search has a chance, and flips find the optimum within moments.
    short_clause: int = 5  # On average. Longer ones give branch and bound no unit clauses to reason with.
    grid_degree: float = 6.5  # Up to this mean degree, cycles bound a graph as well as vectors do.
    sparse_degree: int = 12  # Beyond this one, they are of no use.
    most_variables_with_hard_pairs: int = 1500  # Beyond these, vectors converge too slowly under hard clauses.
    cores_first: float = 0.12  # Cores settle most easy formulas in this, before other engines take time to load.
    highs_later: float = 0.5  # Our own branch and cut settles most easy programs before a worker would have started.
    highs_setup: float = 0.7  # Its worker, and its presolve.
    relaxation_later: float = 0.01  # With a good assignment, most columns of a relaxation are fixed at once.
    most_literals_decomposed: int = 30_000  # Writing more global constraints as rows would use up an engine's share.
    most_literals_for_own_simplex: int = 60_000  # On larger programs, HiGHS's is faster.
    most_literals_to_decode: int = 1_500_000  # Decoding more would use up its share.
    decoding_later: float = 0.4  # Most formulas that it could read are proved sooner without it.
    decoding_setup: float = 0.7  # What reading the sums takes.
    most_soft_clauses_to_limit: int = 2000  # A limit on the cost of more gives long, weak reasons.
    limit_later: float = 12.0  # Bisection seldom beats cores, so it joins only once they have failed to finish soon.
    limit_setup: float = 5.0  # It shows nothing until a call ends.
    most_literals_in_a_packing: int = 300_000  # Beyond these, HiGHS does not finish its root.
    packing_share: float = 0.8  # Of the clauses. With so many that exclude a pair, clique rows are strong.
    least_promise: float = 0.3  # From this `linear_promise` on, the linear relaxation is a main hope.
    faint_promise: float = 0.05  # From this one on, it is worth a small share.
    head_start_literals: int = 1_500_000  # From here on, flips improve an answer before the others have loaded.
    head_start_work_per_literal: float = 3e-7  # About what that loading takes.
    large_literals: int = 3_000_000  # Beyond this size, measuring would cost more than a better plan gains.
    many_literals: int = 1_000_000  # The promise of a relaxation is halved at this size,
    many_soft_rows: int = 20_000  # and again with so many soft clauses that need a row.
    least_literals_to_partition: int = 200_000  # On fewer, calls are cheap enough with all soft clauses.
    partition_work_per_literal: float = 2e-6  # For making the groups, and for their first cores.
    widest_scope: int = 22  # Of a clause or a row. The table of a longer one is too large to eliminate with.
    buckets_later: float = 0.03  # Engines that look for a structure wait for so long, since most problems end sooner.
    ordering_work_per_literal: float = 1e-6  # About what it takes to see that a problem is too wide.
    encoding_work_per_cell: float = 1e-6  # What writing tables as clauses and loading those takes.
    longest_conditional: int = 6  # A longer row is a sum, and not a limit that a literal switches.


class NETWORKS:
    """The engines on a problem's cost function network."""

    most_values: int = 2**16  # Of a variable. Each update of it visits them all.
    most_cells: int = 2**23  # For the tables that clauses and rows turn into,
    cells_per_literal: int = 16  # and so many more for each of their literals.
    first_passes: int = 4  # Of dual ascent, before it first rounds to an assignment. The count then doubles,
    most_passes: int = 64  # up to this,
    least_share: float = 0.05  # until it closes less than this share of the gap.
    small_table: int = 16_384  # Cells. Eliminating with such a table takes no longer than a node of the tree.
    quick_cells: int = 500_000  # So many in all take a millisecond.
    largest_table: int = 2**26  # Cells. Its offsets stay within 32 bits.
    memory: int = 2**30  # Bytes for elimination or for the tree, if the solve has no limit on memory.
    work_per_cell: float = 2e-9  # What elimination takes.
    least_ordering_work: float = 0.3  # One order may take so much,
    ordering_work_per_literal: float = 8e-7  # and so much more. Narrow networks need less.
    ordering_share: float = 0.1  # Of that work, for seeking a better order first.
    slice: float = 0.01  # The tree's work between two looks at its target and its memory.
    sweep_growth: float = 1.3  # Each annealing cools so much more slowly than the last,
    most_sweeps: int = 100_000  # until halving the temperature takes so many sweeps.
    neighbourhood_work: float = 0.002  # Many small searches gain more than a few large ones.
    effort_step: float = 0.1  # Each one that fails adds this share to the work of the next,
    most_neighbourhood_work: float = 0.05  # up to this, since they cannot pause.
    work_per_kept_value: float = 2e-7  # Fixing the other variables takes a pass over the network.
    least_covered: float = 0.8  # Of the Booleans. With so many in one-hot rows, a problem is a network written out.
    least_penalty: float = 0.7  # Of what each end gains alone. A pair that costs so much is meant to be ruled out.
    success_bonus: float = 3.0  # For the kind of move that has just found a better assignment,
    bonus_decay: float = 0.8  # and what is left of it after a step that has not.


class PARITIES:
    """When parities are recovered, and who works on them."""

    least_share: float = (
        0.8  # Of the literals outside unit clauses. With less, the formula is a circuit with some XORs,
    )
    long: int = 8  # unless parities of this length, which clause learning cannot add up,
    fewest_long: int = 16  # are so many.
    most_elimination_steps: float = 1e9  # A few tenths of a second, and on sparse rows far less. It cannot pause.
    least_priced_share: float = 0.5  # Of the variables in parities. Relaxations see no cost behind the others.
    short: int = 6  # On average. Up to here a parity is a small table.


class SYMMETRY:
    """Finding symmetries, and breaking them for the provers."""

    later: float = 0.1  # Most formulas are proved before it would pay.
    setup: float = 0.3  # The search, and the preprocessor again.
    graph_work_per_literal: float = 1.5e-7  # What building the graph and its first refinement take.
    least_search: float = 0.3  # The search may take so much work,
    search_per_literal: float = 1e-6  # and so much more. What it has found by then is used.
    # Generators that share variables are broken if they are so many, and move this share of the formula's literals.
    # Breaking less saves next to nothing, and hinders the preprocessor.
    fewest_generators: int = 3
    least_moved: float = 0.1
    longest_order: int = 2000  # Variables, in a proof. Its coefficients have as many bits.
    longest_proof: float = 1.0  # For writing the steps, which cannot pause.
    longest_comparison: int = 50  # Variables of a generator. Later ones seldom decide.


class INTEGERS:
    """The search over the bounds of integers."""

    first_conflicts: int = 1000  # Of the first call that asks for any gain.
    conflict_growth: float = 1.2
    bold_conflicts: int = 30  # Of a call that asks for a large gain, which is worth having only if it is easy.
    probing_share: float = 0.05  # Of the conflicts, for calls near the bound.
    conflicts_between_news: int = 500  # After so many, it looks for a better assignment and for its team's clauses.
    minimising_work: int = 200_000  # Memory accesses for shrinking one core of bounds.
    restarting_gain: int = 2  # A relaxation that lacks values is built again once the cost has fallen so many times.
    least_conflicts: int = 50  # In one neighbourhood. Each that gains nothing adds one.
    failures_before_a_kick: int = 30  # Neighbourhoods in a row that gain nothing.
    tolerated_share: float = 0.05  # Of the gap: what a kick may lose, on average.
    heuristic_work: float = 0.002  # One step of a heuristic, and what any move is charged at least.
    heuristic_work_per_literal: float = 2e-7  # On a large problem a step is longer, since completing it takes longer.
    heuristic_weight: float = 3.0  # Beside 1 for each kind of neighbourhood. Where one applies, it is far faster.
    whole_weight: float = 0.3  # For the search with no restriction, which provers do too.
    most_segments: int = 4  # Of a tour, in one neighbourhood.
    most_kept_predecessors: int = 8  # Of a task. On a wide resource, more would only slow propagation.
    most_tabu_pairs: int = 20_000_000  # Tabu search keeps a number for each two tasks of a machine.
    most_choices: int = 5_000_000  # The search on values keeps a few numbers for each value of each integer.
    least_clique: int = 4  # A smaller one says next to nothing beyond its pairs.
    most_ways_to_differ: int = 3  # Of two integers, as for queens.
    ordered_colours: int = 60  # Vertices beyond the clique that take their colours in order. Later ones gain little.


class STEERING:
    """How shares follow what engines achieve. `benchmarks/steering.py` fits the rates."""

    # A gap that is small beside the cost raises a leading prover's share at most so many times,
    most_nearness: int = 15
    most_doubt: int = 15  # and a wide one lowers it at most so many times, so that a wrong guess only delays.
    # A first assignment counts as so many better ones: on clauses, and with blocks, where others often find it.
    urgencies: tuple[float, float] = (30.0, 2.0)
    patience: float = 1.0  # Doubt of a proof grows by at most 1 in this much work, since many bounds start slowly.


class TURNS:
    """In work. Turns start short, so that an easy formula meets the right engine at once."""

    shortest: float = 0.003  # Twenty times what scheduling takes.
    longest: float = 0.08  # They grow, so that caches stay warm, but findings must still travel.
    share_of_age: float = 0.05  # So a wrong order of engines delays a proof by this share each.
    per_literal: float = 4e-8  # A report takes a pass over the formula, which must stay a small part of the turn.
    waiting_charge: float = 0.02  # Others get this much before a member that waits for its team looks again.
    on_callers_thread: float = 0.02  # Short enough to hear Ctrl-C.
    grace_seconds: float = 0.15  # An engine inside a library call that it cannot leave is not waited for beyond this.


class CORES:
    """Core-guided search. Work is the oracle's, about 5e7 to a second."""

    probing_work: int = 10**7  # For at-most-one groups among the selectors, which are a shortcut only.
    stratum_ratio: int = 8  # A stratum holds the weights down to this part of its heaviest.
    # From here on there are many cores, and the light remains of one would weaken the next,
    many_selectors: int = 25_000
    narrow_stratum_ratio: int = 2  # so strata are narrower.
    hard_call: int = 30  # Above this many conflicts a call, on average, VSIDS pays for its heap.
    # Minimising or exhausting may assign every variable. A larger batch goes without.
    most_assignments: int = 2 * 10**7
    stalling_conflicts: int = 3000  # After these, or one for each selector, a call is set aside for an easier core.
    exhausting_conflicts: int = 2000  # Exhausting a counter only saves later calls.
    fewest_swept: int = 50  # A sweep that finds fewer cores is slower than calls.
    first_slices: int = 8  # A slice of many selectors may hold a core, and propagates faster.
    conflicts_per_literal: int = 300  # A selector that takes more to drop from a core stays.
    minimising_share: float = 0.5  # Of all other work.
    small_minimising_share: float = 0.1  # Among many selectors, even large cores leave enough for the next.
    minimising_per_core: int = 20_000  # On top of the share, so that cheap cores are minimised too.
    minimising_at_first: int = 10**6  # The first cores shape the objective most.
    longest_step_work: float = 1.0  # On the work clock: how far minimising or a sweep may outlast a turn.
    guide_spacing: int = 2  # New phases undo the call in progress, so work grows by this factor between two.
    spare_variables: int = 2000  # A kept oracle is loaded anew when dead counters outnumber the rest by this.
    hopeful_conflicts: int = 100  # For the one call that finds another optimum, if it is there.


class COST:
    """The searches on the cost."""

    first_conflicts: int = 300  # Short calls first, while the gap is wide and any target is easy.
    conflict_growth: float = 1.3  # After each call for any gain that stalls.
    refuting_after: int = 5 * 10**6  # The oracle's work. The cores that come cheaply strengthen the limit most.
    refuting_growth: float = 1.6  # Between two refutations, so that they take turns with cores at every scale.
    wide_gap: float = 0.25  # Of the cost. Across such a gap a refutation is no shortcut
    brisk_rise: float = 0.08  # while the cores close this share of it between two turns.
    refuting_conflicts: int = 300  # Between two looks at the cutoff.
    most_selectors: int = 20_000  # The reason of a conflict may name them all.
    boosting_work: int = 12 * 10**6  # The oracle's, for the cores before a linear search,
    boosting_cores: int = 1000  # of which more would slow its calls.


class TEAMS:
    """A core search on several threads."""

    conflicts_between_looks: int = 100  # At what the others have found.
    conflicts_per_refuting_call: int = 300  # As the leader's.
    refuting_calls: int = 5  # For each time that a helper takes the limit up.
    longest_shrinking_step: float = 0.2  # In work. The leader does not wait for it.
    refuting_ratios: tuple[float, float] = (
        4.0,
        0.5,
    )  # A helper's work on a refutation to that on cores, by its number.
    conflicts_before_splitting: int = 8000  # By then, short clauses show which variables matter.
    cubes_per_member: int = 8  # Cubes differ in hardness, so each needs several.
    least_shared_step: int = 10_000  # Of the oracle. Shorter steps are not worth a call from Python.


class LNS:
    """Large-neighbourhood search, and the other moves of `oracle-search`."""

    least_conflicts: int = 40  # For a neighbourhood, while moves succeed.
    conflicts_per_failure: int = 2  # More for each move that gains nothing.
    whole_formula_factor: int = 5  # A call with nothing fixed needs more to get anywhere.
    first_open_share: float = 0.25  # Of the variables. It adapts, so it matters little.
    sparing_digits: float = 0.8  # So many leave all integers open: a schedule keeps its order, and not its times.
    most_bonus: float = 8.0  # Successes multiply a move's time by up to 1 plus this,
    bonus_moves: int = 50  # which fades over about so many moves.
    work_per_conflict: int = 4000  # The oracle's. It limits the completions that propagate much and seldom conflict.
    step_work: float = 0.002  # How often a completion pauses, so that its effort can be checked.
    first_conflicts: int = 1500  # For a first model near the guide, before other phases are tried.
    conflicts_per_call: tuple[int, ...] = (30, 30, 100, 300)  # A call near a model gets one of these at random.
    calls_per_move: int = 20  # Enough to tell whether a move pays.
    temperature: float = 0.5  # Of the walk, in units of the median failed weight.
    return_chance: float = 0.2  # That the walk goes back to the best model, so that it does not drift off.
    weight_noise: tuple[float, float] = (0.7, 1.4)  # So that selectors of like weight come in varied orders.
    most_windows: int = 30  # Runs of variables in one neighbourhood. With more it is as good as scattered.
    fewest_steps: int = 5  # Of diffusion, which needs many to pass through the counters of an encoding,
    most_steps: int = 14  # but spreads evenly after these.
    most_diffusion: int = 20_000_000  # Steps times literals. That takes as long as a move,
    kept_heats: int = 24  # so its results are kept,
    most_kept_values: int = 8_000_000  # within this much memory,
    new_heat_chance: float = 0.25  # and seldom renewed.
    most_sources: int = 4  # So many are added up, since a gain often needs several places to change.
    failure_chance: float = 0.75  # That a source is a failed clause, and not any variable.


class FLIPS:
    """Local search, in rounds. Work is in memory accesses. The tactics are in flips/moves.py."""

    least_patience: int = 300_000  # A round ends after this much work without progress,
    patience_per_literal: int = 10  # and this much more.
    patience_growth: float = 1.3  # With each round of the same tactic.
    # In patiences, without and with hardened clauses, so all tactics get a try.
    longest_round: tuple[int, int] = (2, 20)
    most_of_limit: float = 0.05  # For one round, to the same end on a large formula.
    leap: float = 0.8  # A round that leaves no more than this share of the cost is free, so its tactic goes on.
    reward: int = 6  # A tactic that always succeeds gets this many times its share on top.
    offer_spacing: int = 5  # Moves get at least this many times as long as offers.
    fruitless_work_per_literal: int = 50_000  # Alone and with no limit, the search ends after so much without a gain.
    clique_work: float = 0.05  # On the work clock. Over rows, cliques only shorten the model.
    # Of the rows' weights, tried in turn, since no one rate suits all.
    fadings: tuple[float, ...] = (1e-3, 1e-2, 1e-4, 0.05, 0.0)
    patience_per_entry: int = 50  # As `patience_per_literal`. A jump visits more.
    row_patience_growth: float = 1.1  # With each round that gains nothing.
    fresh_share: float = 0.25  # Of the rounds, which start from a corner of the box.
    fruitless_rounds: int = 30  # Alone and with no limit, the search over rows ends after so many.


class ANNEALING:
    """Temperatures are in units of the field on a typical vertex. A spin glass freezes near 0.5."""

    first_sweeps: int = 22  # One for each stage, for an early answer.
    growth: float = 2.0  # Of the rounds, so that all before the last take as long as it does.
    slow_growth: float = 1.15  # While recombination pays, many short rounds beat a long one.
    least_rounds_left: int = 4  # Rounds stop growing when fewer than this would fit into the time left.
    fruitless_sweeps_per_variable: int = 100  # Alone and with no limit, the search ends after so many without a gain.
    penalty_growth: int = 4  # Of the hard clauses' weight, whenever the best cut breaks one.
    hot: float = 0.42  # Sweeps above it are wasted.
    warm: float = 0.25  # Loosens the best cut without erasing it.
    cold: float = 0.1  # Below it, only light edges still move.
    stages: int = 20  # Of cooling, with a selection after each.
    settling_stages: int = 2  # Colder ones follow, in which the lightest edges settle:
    light_edge_quantile: float = 0.1  # those at this quantile of the weights,
    light_edge_heat: float = 0.25  # down to this share of their weight.
    sweeps_per_selection: int = 30  # After a shorter stage, the ranks of replicas are noise.
    sweeps_per_graft: int = 30  # About what a graft costs.
    time_margin: float = 0.85  # The share of the time left that sweeps may take.


class TREES:
    """Branch and bound on clauses, and the papers' exact searches."""

    most_literals: int = 2_000_000  # Each node holds a formula of its own, and is built in one piece.
    most_literals_on_path: int = 2**28  # This limits the memory.
    node_overrun_work: float = 0.05  # How far the bound of one node may outlast a turn.
    root_retry_work: tuple[float, float] = (0.4, 3.2)  # A root that outlasts a turn is worth these longer tries.
    flip_rounds: int = 4  # Of local search for a first cutoff, when it runs alone.
    # For each round, which finds the optimum of most formulas that the tree can prove,
    flip_work_per_literal: int = 500
    most_flip_work: int = 5_000_000  # but stays short beside the proof.
    step_work: float = 0.01  # In a team, between two looks at the frontier.
    first_steps: int = 32  # The first pass climbs this fraction of the gap, and a step is at most twice the last.
    telling_nodes: int = 100  # A smaller pass says little about the growth.
    step_factor: int = 4  # How many times longer than the one before a measuring pass should take.
    leap_factor: int = 150  # The last pass starts once it would take no more than so many times the one before.
    short_leap_factor: int = 40  # The same for one that stops short of the cutoff, which a better forecast may reach.
    fit: float = 0.85  # The share of the time left that a pass is planned to take.
    # Growth slows near the cutoff, so that stays the target until it needs so many times the time left.
    hope: float = 2.5
    telling_share: float = 0.25  # Of the time left, which a pass gets before its pace is judged.
    look_ahead_candidates: int = 16  # How many variables `formula-length` may try at one node.
    look_ahead_base: float = 1.0927  # Alferov's. A branching that is as good as this ends the look-ahead.
    dives: int = 8  # For its first cutoff.


class FLOWS:
    """Yannakakis's algorithm."""

    # So many searches each serve all the steps that they allow. Later ones serve one step, along shortest paths, which
    # bounds the number of steps as in the argument of Edmonds and Karp.
    eager_searches: int = 2000


class LINEAR:
    """Branch and cut, our own and HiGHS's."""

    clique_work: float = 0.3  # After this, the remaining conflicts stay pairs.
    cut_work: float = 0.02  # For the violated cliques of one round.
    rounds_per_check: int = 12  # Of the proximal method. Checking its bound takes about as long.
    patience: int = 4  # It ends when so many checks
    least_gain: float = 0.01  # close less than this share of the gap, or add less than that to the bound,
    most_checks: int = 60  # or after these, since HiGHS does the rest better.
    first_step: float = 0.5  # Over the mean cost. Short steps raise the duals fast,
    step_growth: float = 1.1  # and long ones make them nearly feasible.
    most_simplex_rows: int = 600  # The simplex method finishes programs up to this size within a few turns.
    noise: float = 0.01  # Varies the greedy choice of cliques.
    # Rounding up keeps a cover feasible, and rounding down a packing.
    thresholds: tuple[float, ...] = (0.5, 0.01, 0.99)
    most_literals_in_process: int = 100_000  # Building a larger model would hold up the turn, so the worker does it.
    most_entries_presolved: int = 100_000  # On more, HiGHS's presolve takes seconds and gains little.
    cutting_rounds: int = 40  # At the root, which stops sooner if cuts stall.
    cutting_rounds_in_neighbourhoods: int = 3  # These need a point, and no proof.
    restarting_share: float = 0.15  # The tree starts again on the smaller program once so many columns are fixed,
    young_tree: int = 3  # unless it has taken so many times the work of its root.
    late_restarting_share: float = 0.5  # Then it is given up only for these.
    diving_share: float = 0.2  # Of the tree's other work. A dive that succeeds halves what dives have been charged.
    least_effort: float = 0.05  # RINS and RENS get at least this multiple of the tree's work,
    most_effort: float = 0.4  # this one after a success,
    fading: float = 0.7  # and less after each failure.
    least_work: int = 3 * 10**6  # The tree's, for a step or a neighbourhood. Building one takes an eighth of it.
    first_open_share: float = 0.15  # Of the columns, in a neighbourhood.
    open_share_growth: float = 1.25  # After one that was finished, so that half of them are.
    root_share: float = 0.25  # Of the whole proof, as a guess for the steering.
    most_simplex_literals: int = 20_000  # For the papers' LP. Simplex gives a vertex, but in cubic time.
    # Of all weight. Its first-order method stops there, well inside the guarantees' slack.
    first_order_gap: float = 1e-4
    steps_per_check: int = 16  # A check takes as long as a step.
    restart_age: float = 0.36  # Of all steps, after which it restarts (Lu and Yang 2024).


class CYCLES:
    """Branch and cut with odd cycles."""

    # Cutting ends when so many rounds close less than this share of the gap.
    root_patience: tuple[int, float] = (30, 0.01)
    node_patience: tuple[int, float] = (2, 0.2)  # Below the root, branching gains sooner.
    most_stored: int = 20_000_000  # Once the open nodes hold so many entries and columns, the search goes depth first.
    simplex_gap: float = 1e-5  # A gap below this share of all weight is too fine for the proximal method.
    simplex_rounds: int = 50  # After these, branching is faster.
    slack_dropped: float = 0.1  # Rows with more slack only slow the simplex method.
    rounding_period: int = 4  # In rounds at the root. The point moves little in one.
    neighbourhood_period: int = 12  # RINS runs every so many rounds,
    neighbourhood_backoff: float = 0.3  # or after a failure once the rounds have grown by this share.
    neighbourhood_share: float = 0.4  # Of the vertices. A larger one is as hard as the whole.
    neighbourhood_steps: int = 18  # It needs a cut, and no proof.
    # How close to the best cut an edge must be to be contracted. RINS draws one.
    agreements: tuple[float, ...] = (0.01, 0.003, 0.001)
    climbs: int = 6  # After a rounding. Later ones seldom gain.
    few_parts: int = 10  # With more components, results are gathered only once a turn.
    claim_spacing: float = 1.1  # The steps grow by this factor between two claims of a proof.
    shortest_reach: int = 60  # A search for cycles scans so many arcs from a vertex,
    reach_ratio: int = 6  # or that times a power of this, up to the whole graph.
    work_per_entry: int = 2  # Arcs scanned in a round, so that it keeps pace with the proximal method:
    work_per_edge: int = 10  # for each entry of the rows, and each edge.
    least_share: float = 0.15  # A reach that finds little still gets this share of the work of the best one.
    # On each arc, in turn. High ones find short cycles, which help most.
    tolls: tuple[float, ...] = (0.3, 0.1, 0.3, 0.005)
    least_violation: float = 0.005  # Below it, the point's own error would decide.
    proximal_rounds: int = 8  # Between two searches.
    phase_work: float = 0.2  # Each half of a round is cut short after this, which happens only on very large graphs.
    first_step: float = 0.5  # Over an edge's weight. Short steps raise the duals fast,
    step_growth: float = 0.2  # so they grow slowly,
    last_step: float = 8.0  # to long ones, which make the duals nearly feasible.
    team_part: float = 0.4  # In a team, each search takes this part of a round's work,
    most_waiting: int = 4  # and a round uses so many searches of the helpers.
    fewest_edges_to_share: int = 2000  # On fewer, a search is too short to hand over.


class VECTORS:
    """Semidefinite relaxations. Penalties are in typical weights."""

    patience: int = 12  # A node branches when it would need more rounds than this to close.
    root_patience: float = 0.01  # More for each pair of vertices, halved at each level: work there serves more nodes.
    roundings: int = 6  # At each open node, when no other engine looks for cuts.
    certified_depth: int = 2  # Deeper nodes that stay open prove their bound
    certified_gain: float = 0.4  # only if it closes this share of the root's gap.
    branching_candidates: int = 32  # The heaviest vertices. Trying all pairs would take as long as a round.
    open_bytes: int = 200_000_000  # With more than this in open nodes, the search goes depth first.
    overshoot: float = 0.8  # Momentum, which speeds the mixing method up.
    penalty: float = 0.8  # Of the augmented Lagrangian, while its multipliers move.
    updates: int = 3  # Of the multipliers in a round,
    steps: int = 7  # and of the vectors after each. Neither needs to converge.
    tries: tuple[int, int] = (10, 3)  # For each vertex and round, triangles and pentagons: those tried,
    counts: tuple[int, int] = (2, 1)  # and those kept.
    nearby_tries: tuple[int, int] = (20, 0)  # The same among neighbours,
    nearby_counts: tuple[int, int] = (1, 0)  # who supply no pentagons.
    warm_up_rounds: int = 300  # The forecast wavers, so a patient search does not judge its pace at once.
    small: int = 300  # Up to so many vertices, inequalities are sought among all of them alone.
    first_rounds: int = 12  # Until then, neighbours supply enough triangles and the usual rank is enough.
    narrow: int = 180  # Up to so many vertices, it stays enough. Ten hard clauses count as one.
    settling_penalty: float = 0.15  # A low one lets the vectors converge before a proof.
    settling_steps: int = 20  # Before each try at closing a node,
    settling_tries: int = 10  # of which there are so many.
    full_settling_steps: int = 100  # Before the proof of a node that stays open.
    settling_loss: float = 1.5  # What the forecast usually drops by.
    most_attempts: int = 4  # At closing a subproblem whose forecast says that it can be.
    first_sweeps: int = 60  # After these, the plain bound is worth a first proof.
    first_roundings: int = 32  # When no other engine looks for cuts: for a first one,
    root_roundings: int = 8  # and before each later proof.
    first_interval: int = 3  # The time of tightening between two proofs is at least so many times that of a proof,
    interval_share: float = 0.5  # and at least this share of all the time so far.
    last_call: float = 2.5  # With so many times a proof's time left, the last one begins.
    share_for_proof: float = 0.5  # Of the time left. A larger factor is given up for pieces.
    smallest_piece: int = 1000  # Smaller ones leave out too many clauses.
    largest_piece: int = 6000  # Its dense factor still fits.
    most_sparse_entries: int = 15_000_000  # Of a Cholesky factor, which limits its memory,
    largest_block: int = 8_000  # as does this. A dense block of so many rows takes 256 MB.
    lanczos_steps: int = 60  # Enough for the least eigenvalue within the margin.
    lanczos_margin: float = 1.3  # It errs on the low side.
    cheap_work: float = 0.002  # Below this, trial and error finds the loss sooner than Lanczos.
    least_loss: float = 3e-5  # As a share of the diagonal. The vectors have single precision.
    caution_per_unit: int = 10  # The longer a failure takes, the more cautious the first try.


class REWRITING:
    """The preprocessor, the decoder of sums, and the rounding of weights."""

    rounds: int = 4  # Later ones seldom remove anything.
    worth_a_round: float = 0.08  # Of the variables or the literals, which a round must remove for another to follow.
    work_per_literal: int = 100  # With the rounds, this bounds the time by a multiple of the formula's length.
    least_work: int = 1_000_000  # So that small formulas are simplified in full.
    short_clause: int = 4  # A formula of such clauses keeps them short, for branch and bound.
    longest_resolvent: int = 20  # Longer ones slow the oracle more than the variable did.
    small_component: int = 16  # Variables. Enumeration takes microseconds.
    fewest_to_order: int = 400  # Variables. Among fewer, all are near.
    least_near: float = 0.15  # Of the clauses. With random numbers, a fiftieth have near variables.
    fewest_in_a_group: int = 400  # Soft clauses. Fewer can mostly all hold.
    largest_half: float = 0.62  # Of the formula. Groups that are larger gain too little speed for the bound lost.
    most_shared: float = 0.25  # Of a half's variables. With more in the other half too, most cores lie across both.
    pure_rounds: int = 3  # Enough to pass from a soft clause through two layers of helpers.
    spare_bits: int = 6  # Each triangle halves weights, so they start with so many, while sums stay exact.
    least_decoded: float = 0.65  # Of the hard clauses. With more logic left, a relaxation would see little.
    well_decoded: float = 0.16  # With no more than this share left, no other guess at the roles is tried.
    piece_effort: float = 2.8e-5  # Work for each clause. In the right order, counters and diagrams take little.
    most_work_per_piece: float = 0.07  # In the wrong order they take without end.
    network_effort: float = 1.2e-4  # The same two for a sorting network,
    most_work_per_network: float = 2.0  # which is one large piece.
    count_effort: float = 4e-4  # The same two for a modulo totalizer.
    most_work_per_count: float = 0.4  # That is enough for about a hundred inputs.
    comparison_effort: float = 4.2e-4  # And for the comparison of an adder's bits with a constant.
    most_fruitless_work: float = 0.28  # On pieces, before any has given a row.
    most_work_on_guesses: float = 1.1  # After this, no further guess at the roles is tried.
    most_work_on_numbers: float = 0.15  # After guesses by number that took longer, none by shape is tried.
    most_pieces: int = 1000  # So many small ones are logic, and not sums.
    completing_conflicts: int = 10_000  # For the helpers of an assignment. Propagation nearly always gives them.
    coarse_total: int = 2**46  # Of rounded weights. It leaves floating-point bounds digits to spare.
    coarse_total_of_tables: int = 2**54  # The engines on networks compute in integers.
    least_gain: int = 2**10  # A new stage loses what was learnt, so it must make the weights so many times as fine.


class RE_SOLVING:
    """How much goes to the kept cores before the portfolio takes over."""

    first_allowance: float = 0.1  # In work. Most re-solves that cores suit end within it.
    first_allowance_with_globals: float = 0.02  # The kept cores see only digits, and have no constructions.
    share: float = 0.3  # Of the portfolio's work, for attempts that fail. It bounds what they waste.
    small_share: float = 0.02  # If the portfolio had a proof from another engine, cores do not suit the formula.
    most_saved_solves: int = 5  # The most that past successes count for.
    most_of_limit: float = 0.2  # So that the portfolio still has time.
    pool_size: int = 16  # Earlier assignments, each of which is evaluated again.
    conflicts_over_rows: int = 2000  # In `explain`. Clause learning is slow to see that sums do not add up.


class CUBES:
    """Cube and conquer on a cluster."""

    per_slot: int = 16  # They differ in hardness. With many for each worker, the last to finish are small.
    widest_split: int = 64  # The most parts that one task makes. Larger clusters split in rounds, side by side.
    patience_seconds: float = 1.0  # A cube that has run this long is split again as soon as a worker is idle,
    second_split: int = 8  # into so many.
    slots_per_search: int = 8  # One slot in this many searches the whole formula.
    search_share: float = 0.05  # A smaller cluster gives this part of its time instead,
    first_search_seconds: float = 1.0  # in searches that double from this.
    least_allowance_seconds: float = 0.25  # A shorter task is mostly Dask's overhead.
    warm_up_seconds: float = 0.5  # Of processor time on the client alone, for an answer and a cutoff to split against.
    connect_seconds: float = 5  # A scheduler that takes longer is not there.
