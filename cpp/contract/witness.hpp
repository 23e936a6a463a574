// The kernels' side of the witness mode, in which tests check each step against a known solution (witness.py).
#pragma once

#include <algorithm>
#include <optional>

#include "contract/python.hpp"

// Checks stay out of line, so that a kernel without a witness pays one predictable branch for each.
#define SATMAX_CHECK [[gnu::cold, gnu::noinline]]

namespace satmax {

// Raises satmax.base.errors.WitnessError unless the witness was kept. The GIL may be released.
SATMAX_CHECK inline void require(bool kept, const char* step) {
  if (kept) return;
  nb::gil_scoped_acquire acquired;
  nb::module_::import_("satmax.search.witness").attr("require")(false, step);
}

// Literals are numbered as by literal_index, and variables count from 0.
class Witness {
 public:
  explicit Witness(const Input<bool>& assignment) : values(assignment.data(), assignment.data() + assignment.size()) {}

  // A variable that was never given a value is false.
  bool holds(int literal) const {
    const std::size_t variable = literal / 2;
    return (variable < values.size() && values[variable]) != (literal & 1);
  }
  template <class Literals>
  bool satisfies(const Literals& clause) const {
    return std::ranges::any_of(clause, [&](int literal) { return holds(literal); });
  }
  void make_true(int literal) {
    values.resize(std::max<std::size_t>(values.size(), literal / 2 + 1));
    values[literal / 2] = !(literal & 1);
  }

  std::vector<std::uint8_t> values;
};

}  // namespace satmax
