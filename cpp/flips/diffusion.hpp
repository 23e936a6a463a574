// Spreads heat from a few variables to those that share clauses with them.
#pragma once

#include "problem/cnf.hpp"

namespace satmax {

// In each step a clause takes the mean heat of its variables, and a variable gains the mean heat of its clauses.
inline std::vector<float> diffuse(const Cnf& cnf, Span<float> start, Span<float> degrees, int steps) {
  if (start.size() != std::size_t(cnf.variables) || degrees.size() != start.size())
    throw std::invalid_argument("one heat and one degree a variable");
  std::vector<float> heat(start.begin(), start.end());
  for (std::vector<float> gains; steps > 0; --steps) {
    gains.assign(heat.size(), 0);
    for (int clause = 0; clause < cnf.clauses; ++clause) {
      float sum = 0;
      for (int literal : cnf.clause(clause)) sum += heat[variable_index(literal)];
      if (sum == 0) continue;
      sum /= float(cnf.clause(clause).size());
      for (int literal : cnf.clause(clause)) gains[variable_index(literal)] += sum;
    }
    for (int variable = 0; variable < cnf.variables; ++variable) heat[variable] += gains[variable] / degrees[variable];
  }
  return heat;
}

}  // namespace satmax
