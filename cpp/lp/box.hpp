// The bounds of the columns at a node, what the rows make of them, and the way back.
#pragma once

#include "problem/integer_program.hpp"

namespace satmax {

class Box {
 public:
  struct Change {
    int column;
    Whole low, high;
  };

  std::vector<Whole> low, high;
  std::vector<Change> trail;  // What each change replaced.
  std::int64_t work = 0;

  explicit Box(const IntegerProgram& program) : low(program.low), high(program.high), program_(program) {
    for (const Constraint& row : program.rows) {
      Slacks slacks{-row.lower, row.upper, 0, true};
      for (const auto [column, value] : row.entries) {
        slacks.above_lower += value * (value > 0 ? high : low)[column];
        slacks.below_upper -= value * (value > 0 ? low : high)[column];
        slacks.widest = std::max(slacks.widest, std::abs(value) * (high[column] - low[column]));
      }
      queue_.push_back(int(slacks_.size()));
      slacks_.push_back(slacks);
    }
  }

  // Keeps only what lies within the change. False if nothing does.
  bool narrow(Change change) {
    const int column = change.column;
    change.low = std::max(change.low, low[column]);
    change.high = std::min(change.high, high[column]);
    if (change.low > change.high) return false;
    if (change.low == low[column] && change.high == high[column]) return true;
    trail.push_back({column, low[column], high[column]});
    move_to<true>(change);
    return true;
  }

  // False if a row cannot hold. Rows that form a cycle could creep for ever, so it may end before all is propagated.
  bool propagate() {
    bool feasible = true;
    for (std::size_t next = 0; next < queue_.size(); ++next) {
      const int row = queue_[next];
      if (feasible && next < kVisitsPerRow * slacks_.size()) feasible = visit(row);
      slacks_[row].is_queued = false;
    }
    queue_.clear();
    return feasible;
  }

  void undo_to(std::size_t size) {
    for (; trail.size() > size; trail.pop_back()) move_to<false>(trail.back());
  }

 private:
  static constexpr std::size_t kVisitsPerRow = 20;

  // How far the greatest sum is above the row's lower end, and the least below its upper end. No term spans more than
  // `widest`.
  struct Slacks {
    Whole above_lower, below_upper, widest;
    bool is_queued;
  };

  template <bool kNarrows>
  void move_to(const Change& change) {
    const Whole rise = change.low - std::exchange(low[change.column], change.low);
    const Whole fall = std::exchange(high[change.column], change.high) - change.high;
    work += 1 + 2 * program_.columns[change.column].size();
    for (const auto [row, value] : program_.columns[change.column]) {
      Slacks& slacks = slacks_[row];
      slacks.above_lower -= value > 0 ? value * fall : -value * rise;
      slacks.below_upper -= value > 0 ? value * rise : -value * fall;
      if (kNarrows && std::min(slacks.above_lower, slacks.below_upper) < slacks.widest &&
          !std::exchange(slacks.is_queued, true))
        queue_.push_back(row);
    }
  }

  bool visit(int row) {
    const Slacks& slacks = slacks_[row];
    work += program_.rows[row].entries.size();
    for (const auto [column, value] : program_.rows[row].entries) {
      const Whole size = std::abs(value), least = std::min(slacks.above_lower, slacks.below_upper);
      if (size * (high[column] - low[column]) <= least) continue;
      if (least < 0) return false;
      const Whole down = (value > 0 ? slacks.above_lower : slacks.below_upper) / size;
      const Whole up = (value > 0 ? slacks.below_upper : slacks.above_lower) / size;
      if (!narrow({column, high[column] - down, low[column] + up})) return false;
    }
    return std::min(slacks.above_lower, slacks.below_upper) >= 0;
  }

  const IntegerProgram& program_;
  std::vector<Slacks> slacks_;
  std::vector<int> queue_;
};

}  // namespace satmax
