"""Soundness faults to plant, one at a time. Each is a name, a piece of the source, and what takes its place."""

from typing import NamedTuple


class Fault(NamedTuple):
    name: str
    right: str
    wrong: str


_FAULTS = [
    # The normal form and the preprocessor
    ("a reward's helper must be true", "clause_.push_back(-helper);", "clause_.push_back(helper);"),
    ("a repeated literal makes a tautology", "tautology |= seen != sign;", "tautology = true;"),
    (
        "R3 keeps the lighter weight twice",
        "reweigh(heavier, weight(heavier) - common);",
        "reweigh(heavier, weight(heavier));",
    ),
    ("R4 keeps the heavier weight", "const Weight least = weight(lighter);", "const Weight least = weight(heavier);"),
    ("R5 is off by one", "if (gain < std::min(loss, kInfinite))", "if (gain + 1 < std::min(loss, kInfinite))"),
    (
        "R8 needs only one clash",
        "std::ranges::all_of(occurrences(x ^ 1), clashes)",
        "std::ranges::any_of(occurrences(x ^ 1), clashes)",
    ),
    ("R9 ignores the binary clause's weight", " == 2 && weight(binary.clause) >= w;", " == 2;"),
    (
        "the preprocessor hardens too early",
        "offset + weight(clause) < cutoff) continue;",
        "offset + weight(clause) + 1 < cutoff) continue;",
    ),
    (
        "soft clauses make literals equal",
        "length(clause) == 2 && is_hard(clause) ? literals",
        "length(clause) == 2 ? literals",
    ),
    (
        "elimination takes soft clauses",
        "if (!is_hard(clause) || length(clause) > kReach) return;",
        "if (length(clause) > kReach) return;",
    ),
    (
        "strengthening allows two negations",
        "if (negated >= 0 || !is_marked(literal ^ 1)) return;",
        "if (!is_marked(literal ^ 1)) return;",
    ),
    (
        "components ignore a second literal",
        "cnf.clause(clause).subspan(1))",
        "cnf.clause(clause).subspan(1 + (cnf.clause(clause).size() > 2)))",
    ),
    (
        "the parts' bounds add up to one more",
        "if infeasible else sum(bounds)",
        "if infeasible else sum(bounds) + (min(bounds) < max(bounds) < 3)",
    ),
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
        "(self.weights // unit).astype(np.float64)",
        "(-(-self.weights // unit)).astype(np.float64)",
    ),
    (
        "cliques take any neighbour",
        "return marks_[candidate] != stamp_; });",
        "return marks_[candidate] + 1 < stamp_ || std::ranges::count(clique_, candidate); });",
    ),
    (
        "the duals' bound ignores free columns",
        "reduced[np.where(reduced < 0, high, low)]",
        "reduced[np.where(reduced < -1 / grid, high, low)]",
    ),
    (
        "reduced costs fix too early",
        "(cutoff - 1 - model.offset) // self._unit)\n",
        "(cutoff - 2 - model.offset) // self._unit)\n",
    ),
    ("HiGHS's margin has the wrong sign", "state.mip_dual_bound - self._margin", "state.mip_dual_bound + self._margin"),
    ("HiGHS's cutoff is off by one", "None = program.limit_below(cutoff)", "None = program.limit_below(cutoff - 1)"),
    # Graphs
    (
        "a third of the weight dominates",
        "2 * std::abs(heaviest.weight) >= total;",
        "3 * std::abs(heaviest.weight) > total;",
    ),
    ("a star's triangle is rounded", "if (twice_total % 2) return false;", ""),
    (
        "every cut is even",
        "math.gcd(int(np.gcd.reduce(degrees)), 2 * int(np.gcd.reduce(self.weights)))",
        "2 * int(np.gcd.reduce(self.weights))",
    ),
    (
        "blocks split too early",
        "lowest[vertex] >= entered[parent[vertex]]",
        "lowest[vertex] + 1 >= entered[parent[vertex]]",
    ),
    ("the cut to beat is off by one", "-((2 * ((cutoff - 1) // self.unit)", "-((2 * ((cutoff - 2) // self.unit)"),
    (
        "even cycles give cuts",
        "const bool negative = here.odd == there.odd;",
        "const bool negative = here.odd == there.odd || here.depth > 4;",
    ),
    (
        "edges are fixed too early",
        "program.fix(certificate, -self._target)",
        "program.fix(certificate, -self._target - self._grain)",
    ),
    ("odd-cycle forgets its deep nodes", "for node in (*self._open[:1], *self._deep)]", "for node in self._open[:1]]"),
    (
        "a failed factorisation counts",
        "return bound if positive and math.isfinite(bound)",
        "return bound if math.isfinite(bound)",
    ),
    (
        "pentagons claim too much",
        "-double(multiplier) * (size / 2)",
        "-double(multiplier) * (size / 2 - (size == 5) * 0.5)",
    ),
    ("a forced merge has the wrong side", "(one ^ other) & 1 == 0)", "(one ^ other) & 1 == 1)"),
    (
        "semidefinite reports its worst node",
        "self._landscape.cost_bound(min(energies))",
        "self._landscape.cost_bound(max(energies))",
    ),
    # Branch and bound, and cubes
    (
        "a unit is forced too early",
        "if (weights_[literal] >= gap()) forced",
        "if (weights_[literal] + 1 >= gap()) forced",
    ),
    (
        "light clauses exclude each other",
        "if (weights_[index] >= (resolves_ ? gap() : cutoff_)) {",
        "if (2 * weights_[index] >= (resolves_ ? gap() : cutoff_)) {",
    ),
    ("a triangle has a wrong sign", "add_ternary(a ^ 1, b ^ 1, z, weight);", "add_ternary(a ^ 1, b, z, weight);"),
    (
        "a core forgets its lemmas",
        "if (Set used = used_lemmas_ = given - waves_[0].literals) {",
        "if (Set used = used_lemmas_ = {}) {",
    ),
    (
        "a unit dominates too early",
        "formula.weights[literal] >= totals_[literal + 1])",
        "formula.weights[literal] + 1 >= totals_[literal + 1])",
    ),
    (
        "the tree's bound follows a first branch",
        "if (top_ == depth_ && is_last) ++top_;",
        "if (top_ == depth_) ++top_;",
    ),
    ("mirror images may differ in weight", " and np.array_equal(cnf.weights[::2], cnf.weights[1::2]):", ":"),
    ("a cube near the cutoff is dropped", "if tree.bound < cutoff:", "if tree.bound < cutoff - 1:"),
    (
        "a cube takes its best part's bound",
        "min([self.rest, *(part.bound for part in self.parts)])",
        "min(self.rest, max([0, *(part.bound for part in self.parts)]))",
    ),
    # The oracle and its users
    (
        "minimising drops deep literals",
        "|| depth > kDeepestMinimising) return false;",
        "|| depth > 5) return depth > 5;",
    ),
    (
        "vivification drops a literal",
        "for (Literal& literal : core) literal ^= 1;",
        "for (Literal& literal : core) literal ^= 1;\nif (core.size() > 3) core.pop_back();",
    ),
    (
        "an undecided trial shrinks a core",
        "work_limit - oracle.work) != Outcome::kUnsatisfiable) {",
        "work_limit - oracle.work) == Outcome::kSatisfiable) {",
    ),
    ("the cost limit explains too little", "paid.back().slack) - 1;", "paid.back().slack);"),
    (
        "the cost limit forbids an exact fit",
        "terms_[terms_checked_].weight > slack_;",
        "terms_[terms_checked_].weight >= slack_;",
    ),
    ("a group pays for its heaviest", "self.bound += sum(weights[1:])", "self.bound += sum(weights[:-1])"),
    ("cores harden too early", "if weight >= room]", "if weight >= room - 1]"),
    (
        "a counter counts one too many",
        "-right[total - from_left - 1], output, 0)",
        "-right[max(0, total - from_left - 2)], output, 0)",
    ),
    ("an unfinished exhaustion is paid", "_EXHAUSTING_CONFLICTS)) is False", "_EXHAUSTING_CONFLICTS)) is not True"),
    (
        "linear search allows one too little",
        "(cutoff - 1 - self.bound) >> shift",
        "(cutoff - 2 - self.bound) >> shift",
    ),
    (
        "a refutation holds above its cutoff",
        "objective.limit_below(limited := cutoff)",
        "objective.limit_below((limited := cutoff) - 1)",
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
    ("a neighbourhood's refutation is a proof", " and set(oracle.core()) <= {self._guard}:", ":"),
    ("assumed facts outlive their solve", "((literal,) if literal else (-self._switch, 0))", "(literal,)"),
    (
        "a bound under assumptions is kept",
        "if not assumed:\n            self._excess",
        "if True:\n            self._excess",
    ),
    # The papers' algorithms
    (
        "a conflict's clauses are not used up",
        "left_[clause] -= formula_.is_hard(clause) ? 0 : least;",
        "left_[clause] -= formula_.is_hard(clause) || formula_.length(clause) > 2 ? 0 : least;",
    ),
    ("a branching forces too much", "if at_stake - weight <= unit_weight:", "if at_stake - weight <= unit_weight + 1:"),
    ("matching leaves out small gains", "in gains.items() if gain > 0}", "in gains.items() if gain > 1}"),
    ("width reduction prunes too early", "self.task.limit) >= room", "self.task.limit) >= room - 1"),
    ("the clause relaxation rounds weights up", "floats_below(cnf.weights)]), rows", "cnf.weights + 1.0]), rows"),
]
_ROW_FAULTS = [
    # Rows in the normal form and the preprocessor
    (
        "a row's bound is rounded too far",
        "rounded = (bound + divisor - 1) / divisor;",
        "rounded = bound / divisor + 1;",
    ),
    (
        "a row forces a literal that just fits",
        "part.term.coefficient <= slack) return false;",
        "part.term.coefficient < slack) return false;",
    ),
    ("a row that needs all but one becomes clauses", "rest - least >= bound ||", "rest - least > bound ||"),
    ("a carry cannot be its highest", "(most >> shift).bit_length(), shift", "(most >> shift + 2).bit_length(), shift"),
    ("the leading part forgets the borrowed base", "(bound >> shift) + 1", "(bound >> shift) + 2"),
    (
        "a number's bound is rounded up",
        "known.high - slack / term.coefficient",
        "known.high - slack / (term.coefficient + 1)",
    ),
    ("a parity is inverted", "(std::popcount(values) ^ bound) % 2 == 0", "(std::popcount(values) ^ bound) % 2 != 0"),
    (
        "a clique takes a pair that just fits",
        "terms_[count].coefficient > slack) ++count;",
        "terms_[count].coefficient >= slack) ++count;",
    ),
    # Rows in the oracle
    ("a row's reason is one unit short", "weight - row.slack - 1};", "weight - row.slack};"),
    ("a bound's reason is one unit short", "(room + 1) * weight - row.slack - 1;", "(room + 1) * weight - row.slack;"),
    ("a row's conflict is one unit short", "size()), -row.slack - 1}", "size()), -row.slack}"),
    ("a weakened bound costs no surplus", "cause.surplus -= term.weight * (need - known);", ""),
    (
        "a narrowing is explained for its weakest use",
        "std::min(linear_.needs[index], need)",
        "std::max(linear_.needs[index], need)",
    ),
    (
        "the cost limit bounds a number's other side",
        "sides.push_back({side ^ 1, unit});",
        "sides.push_back({side, unit});",
    ),
    (
        "bisection proves the cutoff for a target",
        "task.prove(target if oracle.core() else cutoff, claim)",
        "task.prove(cutoff, claim)",
    ),
    # The exact branch and cut
    ("the duals' bound is rounded too far", "return -(-total_ >> shift_);", "return (total_ >> shift_) + 1;"),
    (
        "exact reduced costs fix too early",
        "const Wide gap = (limit << shift_) - total_;",
        "const Wide gap = std::max<Wide>(0, ((limit - 1) << shift_) - total_);",
    ),
    (
        "a rounded cut is too steep",
        "steps * beyond / (divisor - remainder)",
        "(steps + steps / 4) * beyond / (divisor - remainder)",
    ),
    (
        "a cover may just fill its row",
        "order.size() && excess <= 0) excess += items[order[count++].second].coefficient;\n"
        "    if (capacity <= 0 || excess <= 0)",
        "order.size() && excess < 0) excess += items[order[count++].second].coefficient;\n"
        "    if (capacity <= 0 || excess < 0)",
    ),
    ("lifting counts a sum that just fits", "std::lower_bound(fills.begin()", "std::upper_bound(fills.begin()"),
    ("an implied bound holds for both values", "when ? end : end - gain", "when ? end - 1 : end - gain"),
    (
        "the tree's propagation rounds inwards",
        "high[column] - down, low[column] + up})",
        "high[column] - down, low[column] + up - (up > 1)})",
    ),
    (
        "the tree forgets its open nodes' bounds",
        "least = std::min(least, frame.child.bound);",
        "least = std::min(least, frame.child.bound + 1);",
    ),
    ("a restart saturates a row too far", "least + needs, self.lower)", "least + needs + (needs > 1), self.lower)"),
    ("a digit is not tied to its number", "self._ties(spelt_out),", "self._ties(spelt_out).negated(),"),
    ("rows for HiGHS are rounded inwards", "sign * ends[chosen] >> shifts", "(sign * ends[chosen] >> shifts) - 1"),
]
ROW_FAULTS = [Fault(*fault) for fault in _ROW_FAULTS]
FAULTS = [Fault(*fault) for fault in _FAULTS] + ROW_FAULTS
