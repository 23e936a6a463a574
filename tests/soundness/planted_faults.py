"""Soundness faults to plant, one at a time. Each is a name, a piece of the source, and what takes its place."""

from typing import NamedTuple

from soundness import planted_kernel_faults


class Fault(NamedTuple):
    name: str
    right: str
    wrong: str


_FAULTS = [
    # The normal form and the preprocessor
    (
        "the parts' bounds add up to one more",
        "view.offset + sum(self._bounds)",
        "view.offset + sum(self._bounds) + (min(self._bounds) < max(self._bounds) < 3)",
    ),
    ("a twin's users are dropped", "clause_.assign({x ^ 1});", "clause_.assign({x ^ 1, x});"),
    ("symmetries ignore weights", "1 + _ranks(others.weights),", "1 + 0 * _ranks(others.weights),"),
    ("a comparison starts again after a difference", "unless = [-tied]", "unless = [-tied] * (place % 2)"),
    ("a pair turns round", "self.pairs[self.chosen_pairs] * [1, -1]", "self.pairs[self.chosen_pairs] * [-1, 1]"),
    # The integer model
    (
        "tables know a domain by its first literal",
        "self._agree((table.domains[first], table.domains[second])",
        "self._agree((table.scope[first][0], table.scope[second][0])",
    ),
    (
        "a value that occurs twice is private",
        "occurrences[literal_indices(hard.literals)] == 1",
        "occurrences[literal_indices(hard.literals)] <= 2",
    ),
    ("private domains pass for implied", "bool(exclusive[disjoint].all())", "True"),
    (
        "only neighbours must exclude each other",
        "for distance in range(1, _LARGEST_DOMAIN):",
        "for distance in range(1, 2):",
    ),
    (
        "the model hardens too early",
        "np.uint64(min(cutoff, 2**64 - 1))",
        "np.uint64(min(max(cutoff - 2, 1), 2**64 - 1))",
    ),
    (
        "costs are rounded up",
        "(program.costs // unit).astype(np.float64)",
        "(-(-program.costs // unit)).astype(np.float64)",
    ),
    (
        "the duals' bound ignores free columns",
        "reduced[np.where(reduced < 0, high, low)]",
        "reduced[np.where(reduced < -1 / grid, high, low)]",
    ),
    (
        "reduced costs fix too early",
        "(cutoff - 1 - model.program.offset) // self._unit)\n",
        "(cutoff - 2 - model.program.offset) // self._unit)\n",
    ),
    ("HiGHS's margin has the wrong sign", "state.mip_dual_bound - self._margin", "state.mip_dual_bound + self._margin"),
    ("HiGHS's cutoff is off by one", "None = program.limit_below(cutoff)", "None = program.limit_below(cutoff - 1)"),
    # Graphs
    (
        "every cut is even",
        "math.gcd(int(np.gcd.reduce(degrees)), 2 * int(np.gcd.reduce(self.weights)))",
        "2 * int(np.gcd.reduce(self.weights))",
    ),
    ("the cut to beat is off by one", "-((2 * ((cutoff - 1) // self.unit)", "-((2 * ((cutoff - 2) // self.unit)"),
    (
        "edges are fixed too early",
        "program.fix(certificate, -self._target)",
        "program.fix(certificate, -self._target - self._grain)",
    ),
    ("the frontier forgets its deep nodes", "else self._heap[:1]), *self._stack)", "else self._heap[:1]),)"),
    (
        "a failed factorisation counts",
        "return bound if positive and math.isfinite(bound)",
        "return bound if math.isfinite(bound)",
    ),
    ("a forced merge has the wrong side", "(one ^ other) & 1 == 0)", "(one ^ other) & 1 == 1)"),
    (
        "semidefinite reports its worst node",
        "(self._heap if self._has_keys else",
        "(sorted(self._heap, key=lambda entry: -entry.bound)[:1] if self._has_keys else",
    ),
    # Branch and bound, and cubes
    ("mirror images may differ in weight", " and np.array_equal(cnf.weights[::2], cnf.weights[1::2]):", ":"),
    ("a cube near the cutoff is dropped", "if tree.bound < cutoff:", "if tree.bound < cutoff - 1:"),
    (
        "a cube takes its best part's bound",
        "min([self.rest, *(part.bound for part in self.parts)])",
        "min(self.rest, max([0, *(part.bound for part in self.parts)]))",
    ),
    # The oracle and its users
    ("a group pays for its heaviest", "self.bound += sum(weights[1:])", "self.bound += sum(weights[:-1])"),
    ("cores harden too early", "if weight >= room]", "if weight >= room - 1]"),
    (
        "a counter counts one too many",
        "-right[total - from_left - 1], output, 0)",
        "-right[max(0, total - from_left - 2)], output, 0)",
    ),
    (
        "an unfinished exhaustion is paid",
        "CORES.exhausting_conflicts)) is False",
        "CORES.exhausting_conflicts)) is not True",
    ),
    (
        "linear search allows one too little",
        "(cutoff - 1 - self.bound) >> shift",
        "(cutoff - 2 - self.bound) >> shift",
    ),
    (
        "a refutation holds above its cutoff",
        "self._objective.limit_below(ceiling, self._guard,",
        "self._objective.limit_below(ceiling - (not self._guard), self._guard,",
    ),
    (
        "a decoded row asks one more",
        "rows.append((terms, floor + excess, False))",
        "rows.append((terms, floor + excess + 1, False))",
    ),
    ("every adder is exact", "return min(found, default=0), max(found, default=0)", "return 0, 0"),
    (
        "a core loses a member before it is paid",
        "for core in cores:\n            if not all(",
        "for core in (core[len(core) > 2 :] for core in cores):\n            if not all(",
    ),
    (
        "a neighbourhood's refutation is a proof",
        "set(core := oracle.core()) <= {guard}:",
        "(core := oracle.core()) is not None:",
    ),
    ("assumed facts outlive their solve", "((literal,) if literal else (-self._switch, 0))", "(literal,)"),
    (
        "a bound under assumptions is kept",
        "if not assumed:\n            self._excess",
        "if True:\n            self._excess",
    ),
    # The papers' algorithms
    ("a branching forces too much", "if at_stake - weight <= unit_weight:", "if at_stake - weight <= unit_weight + 1:"),
    ("matching leaves out small gains", "in gains.items() if gain > 0}", "in gains.items() if gain > 1}"),
    ("width reduction prunes too early", "self.task.limit) >= room", "self.task.limit) >= room - 1"),
    ("the clause relaxation rounds weights up", "floats_below(cnf.weights)]), rows", "cnf.weights + 1.0]), rows"),
]
_ROW_FAULTS = [
    # Rows in the normal form and the preprocessor
    ("a carry cannot be its highest", "(most >> shift).bit_length(), shift", "(most >> shift + 2).bit_length(), shift"),
    ("the leading part forgets the borrowed base", "(bound >> shift) + 1", "(bound >> shift) + 2"),
    # The search on the cost
    (
        "bisection proves the cutoff for a target",
        "self._target if core else self._ceiling,",
        "self._ceiling,",
    ),
    # The exact branch and cut
    ("a restart saturates a row too far", "least + needs, self.lower)", "least + needs + (needs > 1), self.lower)"),
    ("a digit is not tied to its number", 'an integer", ties),', 'an integer", ties.negated()),'),
    ("rows for HiGHS are rounded inwards", "sign * ends[chosen] >> shifts", "(sign * ends[chosen] >> shifts) - 1"),
]
_INTEGER_FAULTS = [
    ("a core of bounds gains two", "for side in sides) + 1 - least", "for side in sides) + 2 - least"),
    ("a term is hardened one step too far", "gap // self._weights[side] + 1", "gap // self._weights[side]"),
    ("a choice pays for its dearest option", "greatest[groups[firsts]])", "greatest[groups[firsts]] - 1)"),
    ("pairs with any gaps are all-different", "if (shifts == offsets - offsets[:, None])[below].all():", "if True:"),
    ("pairs with any lags are tasks", "if fits[below].all() and lengths.min() > 0:", "if lengths.min() > 0:"),
    (
        "colours may have different ranges",
        "if np.ptp(structure.lows[vertices]) or np.ptp(structure.highs[vertices]):",
        "if False:",
    ),
    ("a bin takes an item's greatest size", "least[item] = min(size,", "least[item] = max(size,"),
    (
        "a refuted gain is a proof",
        "elif found is False and not oracle.core():",
        "elif found is False and len(oracle.core()) < 2:",
    ),
]
_BLOCK_FAULTS = [
    ("an even sum's slack may be too short", "(most >= rows.bounds - 1)", "(most >= rows.bounds - 3)"),
    ("an even sum's slack may have gaps", "[rows.owners] + 2\n", "[rows.owners] + 4\n"),
    # Networks
    (
        "a value is pruned a little early",
        "(costs[value] -= least) < room - least;",
        "(costs[value] -= least) < std::max<Cost>(1, room - least - network_.unit);",
    ),
    ("a value keeps what it passes on", "-= given * row_[values[at]];", "-= (given - (given > 2)) * row_[values[at]];"),
    ("the second branch must gain two", "room = cost - network_.unit + 1,", "room = cost - 2 * network_.unit + 1,"),
    ("a bucket's block skips a wrap", "(wraps ? 1 - values[place] : 1)", "(wraps ? 0 : 1)"),
    # Parities
    ("a syndrome's bound closes too soon", "kRoundingDown > double(room - 1)", "kRoundingDown > double(room - 2)"),
    (
        "a parity's reason lacks its last variable",
        "column != own && column < matrix_.width())",
        "column != own && column < matrix_.width() - 1)",
    ),
    (
        "a gate may lack a clause",
        "std::popcount(patterns) == 1 << (model.size() - 1))",
        "std::popcount(patterns) + (model.size() > 2) >= 1 << (model.size() - 1))",
    ),
    (
        "a link may be named elsewhere",
        "return !is_named[variable - 1] && uses",
        "return (count == 2 || !is_named[variable - 1]) && uses",
    ),
]
BLOCK_FAULTS = [Fault(*fault) for fault in _BLOCK_FAULTS]
INTEGER_FAULTS = [Fault(*fault) for fault in _INTEGER_FAULTS + planted_kernel_faults.INTEGER_FAULTS]
ROW_FAULTS = [Fault(*fault) for fault in _ROW_FAULTS + planted_kernel_faults.ROW_FAULTS]
FAULTS = (
    [Fault(*fault) for fault in _FAULTS + planted_kernel_faults.FAULTS] + ROW_FAULTS + INTEGER_FAULTS + BLOCK_FAULTS
)
