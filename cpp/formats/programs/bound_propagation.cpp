// Bounds for whole columns that have none, from rows `sum >= bound`. See bounds.py for the two rules.
// Sums are doubles with an allowance for their rounding, so a bound may be loose but is never wrong.
#include "contract/python.hpp"

namespace satmax {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
using Ends = nb::ndarray<double, nb::shape<-1, 2>, nb::c_contig, nb::device::cpu>;  // The low and high of each column.
using Moves = nb::ndarray<const bool, nb::shape<-1, 2>, nb::c_contig, nb::device::cpu>;

// A row is looked at when it starts, and when one of its sums comes to have only one infinite term, or none. So a call
// takes linear time however long the chains are.
class Propagation {
 public:
  Propagation(Input<std::int64_t> starts, Input<std::int64_t> columns, Input<double> values, Input<double> bounds,
              Input<bool> conditional, Input<bool> open, Moves movable, Ends ends)
      : starts_(starts),
        columns_(columns),
        values_(values),
        bounds_(bounds),
        conditional_(conditional),
        open_(open),
        movable_(movable),
        ends_(ends),
        implied(values.size()),
        needed_(values.size(), kInfinity),
        column_starts_(open.size() + 2),
        unknown_needs_(open.size()),
        infinite_terms_(bounds.size()) {}

 private:
  Input<std::int64_t> starts_, columns_;
  Input<double> values_, bounds_;
  Input<bool> conditional_, open_;
  Moves movable_;
  Ends ends_;

 public:
  // For each entry, the least that its column, times the sign of its value, can be while the row holds.
  std::vector<double> implied;
  std::vector<std::int64_t> reasons;  // Pairs of a column and a row that tightened it.

  void run() {
    for (std::size_t at = 0; at < columns_.size(); ++at) column_starts_[columns_(at) + 2] += open_(columns_(at));
    std::partial_sum(column_starts_.begin(), column_starts_.end(), column_starts_.begin());
    entries_.resize(column_starts_.back());
    for (std::int64_t row = 0; row < std::ssize(infinite_terms_); ++row) {
      for (auto at = starts_(row); at < starts_(row + 1); ++at) {
        implied[at] = -kInfinity;
        for (const bool most : {false, true}) infinite_terms_[row][most] += std::isinf(end_at(at, most));
        if (!open_(columns_(at))) continue;
        entries_[column_starts_[columns_(at) + 1]++] = {at, row};
        ++unknown_needs_[columns_(at)][values_(at) > 0];
      }
      queue_.push(row);
    }
    for (std::size_t column = 0; column < open_.size(); ++column)
      for (const bool high : {true, false}) move_if_free(column, high);
    for (; !queue_.empty() && !is_empty_; queue_.pop())
      for (const bool most : {true, false}) visit(queue_.front(), most);
  }

 private:
  struct Entry {
    std::int64_t at, row;
  };

  std::span<const Entry> entries_of(std::int64_t column) const {
    return {entries_.data() + column_starts_[column], entries_.data() + column_starts_[column + 1]};
  }

  // The end of the entry's column at which its term is greatest, or least.
  double end_at(std::int64_t at, bool most) const { return ends_(columns_(at), (values_(at) > 0) == most); }

  // With the other terms at their greatest, a term must make up the rest. With them at their least, that is enough.
  void visit(std::int64_t row, bool most) {
    if (infinite_terms_[row][most] > 1) return;
    const auto first = starts_(row), last = starts_(row + 1);
    double sum = 0, size = std::abs(bounds_(row));
    terms_.clear();
    for (auto at = first; at < last; ++at) {
      terms_.push_back(values_(at) * end_at(at, most));
      if (!std::isinf(end_at(at, most))) sum += terms_.back(), size += std::abs(terms_.back());
    }
    if (!std::isfinite(size)) return;
    const double allowance = double(last - first + 8) * 0x1p-52 * size;
    const bool has_infinite = infinite_terms_[row][most];
    // Whole numbers below 2^53 add up exactly, and their quotient rounds to a whole number only if it is one.
    const double error = size < 0x1p52 ? 0 : allowance;
    for (auto at = first; at < last; ++at) {
      const double own = terms_[at - first];
      if (!open_(columns_(at)) || has_infinite != std::isinf(own)) continue;
      const double rest = bounds_(row) - (has_infinite ? sum : sum - own);
      const double limit = std::ceil((most ? rest - error : rest + error) / std::abs(values_(at)));
      const bool is_positive = values_(at) > 0;
      if (most) {
        implied[at] = limit;
        if (!conditional_(row) && tighten(columns_(at), !is_positive, is_positive ? limit : -limit))
          reasons.insert(reasons.end(), {columns_(at), row});
      } else if (std::isinf(std::exchange(needed_[at], limit)) && !--unknown_needs_[columns_(at)][is_positive]) {
        move_if_free(columns_(at), is_positive);
      }
    }
  }

  // Dominance: beyond what any row can need of it, the column can come back at no cost.
  void move_if_free(std::int64_t column, bool high) {
    if (!open_(column) || !movable_(column, high) || unknown_needs_[column][high]) return;
    const double sign = high ? 1 : -1;
    double limit = sign * ends_(column, !high);
    for (const Entry& entry : entries_of(column))
      if ((values_(entry.at) > 0) == high) limit = std::max(limit, needed_[entry.at]);
    tighten(column, high, std::isinf(limit) ? 0 : sign * limit);
  }

  bool tighten(std::int64_t column, bool high, double limit) {
    double& end = ends_(column, high);
    if (is_empty_ || !(high ? limit < end : limit > end)) return false;
    const bool was_infinite = std::isinf(std::exchange(end, limit));
    is_empty_ = ends_(column, 0) > ends_(column, 1);
    if (was_infinite)
      for (const auto [at, row] : entries_of(column))
        if (--infinite_terms_[row][(values_(at) > 0) == high] <= 1) queue_.push(row);
    return true;
  }

  std::vector<double> needed_;  // For each entry, like `implied`: from where on the row holds whatever the others are.
  std::vector<double> terms_;
  std::vector<std::int64_t> column_starts_;
  std::vector<Entry> entries_;  // Those of the open columns.
  std::vector<std::array<std::int64_t, 2>> unknown_needs_, infinite_terms_;
  std::queue<std::int64_t> queue_;
  bool is_empty_ = false;
};

nb::tuple propagate(Input<std::int64_t> starts, Input<std::int64_t> columns, Input<double> values, Input<double> bounds,
                    Input<bool> conditional, Input<bool> open, Moves movable, Ends ends) {
  Propagation propagation(starts, columns, values, bounds, conditional, open, movable, ends);
  {
    nb::gil_scoped_release released;
    propagation.run();
  }
  return nb::make_tuple(to_array(std::move(propagation.implied)), to_array(std::move(propagation.reasons)));
}

}  // namespace
}  // namespace satmax

NB_MODULE(_bound_propagation, module) { module.def("propagate", &satmax::propagate); }
