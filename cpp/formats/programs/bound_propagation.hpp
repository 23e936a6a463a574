// Bounds for whole columns that have none, from rows `sum >= bound`. See bounds.py for the two rules.
// Sums are doubles with an allowance for their rounding, so a bound may be loose but is never wrong.
#pragma once

#include "base/lists.hpp"

namespace satmax {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

// The rows, and for each column: whether it lacks a bound, whether it may move down and up at no cost, and its bounds.
struct OpenProgram {
  Span<std::int64_t> starts, columns;
  Span<double> values, bounds;
  Span<bool> conditional, open;
  Span<bool> movable;  // Like `ends`, with two entries for each column.
  std::span<double> ends;
};

// A row is looked at when it starts, and when one of its sums comes to have only one infinite term, or none. So a call
// takes linear time however long the chains are.
class BoundPropagation : OpenProgram {
 public:
  explicit BoundPropagation(const OpenProgram& program)
      : OpenProgram(program),
        implied(values.size()),
        needed_(values.size(), kInfinity),
        unknown_needs_(open.size()),
        infinite_terms_(bounds.size()) {}

  // For each entry, the least that its column, times the sign of its value, can be while the row holds.
  std::vector<double> implied;
  std::vector<std::int64_t> reasons;  // Pairs of a column and a row that tightened it.

  void run() {
    entries_.fill(open.size(), [&](auto add) {
      for (std::int64_t row = 0; row < std::ssize(bounds); ++row)
        for (auto at = starts[row]; at < starts[row + 1]; ++at)
          if (open[columns[at]]) add(columns[at], {at, row});
    });
    for (std::int64_t row = 0; row < std::ssize(infinite_terms_); ++row) {
      for (auto at = starts[row]; at < starts[row + 1]; ++at) {
        implied[at] = -kInfinity;
        for (const bool most : {false, true}) infinite_terms_[row][most] += std::isinf(end_at(at, most));
        if (open[columns[at]]) ++unknown_needs_[columns[at]][values[at] > 0];
      }
      queue_.push(row);
    }
    for (std::size_t column = 0; column < open.size(); ++column)
      for (const bool high : {true, false}) move_if_free(column, high);
    for (; !queue_.empty() && !is_empty_; queue_.pop())
      for (const bool most : {true, false}) visit(queue_.front(), most);
  }

 private:
  struct Entry {
    std::int64_t at, row;
  };

  // The end of the entry's column at which its term is greatest, or least.
  double end_at(std::int64_t at, bool most) const { return ends[2 * columns[at] + ((values[at] > 0) == most)]; }

  // With the other terms at their greatest, a term must make up the rest. With them at their least, that is enough.
  void visit(std::int64_t row, bool most) {
    if (infinite_terms_[row][most] > 1) return;
    const auto first = starts[row], last = starts[row + 1];
    double sum = 0, size = std::abs(bounds[row]);
    terms_.clear();
    for (auto at = first; at < last; ++at) {
      terms_.push_back(values[at] * end_at(at, most));
      if (!std::isinf(end_at(at, most))) sum += terms_.back(), size += std::abs(terms_.back());
    }
    if (!std::isfinite(size)) return;
    const double allowance = double(last - first + 8) * 0x1p-52 * size;
    const bool has_infinite = infinite_terms_[row][most];
    // Whole numbers below 2^53 add up exactly, and their quotient rounds to a whole number only if it is one.
    const double error = size < 0x1p52 ? 0 : allowance;
    for (auto at = first; at < last; ++at) {
      const double own = terms_[at - first];
      if (!open[columns[at]] || has_infinite != std::isinf(own)) continue;
      const double rest = bounds[row] - (has_infinite ? sum : sum - own);
      const double limit = std::ceil((most ? rest - error : rest + error) / std::abs(values[at]));
      const bool is_positive = values[at] > 0;
      if (most) {
        implied[at] = limit;
        if (!conditional[row] && tighten(columns[at], !is_positive, is_positive ? limit : -limit))
          reasons.insert(reasons.end(), {columns[at], row});
      } else if (std::isinf(std::exchange(needed_[at], limit)) && !--unknown_needs_[columns[at]][is_positive]) {
        move_if_free(columns[at], is_positive);
      }
    }
  }

  // Dominance: beyond what any row can need of it, the column can come back at no cost.
  void move_if_free(std::int64_t column, bool high) {
    if (!open[column] || !movable[2 * column + high] || unknown_needs_[column][high]) return;
    const double sign = high ? 1 : -1;
    double limit = sign * ends[2 * column + !high];
    for (const Entry& entry : entries_[column])
      if ((values[entry.at] > 0) == high) limit = std::max(limit, needed_[entry.at]);
    tighten(column, high, std::isinf(limit) ? 0 : sign * limit);
  }

  bool tighten(std::int64_t column, bool high, double limit) {
    double& end = ends[2 * column + high];
    if (is_empty_ || !(high ? limit < end : limit > end)) return false;
    const bool was_infinite = std::isinf(std::exchange(end, limit));
    is_empty_ = ends[2 * column] > ends[2 * column + 1];
    if (was_infinite)
      for (const auto [at, row] : entries_[column])
        if (--infinite_terms_[row][(values[at] > 0) == high] <= 1) queue_.push(row);
    return true;
  }

  std::vector<double> needed_;  // For each entry, like `implied`: from where on the row holds whatever the others are.
  std::vector<double> terms_;
  Lists<Entry, std::int64_t> entries_;  // Those of the open columns.
  std::vector<std::array<std::int64_t, 2>> unknown_needs_, infinite_terms_;
  std::queue<std::int64_t> queue_;
  bool is_empty_ = false;
};

}  // namespace satmax
