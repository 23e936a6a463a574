// Restarts: when the LBD of recent clauses is above the usual or, in stable mode, rarely and by Luby's sequence.
#pragma once

#include "core/learning.hpp"

namespace satmax {

inline constexpr double kRestartMargin = 1.1, kRecentWindow = 32, kUsualWindow = 8192;
inline constexpr int kConflictsBetweenRestarts = 10, kWorkPerLiteralUndone = 40;
inline constexpr int kStableRestartUnit = 64, kRestartUnitWithIntegers = 256;

inline bool Oracle::restarting() const {
  const std::int64_t undone = level() > 1 ? assigned_ - level_starts_[1] : 0;
  if (undone > kLongTrail && work - work_at_restart_ < kWorkPerLiteralUndone * undone) return false;
  return conflicts >= next_restart_ && (is_stable() || recent_lbd_ > kRestartMargin * usual_lbd_);
}

// After: only facts and assumptions are assigned, and decisions that would be made again at once.
inline void Oracle::restart(bool assuming) {
  work_at_restart_ = work;
  const int unit = brancher ? kRestartUnitWithIntegers : kStableRestartUnit;
  next_restart_ = conflicts + (is_stable() ? unit * next_luby() : kConflictsBetweenRestarts);
  if (is_stable() && !brancher && late_facts_.empty()) {
    backjump(levels_to_repeat());
  } else if (assuming) {
    backjump(1);
  } else {
    return_to_root();
  }
}

// Before: some variable is free. The reuse of the trail is by van der Tak, Ramos and Heule (2011).
inline int Oracle::levels_to_repeat() {
  while (value(2 * vsids_.top())) vsids_.pop();
  const double next = vsids_.activity(vsids_.top());
  int count = 1;
  while (count < level() && vsids_.activity(trail_[level_starts_[count]] >> 1) > next) ++count;
  return count;
}

inline void Oracle::average_lbd(int lbd) {
  recent_lbd_ += (lbd - recent_lbd_) / std::min<double>(kRecentWindow, conflicts);
  usual_lbd_ += (lbd - usual_lbd_) / std::min<double>(kUsualWindow, conflicts);
}

// 1, 1, 2, 1, 1, 2, 4, ... by Knuth's reluctant doubling.
inline std::int64_t Oracle::next_luby() {
  auto& [count, length] = luby_;
  if ((count & -count) == length) {
    ++count;
    length = 1;
  } else {
    length *= 2;
  }
  return length;
}

}  // namespace satmax
