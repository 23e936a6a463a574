// The first of the two passes: each variable in turn gets a probability, from the clauses that can still fail.
#include <cmath>
#include <optional>

#include "contract/incidence.hpp"
#include "contract/python.hpp"

namespace satmax {
namespace {

struct Pass {
  std::vector<double> probabilities;  // Multiples of 1 / denominator, so that 1 - p is exact.
  double expected_cost = 0;
  double regret = 0;  // At least what an optimal assignment loses as its values give way to the probabilities.
};

std::optional<Pass> pass_over(const Cnf& cnf, double denominator, Budget& budget) {
  Incidence incidence;
  if (!incidence.build(cnf, budget)) return {};
  std::vector<double> risks(cnf.weights, cnf.weights + cnf.clauses);
  std::vector<int> open(cnf.clauses);  // The literals whose turn is still to come.
  for (int clause = 0; clause < cnf.clauses; ++clause) open[clause] = int(cnf.clause(clause).size());
  Pass pass;
  for (int variable = 0; variable < cnf.variables; ++variable) {
    if (budget.spend(1 + incidence[variable].size())) return {};
    double gains[2] = {0, 0};  // Of true and of false: the weight that would hold, less the weight that would fail.
    for (auto entry : incidence[variable]) {
      gains[entry.negated()] += risks[entry.clause()];
      if (--open[entry.clause()] == 0) gains[!entry.negated()] -= risks[entry.clause()];
    }
    const double share = gains[1] <= 0 ? 1 : gains[0] <= 0 ? 0 : gains[0] / (gains[0] + gains[1]);
    const double chance = pass.probabilities.emplace_back(std::rint(share * denominator) / denominator);
    pass.regret += std::max((1 - chance) * gains[0], chance * gains[1]);
    for (auto entry : incidence[variable]) risks[entry.clause()] *= entry.negated() ? chance : 1 - chance;
  }
  pass.expected_cost = std::accumulate(risks.begin(), risks.end(), 0.0);
  return pass;
}

// None if the budget ended first.
nb::object first_pass(const Cnf& cnf, double denominator, Budget budget) {
  std::optional<Pass> pass;
  {
    nb::gil_scoped_release released;
    pass = pass_over(cnf, denominator, budget);
  }
  if (!pass) return nb::none();
  return nb::make_tuple(to_array(std::move(pass->probabilities)), pass->expected_cost, pass->regret);
}

}  // namespace
}  // namespace satmax

NB_MODULE(_two_pass, module) {
  satmax::Budget::price = 6;
  module.def("first_pass", &satmax::first_pass);
}
