// The first of the two passes: each variable in turn gets a probability, from the clauses that can still fail.
#pragma once

#include "problem/incidence.hpp"

namespace satmax {

// Nothing if the budget ends first. Otherwise:
// - the probabilities, which are multiples of 1 / denominator, so that 1 - p is exact;
// - the expected cost;
// - the regret, which is at least what an optimal assignment loses as its values give way to the probabilities.
inline std::optional<std::tuple<std::vector<double>, double, double>> first_pass(const Cnf& cnf, double denominator,
                                                                                 Budget budget) {
  Incidence incidence;
  if (!incidence.build(cnf, budget)) return {};
  std::vector<double> risks(cnf.weights, cnf.weights + cnf.clauses);
  std::vector<int> open(cnf.clauses);  // The literals whose turn is still to come.
  for (int clause = 0; clause < cnf.clauses; ++clause) open[clause] = int(cnf.clause(clause).size());
  std::vector<double> probabilities;
  double regret = 0;
  for (int variable = 0; variable < cnf.variables; ++variable) {
    if (budget.spend(1 + incidence[variable].size())) return {};
    double gains[2] = {0, 0};  // Of true and of false: the weight that would hold, less the weight that would fail.
    for (auto entry : incidence[variable]) {
      gains[entry.negated()] += risks[entry.clause()];
      if (--open[entry.clause()] == 0) gains[!entry.negated()] -= risks[entry.clause()];
    }
    const double share = gains[1] <= 0 ? 1 : gains[0] <= 0 ? 0 : gains[0] / (gains[0] + gains[1]);
    const double chance = probabilities.emplace_back(std::rint(share * denominator) / denominator);
    regret += std::max((1 - chance) * gains[0], chance * gains[1]);
    for (auto entry : incidence[variable]) risks[entry.clause()] *= entry.negated() ? chance : 1 - chance;
  }
  return std::tuple(std::move(probabilities), std::accumulate(risks.begin(), risks.end(), 0.0), regret);
}

}  // namespace satmax
