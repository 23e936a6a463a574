// An integer program in exact numbers: a copy of a satmax.relax.linear.integer_program.IntegerProgram.
#pragma once

#include "contract/proof_writer.hpp"
#include "contract/python.hpp"

namespace satmax {

using Whole = std::int64_t;
inline constexpr Whole kNoLimit = Whole{1} << 62;  // Or its negative, for a row's open side.

struct Entry {
  int index;
  Whole value;
};

struct Constraint {
  std::vector<Entry> entries;
  Whole lower = -kNoLimit, upper = kNoLimit;
  Id lower_id = 0, upper_id = 0;  // In a proof.

  Whole activity(const std::vector<Whole>& point) const {
    Whole sum = 0;
    for (const auto [column, value] : entries) sum += value * point[column];
    return sum;
  }
  bool holds(const std::vector<Whole>& point) const {
    const Whole sum = activity(point);
    return lower <= sum && sum <= upper;
  }
};

// Columns are never negative, and no sum over a row reaches kNoLimit.
struct IntegerProgram {
  std::vector<Wide> costs;
  std::vector<Whole> low, high;
  std::vector<Constraint> rows;
  std::vector<std::vector<Entry>> columns;  // The rows that it began with, by column.

  explicit IntegerProgram(nb::handle source) {
    const auto array = [&](const char* name) { return array_attribute<Whole>(source, name); };
    const auto starts = array("starts"), values = array("values"), lower = array("lower"), upper = array("upper");
    const auto indices = array_attribute<std::int32_t>(source, "columns");
    const auto leading = array("leading_costs"), trailing = array("trailing_costs");
    low.assign(array("low").begin(), array("low").end());
    high.assign(array("high").begin(), array("high").end());
    columns.resize(low.size());
    for (int column = 0; column < width(); ++column)
      costs.push_back(Wide{leading[column]} * (Wide{1} << 32) + trailing[column]);
    for (int row = 0; row < std::ssize(lower); ++row) {
      rows.push_back({{}, lower[row], upper[row]});
      rows.back().entries.reserve(starts[row + 1] - starts[row]);
      for (Whole at = starts[row]; at < starts[row + 1]; ++at) {
        rows.back().entries.push_back({indices[at], values[at]});
        columns[indices[at]].push_back({row, values[at]});
      }
    }
  }

  int width() const { return int(low.size()); }
  int height() const { return int(rows.size()); }
  Wide cost(const std::vector<Whole>& point) const {
    Wide sum = 0;
    for (int column = 0; column < width(); ++column) sum += costs[column] * point[column];
    return sum;
  }
};

}  // namespace satmax
