// Linear constraints as kernels see them: a view of the arrays of a satmax.problem.rows.Rows.
#pragma once

#include "problem/cnf.hpp"

namespace satmax {

// A coefficient times the number whose `width` digits start at the literal's variable. A negative literal negates them.
struct RowTerm {
  std::int64_t coefficient;
  int literal, width;

  std::int64_t top() const { return (std::int64_t{1} << width) - 1; }
  template <class Values>
  std::int64_t number(const Values& assignment) const {
    std::int64_t value = 0;
    for (int place = 0; place < width; ++place)
      value |= std::int64_t{assignment[variable_index(literal) + place] != 0} << place;
    return literal > 0 ? value : top() - value;
  }
};

// It borrows the arrays. The bound and the greatest values of a row's terms add up to less than 2^60.
struct Rows {
  Span<std::int64_t> starts, coefficients, bounds;
  Span<std::int32_t> literals;
  Span<std::uint8_t> widths;
  Span<bool> equal;

  int size() const { return int(bounds.size()); }
  RowTerm term(std::int64_t at) const { return {coefficients[at], literals[at], widths[at]}; }
  void copy_terms(int row, std::vector<RowTerm>& terms) const {
    terms.clear();
    for (std::int64_t at = starts[row]; at < starts[row + 1]; ++at) terms.push_back(term(at));
  }
  template <class Values>
  bool holds(int row, const Values& assignment) const {
    std::int64_t sum = 0;
    for (std::int64_t at = starts[row]; at < starts[row + 1]; ++at)
      sum += coefficients[at] * term(at).number(assignment);
    return equal[row] ? sum == bounds[row] : sum >= bounds[row];
  }
};

// Collects rows in the layout of Rows.
struct RowArrays {
  std::vector<std::int64_t> starts{0}, coefficients, bounds;
  std::vector<std::int32_t> literals;
  std::vector<std::uint8_t> widths;
  Mask equal;

  void add(Span<RowTerm> terms, std::int64_t bound, bool is_equation) {
    for (const RowTerm& term : terms) {
      literals.push_back(term.literal);
      widths.push_back(std::uint8_t(term.width));
      coefficients.push_back(term.coefficient);
    }
    starts.push_back(std::ssize(literals));
    bounds.push_back(bound);
    equal.push_back(is_equation);
  }
};

}  // namespace satmax
