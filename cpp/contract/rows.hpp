// Linear constraints as kernels see them: a view of the arrays of a satmax.problem.rows.Rows.
#pragma once

#include "contract/python.hpp"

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
  std::span<const std::int64_t> starts, coefficients, bounds;
  std::span<const std::int32_t> literals;
  std::span<const std::uint8_t> widths;
  std::span<const bool> equal;

  Rows() = default;
  explicit Rows(nb::handle source)
      : starts(array_attribute<std::int64_t>(source, "starts")),
        coefficients(array_attribute<std::int64_t>(source, "coefficients")),
        bounds(array_attribute<std::int64_t>(source, "bounds")),
        literals(array_attribute<std::int32_t>(source, "literals")),
        widths(array_attribute<std::uint8_t>(source, "widths")),
        equal(array_attribute<bool>(source, "equal")) {}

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

}  // namespace satmax

template <>
struct nanobind::detail::type_caster<satmax::Rows> {
  NB_TYPE_CASTER(satmax::Rows, const_name("satmax.problem.rows.Rows"))
  bool from_python(handle source, std::uint32_t, cleanup_list*) noexcept try {
    value = satmax::Rows(source);
    return true;
  } catch (const std::exception&) {
    return false;
  }
};
