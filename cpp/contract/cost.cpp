// The exact cost of an assignment of the normal form.
#include <nanobind/stl/optional.h>

#include <algorithm>
#include <functional>
#include <iterator>
#include <optional>
#include <stdexcept>

#include "contract/rows.hpp"

namespace satmax {
namespace {

// Stopping early in a clause costs a mispredicted branch, so it is tried only after this many literals.
constexpr int kLiteralsBeforeStopping = 8;

std::optional<Wide> cnf_cost(const Cnf& cnf, const Input<bool>& values) {
  if (values.size() != std::size_t(cnf.variables)) throw std::invalid_argument("assignment of the wrong length");
  // Indexed by the signed literal, which halves the instructions of the inner loop.
  std::vector<std::uint8_t> table(2 * values.size() + 1);
  std::uint8_t* const truth = table.data() + values.size();
  std::ranges::copy(to_span(values), truth + 1);
  std::ranges::transform(to_span(values), std::reverse_iterator(truth), std::logical_not());
  Wide cost = 0;
  for (int index = 0; index < cnf.clauses; ++index) {
    std::uint8_t satisfied = 0;
    for (int seen = 0; int literal : cnf.clause(index)) {
      satisfied |= truth[literal];
      if (++seen % kLiteralsBeforeStopping == 0 && satisfied) break;
    }
    if (satisfied) continue;
    if (cnf.is_hard(index)) return std::nullopt;
    cost += cnf.weights[index];
  }
  return cost;
}

bool rows_hold(const Rows& rows, const Input<bool>& values) {
  for (int row = 0; row < rows.size(); ++row)
    if (!rows.holds(row, values.data())) return false;
  return true;
}

}  // namespace
}  // namespace satmax

NB_MODULE(_cost, module) {
  using namespace satmax;
  module.def("cnf_cost", &cnf_cost, ReleaseGil());
  module.def("rows_hold", &rows_hold, ReleaseGil());
  module.def("cnf_total", [](const Cnf& cnf) { return cnf.total(); });
}
