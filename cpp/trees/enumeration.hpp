// Depth-first enumeration, which finishes a tiny formula before any other engine could start.
#pragma once

#include "problem/cnf.hpp"

namespace satmax {

class Enumeration {
 public:
  Enumeration(const Cnf& cnf, std::int64_t work) : cost(cnf.total() + 1), work(work), ending_at_(cnf.variables) {
    for (int index = 0; index < cnf.clauses; ++index) {
      Clause clause{0, 0, cnf.is_hard(index) ? cost : cnf.weights[index]};
      for (int literal : cnf.clause(index)) {
        clause.variables |= std::uint64_t{1} << variable_index(literal);
        clause.failing |= std::uint64_t{literal < 0} << variable_index(literal);
      }
      ending_at_[std::bit_width(clause.variables) - 1].push_back(clause);
    }
    extend(0, 0, 0);
  }

  Wide cost;
  std::uint64_t best = 0;
  std::int64_t work;

 private:
  struct Clause {
    std::uint64_t variables, failing;
    Wide weight;
  };

  void extend(std::size_t variable, std::uint64_t values, Wide paid) {
    if (paid >= cost || work < 0) return;
    if (variable == ending_at_.size()) {
      cost = paid;
      best = values;
      return;
    }
    work -= 4 + ending_at_[variable].size();
    Wide dues[2] = {paid, paid};
    const std::uint64_t bit = std::uint64_t{1} << variable;
    for (const Clause& clause : ending_at_[variable])
      if ((values & clause.variables) == (clause.failing & ~bit)) dues[clause.failing >> variable] += clause.weight;
    const bool cheaper = dues[1] < dues[0];
    for (bool value : {cheaper, !cheaper}) extend(variable + 1, values | (value ? bit : 0), dues[value]);
  }

  std::vector<std::vector<Clause>> ending_at_;  // By the highest variable.
};

inline std::pair<Mask, Wide> enumerate(const Cnf& cnf, std::int64_t work) {
  if (cnf.variables > 64) throw std::invalid_argument("more than 64 variables");
  const Enumeration done(cnf, work);
  Mask values(cnf.variables);
  for (int variable = 0; variable < cnf.variables; ++variable) values[variable] = done.best >> variable & 1;
  return {std::move(values), done.work < 0 ? 0 : done.cost};
}

}  // namespace satmax
