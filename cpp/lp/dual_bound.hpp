// What any duals prove about a box, in exact integers (Neumaier and Shcherbina 2004).
//
// For multipliers y, the cost of a point is y times its activities plus the reduced costs times the point. Each
// activity and each column is bounded, which bounds the cost. The multipliers are rounded to a grid, on which nothing
// else rounds.
#pragma once

#include "lp/tree_proof.hpp"

namespace satmax {

class DualBound {
 public:
  // The grid is then only as fine as is needed, since a proof has to spell out the multiples.
  bool is_certified = false;

  explicit DualBound(const IntegerProgram& program) : program_(program), reduced_(program.width()) {
    for (int column = 0; column < program.width(); ++column)
      cost_magnitude_ += std::abs(double(program.costs[column])) * double(program.high[column] + 1);
    reload();
  }

  // After the program's rows have changed.
  void reload() {
    magnitudes_.clear();
    for (const Constraint& row : program_.rows) {
      double magnitude = 0;
      for (Whole end : {row.lower, row.upper}) magnitude += std::abs(end) == kNoLimit ? 0 : double(std::abs(end));
      for (const auto [column, value] : row.entries)
        magnitude += std::abs(double(value)) * double(program_.high[column] + 1);
      magnitudes_.push_back(magnitude);
    }
  }
  // It is at least the size of the row's ends and of all its terms together.
  double magnitude(int row) const { return magnitudes_[row]; }

  // No point of the box costs less than the result. Without `priced` every cost counts as 0, so that a positive result
  // shows that the box has no point. Returns the work in `work`.
  Wide compute(const std::vector<double>& duals, const Box& box, bool priced, std::int64_t& work) {
    double magnitude = cost_magnitude_;
    for (int row = 0; row < program_.height(); ++row) magnitude += std::abs(duals[row]) * magnitudes_[row];
    const bool usable = magnitude < kLargest;  // False for a NaN too.
    shift_ = kBits - std::ilogb(usable ? magnitude : cost_magnitude_);
    if (is_certified && priced)
      shift_ = std::min(shift_, kSpareBits + std::ilogb(std::accumulate(magnitudes_.begin(), magnitudes_.end(), 1.0)));
    multiples_.clear();
    const double grid = std::ldexp(1.0, shift_);
    for (int column = 0; column < program_.width(); ++column)
      reduced_[column] = priced ? program_.costs[column] << shift_ : 0;
    total_ = 0;
    for (int row = 0; usable && row < program_.height(); ++row) {
      const Constraint& constraint = program_.rows[row];
      const Whole end = duals[row] > 0 ? constraint.lower : constraint.upper;
      if (duals[row] == 0 || std::abs(end) == kNoLimit) continue;
      const Wide multiple = Wide(duals[row] * grid);
      total_ += multiple * end;
      if (is_certified)
        multiples_.emplace_back(multiple < 0 ? -multiple : multiple,
                                duals[row] > 0 ? constraint.lower_id : constraint.upper_id);
      for (const auto [column, value] : constraint.entries) reduced_[column] -= multiple * value;
      work += 2 * constraint.entries.size();
    }
    for (int column = 0; column < program_.width(); ++column)
      total_ += reduced_[column] * (reduced_[column] > 0 ? box.low : box.high)[column];
    work += 4 * program_.width() + program_.height();
    return -(-total_ >> shift_);
  }

  // Behind the last bound.
  TreeProof::Duals duals(bool priced, Wide bound) const { return {multiples_, Wide{priced} << shift_, bound}; }

  // Before: the last bound was priced, is at most `limit`, and was for these bounds. The limit is a cost within the
  // program's range. Calls `visit` with each narrower range that keeps every point that costs `limit` or less.
  template <class Visit>
  void for_each_fixing(Wide limit, const std::vector<Whole>& low, const std::vector<Whole>& high, Visit visit) const {
    const Wide gap = (limit << shift_) - total_;
    for (int column = 0; column < program_.width(); ++column) {
      const Wide reduced = reduced_[column], size = reduced < 0 ? -reduced : reduced;
      if (size * (high[column] - low[column]) <= gap) continue;
      const Whole steps = size > gap ? 0 : Whole(gap / size);
      visit(reduced > 0 ? Box::Change{column, low[column], low[column] + steps}
                        : Box::Change{column, high[column] - steps, high[column]});
    }
  }

 private:
  // Every sum stays below 2 to the kBits + 4.
  static constexpr int kBits = 120, kSpareBits = 16;
  static constexpr double kLargest = 0x1p120;

  const IntegerProgram& program_;
  std::vector<double> magnitudes_;
  double cost_magnitude_ = 1;
  std::vector<Wide> reduced_;  // Like `total_`, times 2 to the `shift_`.
  Multiples multiples_;
  Wide total_ = 0;
  int shift_ = 0;
};

}  // namespace satmax
