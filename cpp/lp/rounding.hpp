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

// Each fractional column goes the way in which fewer rows can fail.
inline std::vector<Whole> rounded_by_locks(const IntegerProgram& program, const Box& box, const Vector& values,
                                           Span<int> fractional) {
  std::vector<Whole> point = nearest_point(box, values);
  for (int column : fractional) {
    int against_raising = 0;
    for (const auto [row, value] : program.columns[column])
      against_raising +=
          (value > 0 ? 1 : -1) * ((program.rows[row].upper < kNoLimit) - (program.rows[row].lower > -kNoLimit));
    if (against_raising) point[column] = Whole(std::floor(values[column])) + (against_raising < 0);
    point[column] = std::clamp(point[column], box.low[column], box.high[column]);
  }
  return point;
}

}  // namespace satmax
