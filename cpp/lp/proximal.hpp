// Sweeps of coordinate ascent on the dual of a linear program with a proximal term. See relax/linear/proximal.py.
#pragma once

#include "base/budget.hpp"

namespace satmax {

// Each row's sum is at least its entry of `lower`.
struct Inequalities {
  Span<std::int64_t> starts;
  Span<std::int32_t> columns;
  Span<double> values, lower;
};

inline double clip(double value) { return std::min(1.0, std::max(0.0, value)); }

// Updates `point` and `duals` in place for up to `rounds` moves of the centre, and returns how many it made: at least
// one. A column whose step is 0 stays where it is.
inline int ascend(const Inequalities& rows, Span<double> costs, Span<double> steps, std::span<double> point,
                  std::span<double> duals, int rounds, int sweeps, double relaxation, Budget budget) {
  const auto [starts, columns, values, lower] = rows;
  // Clipped to the box, `target` minimises the Lagrangian: it is the centre less step times reduced cost.
  std::vector<double> target(costs.size()), gains(lower.size()), pushes(columns.size());
  for (std::size_t column = 0; column < costs.size(); ++column)
    target[column] = point[column] - steps[column] * costs[column];
  for (std::size_t row = 0; row < lower.size(); ++row) {
    double curvature = 0;
    for (auto at = starts[row]; at < starts[row + 1]; ++at) {
      pushes[at] = values[at] * steps[columns[at]];
      curvature += values[at] * pushes[at];
      target[columns[at]] += pushes[at] * duals[row];
    }
    gains[row] = curvature > 0 ? relaxation / curvature : 0;
  }
  std::vector<int> active(lower.size());
  int done = 0;
  do {
    // Later sweeps pass over the rows that the first one left at zero.
    std::size_t count = lower.size();
    for (int sweep = 0; sweep < sweeps; ++sweep) {
      std::size_t kept = 0;
      for (std::size_t index = 0; index < count; ++index) {
        const int row = sweep ? active[index] : int(index);
        double violation = lower[row];
        for (auto at = starts[row]; at < starts[row + 1]; ++at) violation -= values[at] * clip(target[columns[at]]);
        const double change = std::max(-duals[row], violation * gains[row]);
        if (change == 0 && duals[row] == 0) continue;
        active[kept++] = row;
        duals[row] += change;
        for (auto at = starts[row]; at < starts[row + 1]; ++at) target[columns[at]] += pushes[at] * change;
      }
      count = kept;
    }
    for (std::size_t column = 0; column < costs.size(); ++column) {
      const double centre = clip(target[column]);
      target[column] += centre - point[column];
      point[column] = centre;
    }
  } while (++done, !budget.spend(sweeps * columns.size() + costs.size()) && done < rounds);
  return done;
}

}  // namespace satmax
