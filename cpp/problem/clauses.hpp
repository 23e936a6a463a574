// Clauses as the user gave them: a view of the arrays of a satmax.problem.clauses.Clauses.
#pragma once

#include "problem/cnf.hpp"

namespace satmax {

struct Clauses {
  enum Flag : std::uint8_t { kIsHard = 1, kIsNae = 2, kIsNegative = 4 };

  Span<std::int32_t> literals;
  Span<std::int64_t> starts;
  Span<Weight> weights;
  Span<std::uint8_t> flags;

  std::size_t size() const { return flags.size(); }
  Span<std::int32_t> operator[](std::size_t index) const {
    return literals.subspan(starts[index], starts[index + 1] - starts[index]);
  }
};

}  // namespace satmax
