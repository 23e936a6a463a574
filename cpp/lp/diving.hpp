// Looks for a whole point by rounding one column after another, with the relaxation solved again each time. The rules
// take turns (Berthold 2006). Nothing rests on a dive, so it checks no bound.
#pragma once

#include "lp/rounding.hpp"
#include "lp/simplex.hpp"

namespace satmax {

class Diver {
 public:
  Diver(const IntegerProgram& program, Box& box, Simplex& simplex, Random& random)
      : program_(program), box_(box), simplex_(simplex), random_(random) {}

  bool is_diving() const { return start_.has_value(); }

  // Before: the relaxation is solved.
  void begin() {
    start_.emplace(box_.trail.size(), simplex_.basis());
    rule_ = Rule(dives_++ % kRules);
    others_.clear(), backtracks_ = 0;
  }
  // After: the box and the basis are as at the beginning.
  void end() {
    box_.undo_to(start_->first);
    simplex_.restore(start_->second);
    start_.reset();
  }

  // Rounds a column of the solution. False if the dive has failed.
  bool descend(Span<int> fractional) {
    Box::Change chosen{}, other{};
    double least = std::numeric_limits<double>::infinity();
    for (int column : fractional) {
      const double value = simplex_.value(column);
      const auto [upward, penalty] = rate(column, value - std::floor(value));
      if (const double varied = penalty * (1 + kNoise * random_.uniform()); varied < least) {
        least = varied;
        chosen = {column, box_.low[column], Whole(std::floor(value))};
        other = {column, chosen.high + 1, box_.high[column]};
        if (upward) std::swap(chosen, other);
      }
    }
    others_.emplace_back(box_.trail.size(), other);
    return (box_.narrow(chosen) && box_.propagate()) || backtrack();
  }

  // Takes the other side of the last rounding that has one. False if the dive has failed.
  bool backtrack() {
    while (!others_.empty() && ++backtracks_ <= kMostBacktracks) {
      const auto [size, other] = others_.back();
      others_.pop_back();
      box_.undo_to(size);
      if (box_.narrow(other) && box_.propagate()) return true;
    }
    return false;
  }

 private:
  enum Rule { kVectorLength, kLocks, kGreatest, kRules };
  static constexpr int kMostBacktracks = 20;
  static constexpr double kNoise = 0.1;

  // Whether the column should go up, and how little it is wanted.
  std::pair<bool, double> rate(int column, double part) const {
    const double cost = double(program_.costs[column]);
    if (rule_ == kGreatest) return {true, 1 - part};
    if (rule_ == kVectorLength)  // What it costs for each row that it helps to settle.
      return {cost >= 0,
              (cost >= 0 ? 1 - part : part) * (std::abs(cost) + 0.01) / double(program_.columns[column].size() + 1)};
    const auto [down, up] = locks_of(program_, column);
    const bool upward = up == down ? part > 0.5 : up > down;
    return {upward, (upward ? 1 - part : part) / (1 + std::max(up, down))};
  }

  const IntegerProgram& program_;
  Box& box_;
  Simplex& simplex_;
  Random& random_;
  Rule rule_ = kVectorLength;
  std::optional<std::pair<std::size_t, Simplex::Basis>> start_;
  std::vector<std::pair<std::size_t, Box::Change>> others_;  // Each with the size of the trail before it.
  int dives_ = 0, backtracks_ = 0;
};

}  // namespace satmax
