// A lower bound on the cost: sets of clauses that cannot all hold, found by unit propagation and failed literals, with
// each clause's weight shared out among its sets (Li, Manya and Planes 2006).
#pragma once

#include "preprocess/working_formula.hpp"

namespace satmax {

class DisjointConflicts {
 public:
  explicit DisjointConflicts(WorkingFormula& formula)
      : formula_(formula), reasons_(2 * formula.variables, kUnset), harmless_(2 * formula.variables) {}

  // For the closed subformula over `scope`. Stops at `enough` or with the effort, and is valid wherever it stops.
  Wide bound(Span<int> scope, Wide enough, Effort effort) {
    left_.resize(formula_.end()), in_conflict_.resize(formula_.end());
    units_.clear();
    formula_.work = 0;
    for (int variable : scope) {
      if (effort.budget.spend(4 * formula_.degree(variable))) return 0;
      for (int literal : {2 * variable, 2 * variable + 1})
        for (auto [clause, at] : formula_.occurrences(literal)) {
          left_[clause] = formula_.weight(clause);
          if (formula_.length(clause) == 1) units_.push_back(clause);
        }
    }
    Wide sum = 0;
    ++pass_;
    for (std::size_t next = 0; sum < enough && !formula_.exhausted(effort); retract(0)) {
      if (!units_conflict()) {
        while (next < scope.size() && !fails_both_ways(scope[next]) && !formula_.exhausted(effort)) ++next;
        if (conflict_.empty()) break;
      }
      Weight least = kHard;
      for (int clause : conflict_) least = std::min(least, left_[clause]);
      for (int clause : conflict_) left_[clause] -= formula_.is_hard(clause) ? 0 : least;
      sum += widen(least);
      forget_conflict();
    }
    retract(0);
    return sum;
  }

 private:
  static constexpr int kUnset = -2, kAssumed = -1;

  bool is_true(int literal) const { return reasons_[literal] != kUnset; }
  void retract(std::size_t kept) {
    for (; trail_.size() > kept; trail_.pop_back()) reasons_[trail_.back()] = kUnset;
  }

  // Makes the literal true and propagates breadth first, which keeps the sets small. Returns a failed clause or -1.
  int propagate(int first, int reason) {
    reasons_[first] = reason;
    trail_.push_back(first);
    for (std::size_t head = trail_.size() - 1; head < trail_.size(); ++head)
      for (auto [clause, at] : formula_.occurrences(trail_[head] ^ 1)) {
        formula_.work += 2;
        if (!left_[clause]) continue;
        int open = 0, implied = 0;
        for (int literal : formula_.literals(clause))
          if (!is_true(literal ^ 1) && (implied = literal, ++open == 2)) break;
        if (open == 0) return clause;
        if (open == 1 && !is_true(implied)) reasons_[implied] = clause, trail_.push_back(implied);
      }
    return -1;
  }

  // Adds the failed clause and all that led to it to conflict_.
  void explain(int failed) {
    ++explanation_;
    for (pending_.assign({failed}); !pending_.empty();) {
      const int clause = pending_.back();
      pending_.pop_back();
      if (in_conflict_[clause] == explanation_) continue;
      if (std::exchange(in_conflict_[clause], explanation_) < conflict_began_) conflict_.push_back(clause);
      for (int literal : formula_.literals(clause))
        if (reasons_[literal ^ 1] >= 0) pending_.push_back(reasons_[literal ^ 1]);
    }
  }
  void forget_conflict() { conflict_.clear(), conflict_began_ = explanation_ + 1; }

  bool units_conflict() {
    for (int unit : units_) {
      const int literal = formula_.literals(unit)[0];
      const int failed = !left_[unit] || is_true(literal) ? -1 : propagate(literal, unit);
      ++formula_.work;
      if (failed >= 0) return explain(failed), true;
    }
    return false;
  }

  bool fails_both_ways(int variable) {
    const int x = formula_.more_frequent_literal(variable);
    if (is_true(x) || is_true(x ^ 1) || harmless_[x] == pass_ || harmless_[x ^ 1] == pass_) return false;
    const std::size_t base = trail_.size();
    for (int literal : {x, x ^ 1}) {
      const int failed = propagate(literal, kAssumed);
      if (failed >= 0) explain(failed);
      // What a literal that does not fail implies does not fail either.
      for (std::size_t at = base; failed < 0 && at < trail_.size(); ++at) harmless_[trail_[at]] = pass_;
      retract(base);
      if (failed < 0) return forget_conflict(), false;
    }
    return true;
  }

  WorkingFormula& formula_;
  std::vector<Weight> left_;  // The weight of each clause that no set has taken yet.
  std::vector<int> reasons_, trail_, units_, conflict_, pending_;
  std::vector<std::int64_t> harmless_, in_conflict_;
  std::int64_t pass_ = 0, explanation_ = 0, conflict_began_ = 1;
};

}  // namespace satmax
