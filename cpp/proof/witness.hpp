// The kernels' side of the witness mode, in which tests check each step against a known solution (witness.py).
#pragma once

#include "problem/cnf.hpp"

// Checks stay out of line, so that a kernel without a witness pays one predictable branch for each.
#define SATMAX_CHECK [[gnu::cold, gnu::noinline]]

namespace satmax {

struct WitnessError : std::logic_error {
  using std::logic_error::logic_error;
};

SATMAX_CHECK inline void require(bool kept, std::string_view step) {
  if (!kept) throw WitnessError("the witness was lost by " + std::string(step));
}

// Literals are numbered as by literal_index, and variables count from 0.
class Witness {
 public:
  explicit Witness(Span<bool> assignment) : values(assignment.begin(), assignment.end()) {}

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

  Mask values;
};

}  // namespace satmax
