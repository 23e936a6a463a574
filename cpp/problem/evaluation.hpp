// The exact cost on the user's clauses. Every answer passes through here, so it shares no state with any engine.
#pragma once

#include "problem/clauses.hpp"

namespace satmax {

// Stopping early in a clause costs a mispredicted branch, so it is tried only after this many literals.
constexpr int kLiteralsBeforeStopping = 8;

// The cost, and the soft and the hard clauses that fail.
inline auto evaluate_clauses(const Clauses& clauses, Span<bool> assignment) {
  Wide cost = 0;
  std::vector<std::int64_t> violated_soft, violated_hard;
  std::int64_t soft_count = 0, hard_count = 0;
  for (std::size_t index = 0; index < clauses.size(); ++index) {
    bool some_true = false, some_false = false;
    for (int seen = 0; int literal : clauses[index]) {
      if (std::size_t(std::abs(literal)) > assignment.size()) throw std::invalid_argument("assignment too short");
      some_true |= is_true(literal, assignment);
      some_false |= !is_true(literal, assignment);
      if (++seen % kLiteralsBeforeStopping == 0 && some_true && some_false) break;
    }
    const auto flags = clauses.flags[index];
    const bool satisfied = some_true && (some_false || !(flags & Clauses::kIsNae));
    if (flags & Clauses::kIsHard) {
      if (!satisfied) violated_hard.push_back(hard_count);
      ++hard_count;
      continue;
    }
    if (!satisfied) {
      violated_soft.push_back(soft_count);
      cost += flags & Clauses::kIsNegative ? -Wide{clauses.weights[index]} : Wide{clauses.weights[index]};
    }
    ++soft_count;
  }
  return std::tuple(cost, std::move(violated_soft), std::move(violated_hard));
}

}  // namespace satmax
