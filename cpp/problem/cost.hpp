// The exact cost of an assignment of the normal form.
#pragma once

#include "problem/rows.hpp"

namespace satmax {

// Stopping early in a clause costs a mispredicted branch, so it is tried only after this many literals.
constexpr int kLiteralsBeforeStopping = 8;

inline std::optional<Wide> cnf_cost(const Cnf& cnf, Span<bool> values) {
  if (values.size() != std::size_t(cnf.variables)) throw std::invalid_argument("assignment of the wrong length");
  // Indexed by the signed literal, which halves the instructions of the inner loop.
  std::vector<std::uint8_t> table(2 * values.size() + 1);
  std::uint8_t* const truth = table.data() + values.size();
  std::ranges::copy(values, truth + 1);
  std::ranges::transform(values, std::reverse_iterator(truth), std::logical_not());
  Wide cost = 0;
  for (int index = 0; index < cnf.clauses; ++index) {
    std::uint8_t satisfied = 0;
    for (int seen = 0; int literal : cnf.clause(index)) {
      satisfied |= truth[literal];
      if (++seen % kLiteralsBeforeStopping == 0 && satisfied) break;
    }
    if (satisfied) continue;
    if (cnf.is_hard(index)) return std::nullopt;
    cost += cnf.weights[index];
  }
  return cost;
}

inline bool rows_hold(const Rows& rows, Span<bool> values) {
  for (int row = 0; row < rows.size(); ++row)
    if (!rows.holds(row, values.data())) return false;
  return true;
}

}  // namespace satmax
