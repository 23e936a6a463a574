// Whole points near a solution of the relaxation.
#pragma once

#include "lp/box.hpp"
#include "lp/factor.hpp"

namespace satmax {

inline std::vector<Whole> nearest_point(const Box& box, const Vector& values) {
  std::vector<Whole> point(box.low.size());
  for (std::size_t column = 0; column < point.size(); ++column)
    point[column] = std::clamp<Whole>(std::llround(values[column]), box.low[column], box.high[column]);
  return point;
}

// How many rows can fail when the column falls, and when it rises.
inline std::pair<int, int> locks_of(const IntegerProgram& program, int column) {
  std::array<int, 2> locks{};
  for (const auto [row, value] : program.columns[column]) {
    locks[value > 0] += program.rows[row].upper < kNoLimit;
    locks[value < 0] += program.rows[row].lower > -kNoLimit;
  }
  return {locks[0], locks[1]};
}

// Each fractional column goes the way in which fewer rows can fail.
inline std::vector<Whole> rounded_by_locks(const IntegerProgram& program, const Box& box, const Vector& values,
                                           Span<int> fractional) {
  std::vector<Whole> point = nearest_point(box, values);
  for (int column : fractional) {
    if (const auto [down, up] = locks_of(program, column); down != up)
      point[column] = Whole(std::floor(values[column])) + (up < down);
    point[column] = std::clamp(point[column], box.low[column], box.high[column]);
  }
  return point;
}

}  // namespace satmax
