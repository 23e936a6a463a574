// The normal form as kernels see it: a view of the arrays of a satmax.problem.cnf.Cnf.
#pragma once

#include "base/common.hpp"

namespace satmax {

using Weight = std::uint64_t;
inline constexpr Weight kHard = ~Weight{0};

// Literals are signed as in DIMACS. Entry i of an assignment belongs to variable i + 1.
inline int variable_index(int literal) { return std::abs(literal) - 1; }
// Numbers the literals from 0, so that a literal and its negation differ in the lowest bit, which is set if negative.
inline int literal_index(int literal) { return 2 * variable_index(literal) + (literal < 0); }
inline int signed_literal(int index) { return index & 1 ? -(index / 2 + 1) : index / 2 + 1; }
template <class Values>
bool is_true(int literal, const Values& assignment) {
  return static_cast<bool>(assignment[variable_index(literal)]) == (literal > 0);
}

// Clause and literal counts are below 2^31 and 2^32. No clause is empty or names a variable twice.
struct Cnf {
  int variables = 0;
  int clauses = 0;
  const std::int32_t* literals = nullptr;
  const std::int64_t* starts = nullptr;
  const Weight* weights = nullptr;

  Span<std::int32_t> clause(int index) const { return {literals + starts[index], literals + starts[index + 1]}; }
  bool is_hard(int index) const { return weights[index] == kHard; }
  std::int64_t size() const { return starts[clauses]; }
  Wide total() const {
    Wide sum = 0;
    for (int index = 0; index < clauses; ++index) sum += is_hard(index) ? 0 : weights[index];
    return sum;
  }
};

// Collects clauses in the layout of Cnf.
struct CnfBuilder {
  int variables = 0;
  std::vector<std::int32_t> literals;
  std::vector<std::int64_t> starts{0};
  std::vector<Weight> weights;

  void add(Span<std::int32_t> clause, Weight weight) {
    literals.insert(literals.end(), clause.begin(), clause.end());
    starts.push_back(static_cast<std::int64_t>(literals.size()));
    weights.push_back(weight);
  }
  void add(std::initializer_list<std::int32_t> clause, Weight weight) { add(std::span(clause), weight); }
  // The literals and the starts.
  auto arrays() && { return std::pair(std::move(literals), std::move(starts)); }
};

}  // namespace satmax
