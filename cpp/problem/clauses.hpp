// Clauses as the user gave them: a view of the arrays of a satmax.problem.clauses.Clauses.
#pragma once

#include "contract/python.hpp"

namespace satmax {

struct Clauses {
  enum Flag : std::uint8_t { kIsHard = 1, kIsNae = 2, kIsNegative = 4 };

  std::span<const std::int32_t> literals;
  std::span<const std::int64_t> starts;
  std::span<const Weight> weights;
  std::span<const std::uint8_t> flags;

  explicit Clauses(nb::handle source)
      : literals(array_attribute<std::int32_t>(source, "literals")),
        starts(array_attribute<std::int64_t>(source, "starts")),
        weights(array_attribute<Weight>(source, "weights")),
        flags(array_attribute<std::uint8_t>(source, "flags")) {}

  std::size_t size() const { return flags.size(); }
  std::span<const std::int32_t> operator[](std::size_t index) const {
    return literals.subspan(starts[index], starts[index + 1] - starts[index]);
  }
};

}  // namespace satmax
