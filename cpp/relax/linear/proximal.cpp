// Sweeps of coordinate ascent on the dual of a linear program with a proximal term. See relax/linear/proximal.py.
#include <algorithm>

#include "contract/python.hpp"

namespace satmax {
namespace {

using Floats = nb::ndarray<double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

double clip(double value) { return std::min(1.0, std::max(0.0, value)); }

// Updates `point` and `duals` in place for up to `rounds` moves of the centre, and returns how many it made: at least
// one. A column whose step is 0 stays where it is.
int ascend(nb::handle rows, Input<double> cost_array, Input<double> step_array, Floats point_array, Floats dual_array,
           int rounds, int sweeps, double relaxation, Budget budget) {
  const auto starts = array_attribute<std::int64_t>(rows, "starts");
  const auto columns = array_attribute<std::int32_t>(rows, "columns");
  const auto values = array_attribute<double>(rows, "values"), lower = array_attribute<double>(rows, "lower");
  const auto costs = to_span(cost_array), steps = to_span(step_array);
  double *point = point_array.data(), *duals = dual_array.data();
  nb::gil_scoped_release released;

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

}  // namespace
}  // namespace satmax

NB_MODULE(_proximal, module) {
  satmax::Budget::price = 6.5;
  module.def("ascend", &satmax::ascend);
}
